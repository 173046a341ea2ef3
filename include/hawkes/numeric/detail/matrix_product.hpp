// A dense matrix product on the run-time instruction set. In a program built with plain -O2, Eigen's is held to SSE2,
// and its blocking depends on the number of threads.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "hawkes/numeric/detail/pack.hpp"
#include "hawkes/numeric/dispatch.hpp"

namespace hawkes::detail {

/// Entry (i, k) is data[i · row_step + k · column_step], so a transpose costs nothing.
struct StridedMatrix {
  const double* data;
  std::size_t row_step;
  std::size_t column_step;
};

/// C (rows × columns) += A (rows × depth) · B (depth × columns). B and C are stored by rows of `columns` entries, a
/// multiple of `lanes`.
struct Product {
  std::size_t rows;
  std::size_t depth;
  std::size_t columns;
  bool lower_only = false;  ///< Entries above the diagonal of C are then unspecified.
};

template <class P, std::size_t Rows>
HAWKES_INLINE void add_block(const StridedMatrix& a, const double* b, double* c, std::size_t depth,
                             std::size_t stride) {
  std::array<P, Rows> sums;
  HAWKES_UNROLL
  for (std::size_t i = 0; i < Rows; ++i) sums[i] = P::load(c + i * stride);
  for (std::size_t k = 0; k < depth; ++k) {
    const P row = P::load(b + k * stride);
    HAWKES_UNROLL
    for (std::size_t i = 0; i < Rows; ++i) sums[i] += row * a.data[i * a.row_step + k * a.column_step];
  }
  HAWKES_UNROLL
  for (std::size_t i = 0; i < Rows; ++i) sums[i].store(c + i * stride);
}

inline void add_product(InstructionSet instructions, const Product& shape, const StridedMatrix& a, const double* b,
                        double* c) {
  vectorised(instructions, [=]<std::size_t W>() HAWKES_LOOP {
    using P = WidePack<W>;
    constexpr std::size_t slab = 128;  // rows of B that stay in the first-level cache
    for (std::size_t k = 0; k < shape.depth; k += slab) {
      const std::size_t depth = std::min(slab, shape.depth - k);
      for (std::size_t j = 0; j < shape.columns; j += P::size) {
        const auto from = [&](std::size_t i) {
          return StridedMatrix{a.data + i * a.row_step + k * a.column_step, a.row_step, a.column_step};
        };
        const double* const panel = b + k * shape.columns + j;
        std::size_t i = shape.lower_only ? j : 0;
        for (; i + 4 <= shape.rows; i += 4)
          add_block<P, 4>(from(i), panel, c + i * shape.columns + j, depth, shape.columns);
        for (; i < shape.rows; ++i) add_block<P, 1>(from(i), panel, c + i * shape.columns + j, depth, shape.columns);
      }
    }
  });
}

/// Adds the dot products of `Down` rows from `a` with `Across` rows from `b`. A `Diagonal` tile has those of a row with
/// itself and the rows before.
template <std::size_t W, std::size_t Down, std::size_t Across, bool Diagonal = false>
HAWKES_INLINE void add_dots(const double* a, const double* b, std::size_t length, std::size_t stride, double* out,
                            std::size_t out_stride) {
  using P = Pack<W>;
  constexpr std::size_t count = Down * Across;
  std::array<P, count> sums;
  HAWKES_UNROLL
  for (std::size_t n = 0; n < count; ++n) sums[n] = P(0.0);
  for (std::size_t i = 0; i < length; i += W) {
    HAWKES_UNROLL
    for (std::size_t n = 0; n < count; ++n) {
      if (!Diagonal || n % Across <= n / Across)
        sums[n] += P::load(a + n / Across * stride + i) * P::load(b + n % Across * stride + i);
    }
  }
  HAWKES_UNROLL
  for (std::size_t n = 0; n < count; ++n) {
    if (!Diagonal || n % Across <= n / Across) out[n / Across * out_stride + n % Across] += sums[n].sum();
  }
}

/// Adds the dot products of `count` rows with each other to the lower triangle of `out`, which is square. `length` is
/// a multiple of `lanes`.
inline void add_gram(InstructionSet instructions, const double* rows, std::size_t count, std::size_t length,
                     std::size_t stride, double* out) {
  vectorised(instructions, [=]<std::size_t W>() HAWKES_LOOP {
    constexpr std::size_t across = W == 8 ? 4 : 2;  // so that the sums fit in the registers
    const auto row = [=](std::size_t a) HAWKES_LOOP { return rows + a * stride; };
    std::size_t a = 0;
    for (; a + 4 <= count; a += 4) {
      for (std::size_t b = 0; b < a; b += across)
        add_dots<W, 4, across>(row(a), row(b), length, stride, out + a * count + b, count);
      add_dots<W, 4, 4, true>(row(a), row(a), length, stride, out + a * count + a, count);
    }
    for (; a < count; ++a) {
      std::size_t b = 0;
      for (; b + 4 <= a + 1; b += 4) add_dots<W, 1, 4>(row(a), row(b), length, stride, out + a * count + b, count);
      for (; b <= a; ++b) add_dots<W, 1, 1>(row(a), row(b), length, stride, out + a * count + b, count);
    }
  });
}

}  // namespace hawkes::detail
