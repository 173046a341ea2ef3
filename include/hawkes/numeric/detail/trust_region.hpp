// The steps of Newton's method in a trust region.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <utility>

#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail {

inline constexpr double impossible = -std::numeric_limits<double>::infinity();

/// A function's expansion about `at`.
struct Expansion {
  Vector at;
  double value = impossible;
  Vector gradient = {};
  Square curvature = Square();  ///< Minus the Hessian.
};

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

/// Most variables are logarithms, so the radius is a factor in each parameter; keeping it small keeps the search in the
/// basin where it began.
class TrustRegion {
 public:
  enum Outcome { going, converged, stalled };

  /// The radius counts each variable in its own unit, or in 1 if `units` is empty.
  TrustRegion(double least_gain, Vector units) : least_gain_(least_gain), units_(std::move(units)) {}

  /// Tries one step from `best`, and moves there if it is higher. That and `expand` give the curvature.
  Outcome advance(const std::function<Expansion(const Vector&)>& expand, Expansion& best) {
    const Step step = step_from(best);
    // A tiny gain that is growing is a parameter on its way back from 0.
    if (step.gain < least_gain_ && (!step.damped || step.gain <= last_gain_))
      return radius_ > 1e-3 || step.gain < noise_in(best.value) ? converged : stalled;
    last_gain_ = step.gain;
    Expansion trial = expand(moved(best.at, step));
    double gain = trial.value - best.value + noise_in(best.value);
    // Near the top, a loose tolerance or mixed precision can hide the gain in the value, but not in the gradient.
    const bool near = !step.damped && step.gain < 0.5 && gain > -0.5;
    if (near && gain < 0.25 * step.gain && step_from(trial).gain < step.gain / 10) gain = step.gain;
    if (gain < 0.25 * step.gain) radius_ = max_norm(step.move) / 3;
    if (gain > 0.75 * step.gain && step.damped) radius_ = std::min(2 * radius_, 2.5);
    if (gain > 0) best = std::move(trial);
    return going;
  }

  /// If a full step from `best` expects less than `most_gain`, and `value` bears that out, moves there and keeps the
  /// curvature. A gain within 3% of the expected one leaves the top a twentieth of the step away, or nearer.
  bool land(const std::function<double(const Vector&)>& value, double most_gain, Expansion& best) const {
    const Step step = step_from(best);
    if (step.damped || step.gain < least_gain_ || step.gain >= most_gain) return false;
    Vector at = moved(best.at, step);
    const double found = value(at);
    if (!(std::abs(found - best.value - step.gain) <= 0.03 * step.gain)) return false;
    best = {std::move(at), found, Vector(best.gradient.size()), std::move(best.curvature)};
    return true;
  }

 private:
  [[nodiscard]] Vector moved(Vector at, const Step& step) const {
    for (std::size_t k = 0; k < at.size(); ++k) at[k] += unit(k) * step.move[k];
    return at;
  }

  [[nodiscard]] double unit(std::size_t k) const { return units_.empty() ? 1 : units_[k]; }

  /// In the units.
  [[nodiscard]] Step step_from(Expansion point) const {
    for (std::size_t k = 0; k < units_.size(); ++k) {
      point.gradient[k] *= units_[k];
      for (std::size_t l = 0; l < units_.size(); ++l) point.curvature(k, l) *= units_[k] * units_[l];
    }
    return trusted_step(point.curvature, point.gradient, radius_);
  }

  double least_gain_;
  Vector units_;
  double radius_ = 1.2;
  double last_gain_ = 0;
};

}  // namespace hawkes::detail
