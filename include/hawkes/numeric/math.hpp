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

}  // namespace math
}  // namespace hawkes
