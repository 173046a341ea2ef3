// The incomplete gamma function, for kernels.
#pragma once

#include "hawkes/numeric/detail/incomplete_gamma.hpp"

namespace hawkes::math {

/// Γ(a, x), the integral of t^(a - 1) e^-t from x to infinity, for any real a and a positive x, on any Number. Its
/// relative error is about 1e-14 times 1 + |log Γ|. It takes some hundreds of steps, so where its arguments are
/// parameters alone, call it outside the lambda that a kernel returns.
template <Number A, Number X>
HAWKES_INLINE auto upper_gamma(const A& a, const X& x) {
  using T = decltype(a + x);
  const T order = a + 0.0 * x;
  const T from = x + 0.0 * a;
  const T small = select(1.0, order, 1.0, order);
  const T large = select(1.0, order, order, 1.0);
  return select(1.0, order, detail::gamma_of_positive(large, from),
                math::exp(small * math::log(from) - from + math::log(detail::scaled_gamma(small, from))));
}

}  // namespace hawkes::math
