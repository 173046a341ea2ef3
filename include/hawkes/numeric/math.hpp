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

}  // namespace math
}  // namespace hawkes
