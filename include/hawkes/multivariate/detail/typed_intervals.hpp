// The last step of a fit with many types: profile intervals, and the quantities that follow one estimate.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/evaluation_cost.hpp"
#include "hawkes/multivariate/detail/typed_data.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/multivariate/likelihood.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/profile.hpp"

namespace hawkes::detail {

/// A profile takes several times as long as a fit of many types, so `automatic` takes one only for a single type, and
/// then wherever the model without types would. Warns if a profile was asked for and cannot be made.
inline bool wants_profile(const TypedData& data, Intervals intervals, MultivariateFit& fit) {
  if (intervals == Intervals::wald || !fit.converged()) return false;
  const bool penalised = fit.l1 > 0 || data.recipe.flexible();
  const bool possible =
      !penalised && fit.estimates.size() <= most_standard_errors && names_every_pair(data.recipe, data.types.size());
  if (intervals == Intervals::profile && !possible)
    warn(fit.warnings, "ignored-option",
         {"these are Wald intervals, because a profile needs a fit with no L1 penalty, no flexible kernel and at most ",
          most_standard_errors, " parameters"});
  if (intervals == Intervals::profile || !possible) return possible;
  // The cost is at least the number of events, which is known without arranging them again.
  const auto is_cheap = [&](double cost) { return is_cheap_to_profile(cost, fit.estimates.size(), fit.warnings); };
  return data.types.size() == 1 && is_cheap(static_cast<double>(data.events.size)) &&
         is_cheap(evaluation_cost(data.pooled()));
}

/// `prior` is null for maximum likelihood. `rivals` are the values at the other maxima, in the order of the
/// likelihood's parameters. Weights of 0 are held there, as they are for the standard errors.
inline void profile_types(const MultivariateLikelihood& likelihood, const Prior* prior,
                          const MultivariateFitOptions& options, const std::vector<Vector>& rivals,
                          MultivariateFit& fit) {
  const TargetRef target(likelihood);
  Parameters fixed;
  Vector best;
  for (const Estimate& estimate : fit.estimates) {
    const bool zero = estimate.condition == Condition::lower_boundary && estimate.value == 0;
    if (zero || estimate.condition == Condition::fixed) fixed.set(estimate.name, estimate.value);
    best.push_back(estimate.value);
  }
  Problem problem(target, fixed, prior);
  List<Expansion> tops;
  for (std::size_t m = 0; m <= rivals.size() && problem.size() > 0; ++m) {
    Vector values = m == 0 ? best : rivals[m - 1];
    for (const std::size_t a : problem.free()) {
      if (slope_of(target.parameters()[a], values[a]) == 0) values[a] = 1e-9 * best[a];
    }
    Vector at = problem.position_of(named_values(target.parameters(), values));
    if (const Positions from = problem.reordering(at); !from.empty()) at = problem.reordered(at, from);
    tops.push_back(problem.expand(at, m == 0 ? 2 : 0));
  }
  if (tops.empty() || tops[0].value == impossible) return;
  profile_estimates(problem, std::move(tops), options.interval_method == Intervals::automatic, options.progress,
                    fit.estimates, fit.warnings);
  fit.evaluations += problem.evaluations;
  // The radius of a network whose strongest loop is a type exciting itself is that one weight.
  Estimate& radius = fit.derived_estimates.front();
  for (const Estimate& estimate : fit.estimates) {
    const auto same = [](double a, double b) { return std::abs(a - b) < 1e-7 * b; };
    if (estimate.profiled && same(estimate.value, radius.value) && same(estimate.standard_error, radius.standard_error))
      radius.lower = estimate.lower, radius.upper = estimate.upper;
  }
}

/// Adds rate_ratio_NAME, the exponential of each covariate's coefficient NAME, with the exponential of its interval.
inline void add_rate_ratios(const TypedRecipe& recipe, MultivariateFit& fit) {
  const ParameterMap& map = recipe.linear.map;
  std::vector<std::string> names;
  for (const Coefficient& each : map.coefficients) names.push_back(map.all[each.position].name);
  for (const std::size_t k : map.effects) names.push_back(map.all[k].name);
  if (names.empty()) return;
  for (const Estimate& estimate : fit.estimates) {
    const auto is = [&](const std::string& name) {
      return estimate.name == name || estimate.name.starts_with(name + "_type_");
    };
    if (ranges::none_of(names, is)) continue;
    const double ratio = std::exp(std::min(estimate.value, 700.0));
    const bool known = std::isfinite(estimate.standard_error);
    fit.derived_estimates.push_back({"rate_ratio_" + estimate.name, ratio,
                                     known ? ratio * estimate.standard_error : infinity, std::exp(estimate.lower),
                                     std::exp(estimate.upper), known ? Condition::estimated : Condition::flat});
  }
}

}  // namespace hawkes::detail
