// The functions that a kernel may call. Each works on every number type that the library runs a kernel on.
#pragma once

#include <cmath>
#include <concepts>
#include <functional>

#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes {

/// What a kernel is written over: double, a SIMD pack or a dual number. Different ones may be mixed in a formula.
template <class T>
concept Number = std::copy_constructible<T> && requires(const T& a, double b) {
  -a;
  a + a;
  a - b;
  b* a;
  a / b;
  b / a;
};

namespace detail {

/// `select` with a result of type R. Dual numbers have their own.
template <Number R>
struct Selection {
  HAWKES_INLINE static R of(const R& a, const R& b, const R& yes, const R& no) {
    if constexpr (std::floating_point<R>) {
      return a < b ? yes : no;
    } else {
      return if_less(a, b, yes, no);
    }
  }
};

/// From here on, `stirling_remainder` is exact in double precision.
inline constexpr double stirling_from = 10;

/// log Γ(x) less (x - 1/2) log x - x + log(2π) / 2, by Stirling's series.
template <Number T>
HAWKES_INLINE T stirling_remainder(const T& x) {
  const T inverse = 1.0 / x;
  const T square = inverse * inverse;
  const T late = 1.0 / 1188 + square * (-691.0 / 360360 + square * (1.0 / 156));
  return inverse * (1.0 / 12 + square * (-1.0 / 360 + square * (1.0 / 1260 + square * (-1.0 / 1680 + square * late))));
}

}  // namespace detail

namespace math {

// The call is unqualified, so each number type supplies its overload in its own namespace.
#define HAWKES_FORWARD(function)            \
  template <Number T>                       \
  HAWKES_INLINE auto function(const T& x) { \
    using std::function;                    \
    return function(x);                     \
  }

/// Each is the standard function of its name, on any Number.
HAWKES_FORWARD(exp)
HAWKES_FORWARD(expm1)
HAWKES_FORWARD(log)
HAWKES_FORWARD(log1p)
HAWKES_FORWARD(sqrt)
HAWKES_FORWARD(erfc)
HAWKES_FORWARD(sin)
HAWKES_FORWARD(cos)

#undef HAWKES_FORWARD

/// For a positive base.
template <Number Base, Number Exponent>
HAWKES_INLINE auto pow(const Base& base, const Exponent& exponent) {
  return math::exp(exponent * math::log(base));
}

/// `a < b ? yes : no`, without a branch. Both results are computed, and the derivatives are those of the one taken.
template <Number A, Number B, Number Yes, Number No>
HAWKES_INLINE auto select(const A& a, const B& b, const Yes& yes, const No& no) {
  return detail::Selection<decltype(a + b + yes + no)>::of(a, b, yes, no);
}

/// log Γ(x) for a positive x, with an error of about 1e-14 times the larger of 1 and the result. Unlike std::lgamma it
/// writes to no global, so threads may share it.
template <Number T>
HAWKES_INLINE auto lgamma(const T& x) {
  using R = decltype(x + 0.0);
  // A small argument is raised by Γ(x + 1) = x Γ(x).
  const R small = select(x, detail::stirling_from, x, 1.0);
  R product = small;
  for (int n = 1; n < detail::stirling_from; ++n) product = product * (small + static_cast<double>(n));
  const R large = select(x, detail::stirling_from, x + detail::stirling_from, x);
  constexpr double half_log_two_pi = 0.91893853320467274;
  return (large - 0.5) * (math::log(large) - 1.0) + (half_log_two_pi - 0.5) + detail::stirling_remainder(large) -
         select(x, detail::stirling_from, math::log(product), 0.0);
}

}  // namespace math
}  // namespace hawkes
