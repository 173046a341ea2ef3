// Newton's method in a trust region.
#pragma once

#include <algorithm>
#include <cmath>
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

struct Step {
  Vector move;
  double gain = 0;  ///< What the quadratic model expects.
  bool damped = false;
};

/// The Newton step, damped as in Levenberg's method until it goes uphill and moves no variable by more than `radius`.
inline Step trusted_step(const Square& curvature, const Vector& gradient, double radius) {
  const double least_shift = std::max(1e-3 * max_norm(gradient) / radius, 1e-100);
  for (double shift = 0; std::isfinite(shift); shift = std::max(3 * shift, least_shift)) {
    const auto factor = Cholesky::of(curvature, shift);
    if (!factor) continue;
    Vector move = factor->solve(gradient);
    if (!(max_norm(move) <= radius)) continue;
    const double gain = dot(gradient, move) - 0.5 * dot(move, curvature.times(move));
    return {std::move(move), gain, shift > 0};
  }
  return {Vector(gradient.size()), 0, true};
}

/// What rounding and the summation's tolerance may move a value by.
inline double noise_in(double value) { return 1e-11 * (1 + std::abs(value)); }

/// `start` has its curvature. The variables are logarithms, so the radius is a factor in each parameter; keeping it
/// small keeps the search in the basin where it began.
inline Search newton(Objective& objective, Expansion start, const FitOptions& options) {
  Search search{std::move(start)};
  Expansion& best = search.best;
  search.path = {best.value};
  double radius = 1.2;
  double last_gain = 0;
  while (search.may_continue(objective, options, "Newton")) {
    const Step step = trusted_step(best.curvature, best.gradient, radius);
    // A tiny gain that is growing is a parameter on its way back from 0.
    if (step.gain < options.least_gain && (!step.damped || step.gain <= last_gain)) {
      search.status = radius > 1e-3 || step.gain < noise_in(best.value) ? FitStatus::converged : FitStatus::stalled;
      break;
    }
    last_gain = step.gain;
    Expansion trial = objective.expand(plus(best.at, 1, step.move), 2);
    double gain = trial.value - best.value + noise_in(best.value);
    // Near the top, a loose tolerance or mixed precision can hide the gain in the value, but not in the gradient.
    const bool near = !step.damped && step.gain < 0.5 && gain > -0.5;
    if (near && gain < 0.25 * step.gain && trusted_step(trial.curvature, trial.gradient, radius).gain < step.gain / 10)
      gain = step.gain;
    if (gain < 0.25 * step.gain) radius = max_norm(step.move) / 3;
    if (gain > 0.75 * step.gain && step.damped) radius = std::min(2 * radius, 2.5);
    if (gain > 0) best = std::move(trial);
    search.path.push_back(best.value);
  }
  return search;
}

}  // namespace hawkes::detail
