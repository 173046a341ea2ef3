// Newton's method in a trust region.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <string_view>
#include <utility>

#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/optimize/fit.hpp"

namespace hawkes::detail {

/// Where a search ended.
struct Search {
  Expansion best;
  FitStatus status = FitStatus::iteration_limit;
  Vector path = {};

  /// Between steps, an approximation follows the search, and the point is then worked out again by `expand`.
  template <std::invocable<const Vector&> Expand>
  void follow(Objective& objective, const Expand& expand) {
    if (!objective.recentre(best.at, false)) return;
    if (Expansion again = expand(best.at); again.value > impossible) best = std::move(again);
  }

  /// Checks what ends every search, and reports progress.
  bool may_continue(const Objective& objective, const FitOptions& options, std::string_view stage) {
    if (objective.escaped(best.at)) {
      status = FitStatus::collapsed;
    } else if (!carry_on(options.progress, {stage, path.size() - 1, 0})) {
      status = FitStatus::cancelled;
    }
    return status == FitStatus::iteration_limit && path.size() <= options.max_iterations;
  }
};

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
  TrustRegion region(options.least_gain, objective.units());
  while (search.may_continue(objective, options, "Newton")) {
    for (const Expansion& top : known) {
      if (!leads_to(search.best, top)) continue;
      search.path.push_back(top.value);
      return {top, FitStatus::converged, std::move(search.path)};
    }
    const auto expand = [&](const Vector& at) { return objective.expand(at, 2); };
    search.follow(objective, expand);
    const auto value = [&](const Vector& at) { return objective.value(at); };
    if (options.last_step_gain > 0 && region.land(value, options.last_step_gain, search.best)) {
      search.path.push_back(search.best.value);
      search.status = FitStatus::converged;
      break;
    }
    const auto outcome = region.advance(expand, search.best);
    if (outcome != TrustRegion::going) {
      search.status = outcome == TrustRegion::converged ? FitStatus::converged : FitStatus::stalled;
      break;
    }
    search.path.push_back(search.best.value);
  }
  return search;
}

}  // namespace hawkes::detail
