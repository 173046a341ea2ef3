// The definitions behind sample/draws.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "hawkes/sample/draws.hpp"

namespace hawkes {

HAWKES_API Summary summarize(const Draws& draws) {
  using namespace detail;
  if (draws.size() == 0)
    fail({"there are no draws to summarise", draws.cancelled ? ": sampling was cancelled before the first" : ""});
  Summary summary{{}, draws.fixed_for_types(), draws.chains, draws.iterations, draws.warnings};
  for (const Transition& each : draws.transitions) {
    summary.divergences += each.divergent ? 1 : 0;
    summary.deepest_tree = std::max(summary.deepest_tree, each.tree_depth);
    summary.mean_leapfrogs += static_cast<double>(each.leapfrogs);
  }
  summary.mean_leapfrogs /= static_cast<double>(draws.size());
  double worst_rhat = 0;
  double least_size = std::numeric_limits<double>::infinity();
  for (std::size_t k = 0; k < draws.names.size(); ++k) {
    const Vector& column = draws.columns[k];
    const Diagnostics diagnostics = diagnose(column, draws.chains);
    const Vector ordered = sorted(column);
    summary.rows.push_back({draws.names[k], mean_of(column), std::sqrt(variance_of(column)), quantile(ordered, 0.5),
                            quantile(ordered, 0.025), quantile(ordered, 0.975), diagnostics.rhat, diagnostics.ess_bulk,
                            diagnostics.ess_tail});
    if (k + draws.derived < draws.names.size()) summary.medians.set(draws.names[k], summary.rows.back().median);
    worst_rhat = std::max(worst_rhat, diagnostics.rhat);
    least_size = std::min({least_size, diagnostics.ess_bulk, diagnostics.ess_tail});
  }
  const Remedy more{{"draws", concat({std::max<std::size_t>(4 * draws.iterations, 1000)})}};
  if (!summary.converged()) {
    warn(summary.warnings, "high-rhat",
         {"R-hat reaches ", format_fixed(worst_rhat, 3), ", not below ", largest_rhat,
          ": the chains disagree; take more draws"},
         more);
  }
  if (least_size < least_sample_size) {
    warn(summary.warnings, "low-ess",
         {"an effective sample size is only ", std::floor(least_size), ", below ", least_sample_size,
          "; take more draws"},
         more);
  }
  return summary;
}

}  // namespace hawkes
