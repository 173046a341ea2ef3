// The definitions behind sample/draws.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <ostream>
#include <string>
#include <vector>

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

namespace detail {

HAWKES_API std::vector<std::vector<std::string>> summary_rows(const Summary& summary) {
  std::vector<std::vector<std::string>> rows{
      {"parameter", "mean", "sd", "median", "2.5%", "97.5%", "R-hat", "bulk ESS", "tail ESS"}};
  ParameterSummary slopes{};
  slopes.ess_bulk = slopes.ess_tail = 1e300;
  std::size_t hidden = 0;
  for (const ParameterSummary& row : summary.rows) {
    if (is_slope(row.name)) {
      ++hidden;
      slopes.rhat = std::max(slopes.rhat, row.rhat);
      slopes.ess_bulk = std::min(slopes.ess_bulk, row.ess_bulk);
      slopes.ess_tail = std::min(slopes.ess_tail, row.ess_tail);
      continue;
    }
    rows.push_back({row.name, format_number(row.mean, 5), format_number(row.sd, 3)});
    for (const double value : {row.median, row.lower, row.upper}) rows.back().push_back(format_number(value, 5));
    rows.back().push_back(format_fixed(row.rhat, 3));
    for (const double size : {row.ess_bulk, row.ess_tail}) rows.back().push_back(format_fixed(size, 0));
  }
  if (hidden > 0)
    rows.push_back({concat({"worst of ", hidden, " slopes"}), "", "", "", "", "", format_fixed(slopes.rhat, 3),
                    format_fixed(slopes.ess_bulk, 0), format_fixed(slopes.ess_tail, 0)});
  return rows;
}

HAWKES_API std::string describe_trajectories(const Summary& summary) {
  if (summary.mean_leapfrogs == 0) return "";
  return concat({" by the no-U-turn sampler: ", summary.divergences, " divergent, tree depth up to ",
                 summary.deepest_tree, ", ", format_fixed(summary.mean_leapfrogs, 1), " gradients for each"});
}

}  // namespace detail

HAWKES_API std::string to_table(const Summary& summary, const Units& units) {
  return detail::concat({"posterior: ", summary.chains, summary.chains == 1 ? " chain of " : " chains of ",
                         summary.iterations, " draws", detail::describe_trajectories(summary), "\n",
                         detail::format_table(detail::with_units(detail::summary_rows(summary), units))});
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const Summary& summary) {
  return detail::print_result(out, to_table(summary), summary.warnings);
}

}  // namespace hawkes
