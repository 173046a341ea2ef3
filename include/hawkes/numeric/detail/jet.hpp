// Dual numbers: a value that carries its exact first and, optionally, second derivatives.
#pragma once

#include <array>
#include <cstddef>
#include <numbers>
#include <type_traits>

#include "hawkes/numeric/math.hpp"

namespace hawkes::detail {

/// The layout of a value and its derivatives in `size` variables: the value, the gradient, then the lower triangle of
/// the Hessian by rows. Dual numbers and the per-event sums both use it.
struct JetLayout {
  std::size_t size = 0;
  int order = 0;

  [[nodiscard]] constexpr std::size_t components() const {
    return 1 + (order >= 1 ? size : 0) + (order >= 2 ? size * (size + 1) / 2 : 0);
  }
  [[nodiscard]] static constexpr std::size_t first(std::size_t k) { return 1 + k; }
  [[nodiscard]] constexpr std::size_t second(std::size_t k, std::size_t l) const {
    return 1 + size + (k >= l ? k * (k + 1) / 2 + l : l * (l + 1) / 2 + k);
  }
};

template <class T, std::size_t Size, int Order>
struct Jet {
  static constexpr JetLayout layout{Size, Order};
  static constexpr std::size_t components = layout.components();
  std::array<T, components> c;
};

template <class T>
inline constexpr bool is_jet = false;
template <class T, std::size_t N, int O>
inline constexpr bool is_jet<Jet<T, N, O>> = true;

/// A number with no derivatives.
template <class T>
concept Plain = !is_jet<T>;

/// A double mixed with a pack gives the pack.
template <Plain A, Plain B>
using Mixed = std::conditional_t<std::is_arithmetic_v<A>, std::conditional_t<std::is_arithmetic_v<B>, double, B>, A>;

template <Plain T>
HAWKES_INLINE const T& value_of(const T& x) {
  return x;
}
template <class T, std::size_t N, int O>
HAWKES_INLINE const T& value_of(const Jet<T, N, O>& x) {
  return x.c[0];
}

/// Component `k` of a result that may have lost its derivatives because it does not depend on the parameters.
template <Plain T>
HAWKES_INLINE T component(const T& x, std::size_t k) {
  return k == 0 ? x : T(0.0);
}
template <class T, std::size_t N, int O>
HAWKES_INLINE const T& component(const Jet<T, N, O>& x, std::size_t k) {
  return x.c[k];
}

#define HAWKES_EACH_COMPONENT(Scalar, expression) \
  Jet<Scalar, N, O> result;                       \
  HAWKES_UNROLL                                   \
  for (std::size_t k = 0; k < Jet<Scalar, N, O>::components; ++k) result.c[k] = (expression)

template <class A, class B, std::size_t N, int O, class R = Mixed<A, B>>
HAWKES_INLINE Jet<R, N, O> operator+(const Jet<A, N, O>& a, const Jet<B, N, O>& b) {
  HAWKES_EACH_COMPONENT(R, a.c[k] + b.c[k]);
  return result;
}

template <class A, class B, std::size_t N, int O, class R = Mixed<A, B>>
HAWKES_INLINE Jet<R, N, O> operator-(const Jet<A, N, O>& a, const Jet<B, N, O>& b) {
  HAWKES_EACH_COMPONENT(R, a.c[k] - b.c[k]);
  return result;
}

template <class A, std::size_t N, int O>
HAWKES_INLINE Jet<A, N, O> operator-(const Jet<A, N, O>& a) {
  HAWKES_EACH_COMPONENT(A, -a.c[k]);
  return result;
}

template <class A, Plain B, std::size_t N, int O, class R = Mixed<A, B>>
HAWKES_INLINE Jet<R, N, O> operator+(const Jet<A, N, O>& a, const B& b) {
  HAWKES_EACH_COMPONENT(R, R(a.c[k]));
  result.c[0] = a.c[0] + b;
  return result;
}

template <class A, Plain B, std::size_t N, int O, class R = Mixed<A, B>>
HAWKES_INLINE Jet<R, N, O> operator*(const Jet<A, N, O>& a, const B& b) {
  HAWKES_EACH_COMPONENT(R, a.c[k] * b);
  return result;
}

template <class A, class B, std::size_t N, int O, class R = Mixed<A, B>>
HAWKES_INLINE Jet<R, N, O> operator*(const Jet<A, N, O>& a, const Jet<B, N, O>& b) {
  HAWKES_EACH_COMPONENT(R, k == 0 ? R(a.c[0] * b.c[0]) : R(a.c[k] * b.c[0] + a.c[0] * b.c[k]));
  if constexpr (O >= 2) {
    HAWKES_UNROLL
    for (std::size_t k = 0; k < N; ++k) {
      HAWKES_UNROLL
      for (std::size_t l = 0; l <= k; ++l) {
        auto& second = result.c[JetLayout{N, O}.second(k, l)];
        second = second + a.c[1 + k] * b.c[1 + l] + a.c[1 + l] * b.c[1 + k];
      }
    }
  }
  return result;
}

/// f(x), given f and its first two derivatives at the value of x.
template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> chain(const Jet<T, N, O>& x, const T& f, const T& slope, const T& curvature) {
  HAWKES_EACH_COMPONENT(T, k == 0 ? f : T(slope * x.c[k]));
  if constexpr (O >= 2) {
    HAWKES_UNROLL
    for (std::size_t k = 0; k < N; ++k) {
      HAWKES_UNROLL
      for (std::size_t l = 0; l <= k; ++l) {
        auto& second = result.c[JetLayout{N, O}.second(k, l)];
        second = second + curvature * x.c[1 + k] * x.c[1 + l];
      }
    }
  }
  return result;
}

template <class T, std::size_t N, int O>
struct Selection<Jet<T, N, O>> {
  template <Number A, Number B, Number Yes, Number No>
  HAWKES_INLINE static Jet<T, N, O> of(const A& a, const B& b, const Yes& yes, const No& no) {
    HAWKES_EACH_COMPONENT(T, Selection<T>::of(value_of(a), value_of(b), component(yes, k), component(no, k)));
    return result;
  }
};

#undef HAWKES_EACH_COMPONENT

/// The derivatives of x divided by `divisor`. Functions with a pole go through this, so that no power of a very small
/// or very large value is formed.
template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> relative(const Jet<T, N, O>& x, const T& divisor) {
  return x * T(1.0 / divisor);
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> reciprocal(const Jet<T, N, O>& x) {
  const T inverse = 1.0 / x.c[0];
  return chain(x * inverse, inverse, T(-inverse), T(2.0 * inverse));
}

template <Plain A, class B, std::size_t N, int O>
HAWKES_INLINE auto operator+(const A& a, const Jet<B, N, O>& b) {
  return b + a;
}
template <class A, Plain B, std::size_t N, int O>
HAWKES_INLINE auto operator-(const Jet<A, N, O>& a, const B& b) {
  return a + (-b);
}
template <Plain A, class B, std::size_t N, int O>
HAWKES_INLINE auto operator-(const A& a, const Jet<B, N, O>& b) {
  return (-b) + a;
}
template <Plain A, class B, std::size_t N, int O>
HAWKES_INLINE auto operator*(const A& a, const Jet<B, N, O>& b) {
  return b * a;
}
template <class A, Plain B, std::size_t N, int O>
HAWKES_INLINE auto operator/(const Jet<A, N, O>& a, const B& b) {
  return a * (1.0 / b);
}
template <class A, class B, std::size_t N, int O>
HAWKES_INLINE auto operator/(const A& a, const Jet<B, N, O>& b) {
  return a * reciprocal(b);
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> exp(const Jet<T, N, O>& x) {
  const T e = math::exp(x.c[0]);
  return chain(x, e, e, e);
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> expm1(const Jet<T, N, O>& x) {
  const T less_one = math::expm1(x.c[0]);
  const T e = less_one + 1.0;
  return chain(x, less_one, e, e);
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> log(const Jet<T, N, O>& x) {
  return chain(relative(x, x.c[0]), T(math::log(x.c[0])), T(1.0), T(-1.0));
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> log1p(const Jet<T, N, O>& x) {
  return chain(relative(x, T(x.c[0] + 1.0)), T(math::log1p(x.c[0])), T(1.0), T(-1.0));
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> sqrt(const Jet<T, N, O>& x) {
  const T root = math::sqrt(x.c[0]);
  return chain(relative(x, x.c[0]), root, T(0.5 * root), T(-0.25 * root));
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> erfc(const Jet<T, N, O>& x) {
  const T slope = (-2 * std::numbers::inv_sqrtpi) * math::exp(T(-x.c[0] * x.c[0]));
  return chain(x, T(math::erfc(x.c[0])), slope, T(-2.0 * x.c[0] * slope));
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> sin(const Jet<T, N, O>& x) {
  const T sine = math::sin(x.c[0]);
  return chain(x, sine, T(math::cos(x.c[0])), T(-sine));
}

template <class T, std::size_t N, int O>
HAWKES_INLINE Jet<T, N, O> cos(const Jet<T, N, O>& x) {
  const T cosine = math::cos(x.c[0]);
  return chain(x, cosine, T(-math::sin(x.c[0])), T(-cosine));
}

}  // namespace hawkes::detail
