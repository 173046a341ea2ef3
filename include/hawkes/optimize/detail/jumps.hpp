// Estimates the parameters in which a target is not continuous.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/optimize/detail/conclude.hpp"

namespace hawkes::detail {

/// Their positions among the target's parameters, but for those that are fixed.
inline std::vector<std::size_t> free_jumps(const AnyTarget& target, const Parameters& fixed) {
  std::vector<std::size_t> positions;
  for (const std::string& name : target.jumps()) {
    if (!fixed.contains(name)) positions.push_back(index_of(target.parameters(), name));
  }
  return positions;
}

/// The best value of parameter k, with the others held: on a grid over a factor of e either way, and then on finer
/// ones. The interval spans all that was tried within 3 nats, as for the end of a uniform distribution.
inline Estimate search_jump(const AnyTarget& target, Vector values, std::size_t k) {
  constexpr int each_side = 16;
  constexpr double interval_drop = 3;
  std::vector<std::pair<double, double>> tried;  // the target, and the parameter
  double step = 1.0 / each_side;
  double best = values[k];
  for (int pass = 0; pass < 4; ++pass, step /= 6) {
    for (int n = -each_side; n <= each_side; ++n) {
      values[k] = best * std::exp(n * step);
      tried.emplace_back(target.value(values), values[k]);
    }
    best = std::max_element(tried.begin(), tried.end())->second;
  }
  const double top = std::max_element(tried.begin(), tried.end())->first;
  Estimate found{target.parameters()[k].name, best, 0, best * std::exp(-6 * step), best * std::exp(6 * step)};
  for (const auto& [value, at] : tried) {
    if (value > top - interval_drop) found.lower = std::min(found.lower, at), found.upper = std::max(found.upper, at);
  }
  found.standard_error = (found.upper - found.lower) / (2 * normal_975);
  return found;
}

/// `estimate(options)`, in turns with a search over each parameter in which the target jumps. The errors of the other
/// parameters are those with these held.
inline Fit across_jumps(const AnyTarget& target, const FitOptions& options,
                        const Function<Fit(const FitOptions&)>& estimate) {
  constexpr int most_turns = 8;
  const std::vector<std::size_t> jumps = free_jumps(target, options.fixed);
  if (jumps.empty()) return estimate(options);
  const Problem problem(target, options.fixed, nullptr);
  Vector values = problem.values_at(problem.starts(options.start)[0]);
  FitOptions held = options;
  Fit fit;
  std::vector<Estimate> found;
  for (int turn = 0; turn < most_turns; ++turn) {
    found.clear();
    for (const std::size_t k : jumps) {
      values[k] = found.emplace_back(search_jump(target, values, k)).value;
      held.fixed.set(found.back().name, values[k]);
    }
    const double before = turn > 0 ? fit.log_likelihood : impossible;
    fit = estimate(held);
    if (!fit.converged() || fit.log_likelihood < before + 1e-3) break;
    values = ordered_values(target.parameters(), fit.parameters);
  }
  for (std::size_t n = 0; n < jumps.size(); ++n) {
    fit.estimates[jumps[n]] = found[n];
    fit.aic += 2;
    fit.bic += std::log(static_cast<double>(target.observations()));
  }
  return fit;
}

}  // namespace hawkes::detail
