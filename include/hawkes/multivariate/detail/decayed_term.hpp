// What the recursions over types keep for one exponential term, and how that becomes its rows.
#pragma once

#include <concepts>
#include <cstddef>

#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/pack.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/numeric/dispatch.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"

namespace hawkes::detail {

/// Σ κ · markᵐ · xᵖ · exp(-x) over some sources, with x the lag in scales: the powers that the derivatives in the
/// productivity and in the scale need. `own` says which those are.
template <Number T>
struct DecayedTerm {
  // For m from 0 to 2. GCC would keep an array of them in memory.
  DecayedSums<T> unmarked, marked, squared;

  /// From the components of a term.
  template <std::invocable<std::size_t> Get>
  HAWKES_INLINE static DecayedTerm load(const JetLayout& own, const Get& get) {
    const T zero(0.0);
    DecayedTerm term{{get(0), zero, zero}, {zero, zero, zero}, {zero, zero, zero}};
    if (own.order > 0) term.unmarked.once = get(JetLayout::first(0));
    if (own.order > 1) term.unmarked.twice = get(own.second(0, 0));
    if (own.order > 0 && own.size > 1) term.marked.plain = get(JetLayout::first(1));
    if (own.order > 1 && own.size > 1)
      term.marked.once = get(own.second(1, 0)), term.squared.plain = get(own.second(1, 1));
    return term;
  }

  template <std::invocable<std::size_t, T> Put>
  HAWKES_INLINE void store(const JetLayout& own, const Put& put) const {
    put(0, unmarked.plain);
    if (own.order > 0) put(JetLayout::first(0), unmarked.once);
    if (own.order > 1) put(own.second(0, 0), unmarked.twice);
    if (own.order > 0 && own.size > 1) put(JetLayout::first(1), marked.plain);
    if (own.order > 1 && own.size > 1) put(own.second(1, 0), marked.once), put(own.second(1, 1), squared.plain);
  }

  /// Adds x to every lag. `decay` is exp(-x), times any factor.
  HAWKES_INLINE void age(const JetLayout& own, const T& decay, const T& x) {
    const auto order = static_cast<std::size_t>(own.order);
    unmarked.age(decay, x, order + 1);
    if (order > 0 && own.size > 1) marked.age(decay, x, order);
    if (order > 1 && own.size > 1) squared.age(decay, x, 1);
  }

  /// A source at a lag of 0.
  HAWKES_INLINE void add(const JetLayout& own, const T& weight, const double* mark) {
    unmarked.plain += weight;
    if (own.order > 0 && own.size > 1) marked.plain += weight * *mark;
    if (own.order > 1 && own.size > 1) squared.plain += weight * (*mark * *mark);
  }

  /// Into the derivatives of exp(-x) / scale in the scale's logarithm, but for the factor 1 / scale.
  HAWKES_INLINE void differentiate() {
    unmarked.twice = unmarked.twice - 3.0 * unmarked.once + unmarked.plain;
    unmarked.once = unmarked.once - unmarked.plain;
    marked.once = marked.once - marked.plain;
  }
};

/// A step of a recursion drops the sources beyond this many scales.
inline constexpr double longest_step = 600;

/// For each of `count` gaps, its length in scales and the decay over it. The arrays are padded.
inline void decay_over(InstructionSet instructions, const double* gaps, std::size_t count, double rate, double* lengths,
                       double* decays) {
  vectorised(instructions, [=]<std::size_t W>() HAWKES_LOOP {
    for (std::size_t i = 0; i < count; i += W) {
      const Pack<W> x = rate * Pack<W>::load(gaps + i);
      const Pack<W> length = if_less(x, longest_step, x, longest_step);
      length.store(lengths + i);
      if_less(x, longest_step, exp_bounded(-length), 0.0).store(decays + i);
    }
  });
}

}  // namespace hawkes::detail
