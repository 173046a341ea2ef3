// Backgrounds that multiply.
#pragma once

#include <concepts>
#include <utility>

#include "hawkes/backgrounds/concepts.hpp"
#include "hawkes/kernels/detail/diagnostics.hpp"

namespace hawkes {

// Declared here so that a product can tell whether it holds both.
struct MapBackground;
struct Zones;

namespace detail {

/// One readable compile error for the first requirement that a background fails.
template <class B>
consteval bool diagnose_background() {
  if constexpr (!Background<B>) {
    if constexpr (diagnose_description<B>()) {
      static_assert(Has<B, Rate>, "hawkes: a background needs `rate`, with one argument for each parameter");
      static_assert(!Has<B, Rate>,
                    "hawkes: `rate` must be a template over hawkes::Number that returns a generic lambda");
    }
  } else if constexpr (TimeFactor<B> && Has<B, Cumulative>) {
    static_assert(FormulaBackground<B>,
                  "hawkes: `cumulative` must be a template over hawkes::Number that returns a generic lambda");
  }
  return true;
}

template <class B>
concept CheckedBackground = diagnose_background<B>() && Background<B>;

/// How many of a background's factors have a shape in space.
template <Background B>
consteval int shapes_in_space() {
  if constexpr (Factors<B>) {
    return shapes_in_space<decltype(B::first)>() + shapes_in_space<decltype(B::second)>();
  } else if constexpr (SmootherBackground<B>) {
    return std::same_as<decltype(B::space), NoSpace> ? 0 : 1;
  } else if constexpr (SettingFactor<B>) {
    return PlacedSetting<B> ? 1 : 0;
  } else {
    return CellBackground<B> || PlaceFactor<B> ? 1 : 0;
  }
}

template <Background B>
consteval bool has_map() {
  if constexpr (Factors<B>) return has_map<decltype(B::first)>() || has_map<decltype(B::second)>();
  return std::same_as<B, MapBackground>;
}

template <Background B>
consteval bool has_zones() {
  if constexpr (Factors<B>) return has_zones<decltype(B::first)>() || has_zones<decltype(B::second)>();
  return std::same_as<B, Zones>;
}

/// How many factors of the product of A and B may have a shape in space.
template <Background A, Background B>
consteval int most_shapes_in_space() {
  return (has_map<A>() || has_map<B>()) && (has_zones<A>() || has_zones<B>()) ? 2 : 1;
}

}  // namespace detail

/// A background whose rate is the product of two others, as `a * b` makes it. Any number of the factors may vary in
/// time. One may vary in space, or two if they are a map and zones. Their parameters follow each other, and must differ
/// in name.
///
/// One factor sets the level, as ConstantBackground, a smoother, a grid, zones and a map do. If two do, fix one's when
/// estimating. A map and zones have one level between them, and none beside a DecayingBackground, whose rates set it.
template <detail::CheckedBackground A, detail::CheckedBackground B>
struct ProductOf {
  static_assert(detail::shapes_in_space<A>() + detail::shapes_in_space<B>() <= detail::most_shapes_in_space<A, B>(),
                "hawkes: only one factor of a background may have a shape in space, or a map and zones");
  static constexpr bool is_product = true;
  A first;
  B second;
};

/// The product of two backgrounds. One that is a broken policy is taken too, so that the compiler says what it lacks.
template <class A, class B>
requires(Background<A> && (Background<B> || detail::Named<B>)) ||
    (detail::Named<A> && Background<B>)auto operator*(A first, B second) {
  return ProductOf<A, B>{std::move(first), std::move(second)};
}

}  // namespace hawkes

// Lookup would not find it for two policies of the user's own.
using hawkes::operator*;
