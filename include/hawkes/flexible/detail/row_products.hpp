// The two products of an evaluation: basis sums times coefficients, and their transpose times weights.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include "hawkes/flexible/detail/basis_sums.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// Calls `visit(masks, values, count, offset)` on each stretch of a view, where `offset` counts the targets before it.
template <class Visit>
requires std::invocable<Visit, const std::uint64_t*, const float*, std::size_t, std::size_t>
void each_stretch(const BasisSums::View& view, const Visit& visit) {
  std::size_t offset = 0;
  for (const auto& [rows, first, count] : view.stretches) {
    rows->single ? visit(&rows->masks[first], rows->singles.data() + rows->starts[first], count, offset)
                 : visit(&rows->masks[first], rows->doubles.data() + rows->starts[first], count, offset);
    offset += count;
  }
}

/// Σ coefficients · sums, for each target of a view. Its packs have that many components.
inline void combine_sums(BasisSums::View& view, const Vector& coefficients, std::size_t components,
                         InstructionSet instructions, double* out) {
  view.columns.resize(coefficients.size());
  ranges::copy(coefficients, view.columns.data());
  each_stretch(view, [&](const std::uint64_t* masks, const auto* values, std::size_t count, std::size_t offset) {
    vectorised(instructions, [=, by = view.columns.data()]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W, lanes / W>;
      const auto* next = values;
      const std::size_t step = components * lanes;
      for (std::size_t i = 0; i < count; ++i) {
        // Two totals take turns, so that an addition need not wait for the last.
        P total(0.0);
        P other(0.0);
        for (std::uint64_t mask = masks[i]; mask != 0; mask &= mask - 1, next += step) {
          const P added = total + P::load(next) * P::load(by + BasisRows::first_column(mask));
          total = other;
          other = added;
        }
        out[offset + i] = (total + other).sum();
      }
    });
  });
}

/// Adds each target's sums, times its weight, to a row of `columns` totals for each component. Those sums are in the
/// cache by now, so this is the time to call the next ones from memory.
inline void total_sums(BasisSums::View& view, const double* weights, std::size_t components, std::size_t columns,
                       InstructionSet instructions, double* totals) {
  // Stores that cross cache lines would double the time.
  view.columns.resize(components * columns);
  std::fill_n(view.columns.data(), view.columns.size(), 0.0);
  each_stretch(view, [&](const std::uint64_t* masks, const auto* values, std::size_t count, std::size_t offset) {
    vectorised(instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W, lanes / W>;
      const auto* next = values;
      double* const sums = view.columns.data();
      const std::span<const float> ahead = view.ahead;
      const std::size_t rows = components;
      std::size_t called = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const double weight = weights[offset + i];
        for (std::uint64_t mask = masks[i]; mask != 0 && rows == 1; mask &= mask - 1, next += lanes, called += lanes) {
          if (called < ahead.size()) __builtin_prefetch(ahead.data() + called, 0, 2);
          P::load(next).add_times_to(weight, sums + BasisRows::first_column(mask));
        }
        for (std::uint64_t mask = masks[i]; mask != 0 && rows > 1; mask &= mask - 1) {
          double* to = sums + BasisRows::first_column(mask);
          for (std::size_t c = 0; c < rows; ++c, next += lanes, to += columns) P::load(next).add_times_to(weight, to);
        }
      }
    });
  });
  for (std::size_t k = 0; k < view.columns.size(); ++k) totals[k] += view.columns[k];
}

}  // namespace hawkes::detail
