// Goodness of fit in time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/simulate/simulate.hpp"
#include "hawkes/summation/cdf_sums.hpp"

namespace hawkes {
namespace detail {

/// With marks less the reference, if the model uses them.
inline Catalogue catalogue_for(const Process& process, const Events& events, const Window& window,
                               bool first_is_history) {
  Catalogue catalogue(events, window, first_is_history);
  if (!process.marks.used()) return catalogue;
  const auto marks = events.marks();
  catalogue.add_marks(
      events, process.marks.reference.value_or(marks.empty() ? 0 : *std::min_element(marks.begin(), marks.end())));
  return catalogue;
}

/// The intensity, over the whole plane, integrated up to each time from some fixed time.
inline std::vector<double> integrated_intensity(const Process& process, const Catalogue& catalogue,
                                                const Segment& segment, std::span<const double> times,
                                                const Executor& executor) {
  const std::span<const double> sources(catalogue.t.data() + segment.begin, segment.size());
  std::vector<double> weights;
  for (std::size_t j = segment.begin; j < segment.end && process.productivity != 0; ++j)
    weights.push_back(std::exp(process.productivity * catalogue.mark[j]));
  std::vector<double> total = CdfSums(sources, weights, process.lag.cdf, false).at(times, executor);
  const std::vector<double> smooth = process.smoother_lag
                                         ? CdfSums(sources, {}, process.smoother_lag.cdf, true).at(times, executor)
                                         : std::vector<double>{};
  const double level = std::accumulate(process.weights.begin(), process.weights.end(), 0.0);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double elapsed = times[i] - segment.start_time;
    total[i] = process.ratio * total[i] +
               (process.cumulative ? process.cumulative(elapsed) : level * (smooth.empty() ? elapsed : smooth[i] / 2));
  }
  return total;
}

}  // namespace detail

/// Time-rescaled residuals of the events, wherever they fell. O(N log N) for any kernel.
template <Simulable M, Backend Where = OpenMp>
Residuals residuals(const M& model, const Parameters& parameters, const Events& events,
                    const ResidualOptions& options = {}, const Where& backend = {}) {
  using namespace detail;
  const Process process = process_of(model, parameters);
  const Executor executor = executor_of(backend);
  Residuals result;
  const Catalogue catalogue =
      catalogue_for(process, spread_times(events, options, result), options.window, options.condition_on_first);
  double carried = 0;
  for (const Segment& segment : catalogue.segments) {
    add_gaps(integrated_intensity(process, catalogue, segment, residual_times(catalogue, segment), executor), carried,
             result);
  }
  test_gaps(result);
  if (process.ratio * process.lag.mass_to(result.time_precision) > 0.1) {
    warn(result.warnings, "coarse-residuals",
         {"the kernel acts largely within the times' precision of ", format_number(result.time_precision, 4),
          ", so the shortest gaps cannot be judged, and the test may reject a true model"});
  }
  return result;
}

}  // namespace hawkes
