// Elliptical slice sampling (Murray, Adams and MacKay, 2010).
#pragma once

#include <cmath>
#include <concepts>
#include <numbers>
#include <utility>

#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes::detail {

/// One move for a normal prior with mean 0, of which `fresh` is a new draw. It needs no tuning, and always moves.
template <std::invocable<const Vector&> LogLikelihood>
void elliptical_slice(Vector& at, const Vector& fresh, const LogLikelihood& log_likelihood, Random& random) {
  const double level = log_likelihood(at) - random.exponential();
  double angle = random.uniform(0, 2 * std::numbers::pi);
  double low = angle - 2 * std::numbers::pi;
  double high = angle;
  while (high - low > 1e-14) {
    Vector proposed = plus(plus(Vector(at.size()), std::cos(angle), at), std::sin(angle), fresh);
    if (log_likelihood(proposed) > level) return void(at = std::move(proposed));
    (angle < 0 ? low : high) = angle;
    angle = random.uniform(low, high);
  }
}

}  // namespace hawkes::detail
