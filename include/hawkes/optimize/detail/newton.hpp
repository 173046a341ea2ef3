// Newton's method on any Objective: the trust-region loop with the dense strategy, and two ways to finish early.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <string_view>
#include <utility>

#include "hawkes/estimation/detail/search/dense_steps.hpp"
#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/optimize/fit.hpp"

namespace hawkes::detail {

/// Between steps, an approximation follows the search, and the point is then worked out again by `expand`.
template <std::invocable<const Vector&> Expand>
void follow_search(Objective& objective, Search& search, const Expand& expand) {
  if (!objective.recentre(search.best.at, false)) return;
  if (Expansion again = expand(search.best.at); again.value > impossible) search.best = std::move(again);
}

/// Checks what ends every search, and reports progress.
inline bool may_continue(Search& search, const Objective& objective, const FitOptions& options,
                         std::string_view stage) {
  if (objective.escaped(search.best.at)) {
    search.status = FitStatus::collapsed;
  } else if (objective.ran_away(search.best.at)) {
    search.status = FitStatus::boundary;
  }
  return search.may_iterate(options.max_iterations, options.progress, stage);
}

inline void check_options(const FitOptions& options) {
  require_positive("least_gain", options.least_gain);
  require_between("last_step_gain", options.last_step_gain, 0, 1);
}

/// Whether Newton's step from a point would take it most of the way to a known maximum.
inline bool leads_to(const Expansion& point, const Expansion& top) {
  if (top.curvature.size != point.at.size() || point.value > top.value) return false;
  const Step step = trusted_step(point.curvature, point.gradient, 2.5);
  const Vector before = plus(point.at, -1, top.at);
  const Vector after = plus(before, 1, step.move);
  return !step.damped && dot(after, top.curvature.times(after)) < 0.1 * dot(before, top.curvature.times(before));
}

/// `start` has its curvature. A search that is on its way to one of the `known` maxima ends with that one.
inline Search newton(Objective& objective, Expansion start, const FitOptions& options,
                     std::span<const Expansion> known = {}) {
  Search search{std::move(start)};
  search.path = {search.best.value};
  const auto expand = [&](const Vector& at) { return objective.expand(at, 2); };
  const auto value = [&](const Vector& at) { return objective.value(at); };
  DenseSteps steps(expand, objective.units(), objective.unscaled());
  const auto finishes_early = [&] {
    for (const Expansion& top : known) {
      if (!leads_to(search.best, top)) continue;
      search.best = top;
      return true;
    }
    follow_search(objective, search, expand);
    return options.last_step_gain > 0 && steps.land(value, options.least_gain, options.last_step_gain, search.best);
  };
  climb_in_trust_region(steps, search, options.least_gain, [&] {
    if (!may_continue(search, objective, options, "Newton")) return false;
    if (!finishes_early()) return true;
    search.path.push_back(search.best.value);
    search.status = FitStatus::converged;
    return false;
  });
  return search;
}

}  // namespace hawkes::detail
