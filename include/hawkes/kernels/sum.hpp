// Kernels that add: a trigger with several terms.
#pragma once

#include <cstddef>
#include <utility>

#include "hawkes/kernels/detail/diagnostics.hpp"

namespace hawkes {

namespace detail {

template <class K>
concept Terms = requires {
  requires K::is_sum;
};

/// A kernel of flexible/kernels.hpp.
template <class K>
concept Learnt = requires {
  K::profiles;
  K::rules();
};

/// These need no check.
template <class K>
concept Ready = Terms<K> || Learnt<K>;

template <class K>
concept Summand = Ready<K> || Kernel<K>;

template <class K>
concept CheckedSummand = Ready<K> ||(diagnose_kernel<K>() && Kernel<K>);

template <class K>
concept CheckedTemporalTerms = (Ready<K> && !Planar<K>) || CheckedTemporal<K>;

template <class K>
concept CheckedSpatialTerms = (Ready<K> && Planar<K>) || CheckedSpatial<K>;

}  // namespace detail

/// The most terms that a trigger may have. Each costs a sum over the events, and data can tell far fewer apart.
inline constexpr std::size_t most_terms = 32;

/// Two kernels, or sums of them, as `a + b` makes it. In a Model each kernel is a term of the trigger, with its own
/// weight and scales. Their parameters end in the term's number: branching_ratio_1, time_scale_1, space_scale_1 and so
/// on.
template <detail::CheckedSummand A, detail::CheckedSummand B>
struct SumOf {
  static_assert(detail::Planar<A> == detail::Planar<B>, "hawkes: a temporal and a spatial kernel cannot be added");
  static constexpr bool is_sum = true;
  static constexpr bool planar = detail::Planar<A>;
  A first;
  B second;
};

/// A sum of `count` kernels of one kind, where that number is known only at run time. A Model throws InvalidInput
/// unless it is from 1 to `most_terms`.
template <detail::CheckedSummand K>
struct Repeated {
  static constexpr bool is_sum = true;
  static constexpr bool planar = detail::Planar<K>;
  std::size_t count = 2;
  K kernel = {};
};

/// The sum of two kernels. One that is a broken policy is taken too, so that the compiler says what it lacks.
template <class A, class B>
requires(detail::Summand<A> && (detail::Summand<B> || detail::Named<B>)) ||
    (detail::Named<A> && detail::Summand<B>)auto operator+(A first, B second) {
  return SumOf<A, B>{std::move(first), std::move(second)};
}

}  // namespace hawkes

// Lookup would not find it for two policies of the user's own.
using hawkes::operator+;
