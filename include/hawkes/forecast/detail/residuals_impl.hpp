// The definitions behind forecast/residuals.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/diagnostics/detail/recording.hpp"
#include "hawkes/forecast/detail/gaps.hpp"
#include "hawkes/forecast/residuals.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// The expected children of a typical parent that come within a lag; 0 for a process with no family tree.
inline double children_within(const Process& process, const Catalogue& events, double lag) {
  const Clusters* const clusters = process.clusters();
  if (clusters == nullptr || lag == 0) return 0;
  Vector by_type;
  for (const List<Clusters::Brood>& broods : clusters->broods) {
    double& own = by_type.emplace_back();
    for (const Clusters::Brood& brood : broods) own += brood.ratio() * clusters->kernels[brood.kernel].lag.mass_to(lag);
  }
  double mean = 0;
  for (std::size_t i = 0; i < events.size; ++i)
    mean += by_type[birth_at(events, i).type] / static_cast<double>(events.size);
  return mean;
}

HAWKES_API Residuals residuals_of(const Process& process, const Events& events, const ResidualOptions& options,
                                  const Executor& executor) {
  Residuals result;
  Catalogue catalogue = process.form.arrange(spread_times(events, options, result), options.window,
                                             options.condition_on_first || process.form.follows_first);
  if (process.form.boundary) catalogue.add_places(events);
  warn_if_outside(result.warnings, catalogue);
  double carried = 0;
  for (const std::vector<Vector>& sequences : process.compensators(catalogue, executor)) {
    for (const Vector& sequence : sequences) add_gaps(sequence, carried, result);
    if (process.form.types.size() < 2) continue;
    Residuals& own = result.by_type.emplace_back();
    double own_carried = 0;
    for (const Vector& sequence : sequences) add_gaps(sequence, own_carried, own);
    if (!own.gaps.empty()) test_gaps(own);
    own.time_precision = result.time_precision;
  }
  if (!result.by_type.empty()) result.types = process.form.types;
  test_gaps(result);
  // The time after a type's last event is in no gap, so a type that stops shows only in its count.
  const auto worst = ranges::max_element(result.by_type, {}, count_deviation);
  if (worst != result.by_type.end() && count_deviation(*worst) > std::sqrt(16 + 2 * std::log(std::ssize(result.types))))
    warn(result.warnings, "wrong-count",
         {"the model expects ", format_fixed(worst->expected, 1), " events of type ",
          in_quotes(result.types[static_cast<std::size_t>(worst - result.by_type.begin())]), ", but there are ",
          worst->gaps.size()});
  if (children_within(process, catalogue, result.time_precision) > 0.1) {
    warn(result.warnings, "coarse-residuals",
         {"the kernel acts largely within the times' precision of ", format_number(result.time_precision, 4),
          ", so the shortest gaps cannot be judged, and the test may reject a true model"});
  }
  return result;
}

}  // namespace hawkes::detail
