// Newton's method in a trust region.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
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

inline void check_options(const FitOptions& options) { require_positive("least_gain", options.least_gain); }

/// `start` has its curvature.
inline Search newton(Objective& objective, Expansion start, const FitOptions& options) {
  Search search{std::move(start)};
  search.path = {search.best.value};
  TrustRegion region(options.least_gain, objective.units());
  while (search.may_continue(objective, options, "Newton")) {
    const auto expand = [&](const Vector& at) { return objective.expand(at, 2); };
    search.follow(objective, expand);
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
