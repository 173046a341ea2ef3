// A quadratic model of a function, and its maximum within a trust region.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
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

}  // namespace hawkes::detail
