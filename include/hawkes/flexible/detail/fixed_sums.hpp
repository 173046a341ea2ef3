// Basis sums that depend on no parameter, and so are made once.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "hawkes/flexible/detail/basis_rows.hpp"
#include "hawkes/flexible/detail/pair_finder.hpp"
#include "hawkes/flexible/detail/shape.hpp"

namespace hawkes::detail {

/// Adds one piece of each function to the sums of targets `begin` to `end`, which are in one sequence. It keeps the
/// moments of the lags that lie in the piece, so each source is added once and taken off once, however wide that is.
/// They are begun again whenever all their sources have left, so rounding does not build up.
inline void add_piece(const SplineBasis& basis, std::size_t m, const Points& sources, const Segment& segment,
                      Values weights, Values times, double* dense, std::size_t stride) {
  const SplineBasis::Piece& piece = basis.pieces()[m];
  const double* const born = sources.t.data();
  const double longest = basis.knots()[m + 1];
  const auto first_within = [&](double lag) {
    return static_cast<std::size_t>(
        std::partition_point(born + segment.begin, born + segment.end, [&](double t) { return times[0] - t > lag; }) -
        born);
  };
  std::size_t oldest = first_within(longest);
  std::size_t newest = first_within(piece.from);
  std::size_t begin = 0;  // the moments are those of the sources from here to `end`
  std::size_t end = 0;
  double origin = 0;
  std::array<double, 3> moments{};
  const auto count = [&](std::size_t j, double sign) {
    const double x = (origin - born[j] - piece.from) * piece.per_width;
    const double weight = weights.empty() ? sign : sign * weights[j];
    moments = {moments[0] + weight, moments[1] + weight * x, moments[2] + weight * x * x};
  };
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double t = times[i];
    while (newest < segment.end && t - born[newest] > piece.from) ++newest;
    while (oldest < newest && t - born[oldest] > longest) ++oldest;
    if (oldest == newest) continue;
    if (oldest >= end || t - origin > piece.width) origin = t, moments = {}, begin = end = oldest;
    for (; begin < oldest; ++begin) count(begin, -1);
    for (; end < newest; ++end) count(end, 1);
    const double moved = (t - origin) * piece.per_width;
    const double once = moments[1] + moved * moments[0];
    const double twice = moments[2] + moved * (moments[1] + once);
    for (std::size_t n = 0; n < 3; ++n) {
      const SplineBasis::Quadratic& q = piece.functions[n];
      dense[i * stride + piece.first + n] += q[0] * moments[0] + q[1] * once + q[2] * twice;
    }
  }
}

/// In time alone: O(functions) for each target. `weights` has those of the sources for each component. The first are
/// positive, or empty for weights of 1.
inline void sum_lags(const SplineBasis& basis, const Points& sources, const std::vector<Vector>& weights,
                     const Points& targets, std::size_t begin, std::size_t end, BasisRows& rows) {
  const std::size_t stride = weights.size() * basis.size();
  Vector dense((end - begin) * stride);
  for (std::size_t first = begin, last = 0; first < end; first = last) {
    const std::size_t sequence = sequence_of(targets, first);
    last = std::min(end, targets.segments[sequence].end);
    for (std::size_t c = 0; c < weights.size(); ++c) {
      for (std::size_t m = 0; m < basis.pieces().size(); ++m)
        add_piece(basis, m, sources, sources.segments[sequence], weights[c],
                  Values(targets.t).subspan(first, last - first), &dense[(first - begin) * stride + c * basis.size()],
                  stride);
    }
  }
  // With so few packs, loops that skip the empty ones lose more by wrong guesses than they save.
  const std::uint64_t all = (1ULL << (basis.size() / lanes)) - 1;
  for (std::size_t i = 0; i < end - begin; ++i) {
    double* const row = &dense[i * stride];
    for (std::size_t k = 0; k < basis.size(); ++k) row[k] = std::max(row[k], 0.0);
    rows.take(all, row, basis.size(), weights.size());
  }
}

/// The three functions that are not 0 at an argument.
struct BasisValues {
  std::size_t first;
  std::array<double, 3> values;

  BasisValues(const SplineBasis::Piece& piece, double x)
      : first(piece.first),
        values{SplineBasis::value(piece.functions[0], x), SplineBasis::value(piece.functions[1], x),
               SplineBasis::value(piece.functions[2], x)} {}

  static BasisValues at(const SplineBasis& basis, double argument) {
    const SplineBasis::Piece& piece = basis.piece_at(std::min(argument, basis.top()));
    return {piece, (argument - piece.from) * piece.per_width};
  }

  /// Adds `factor` times them to a row of sums, from a column on, and returns the bits of the packs.
  std::uint64_t add(double factor, std::size_t column, double* dense) const {
    for (std::size_t n = 0; n < 3; ++n) dense[column + first + n] += factor * values[n];
    return BasisRows::bits_of(column + first);
  }

  /// The same for their products with the functions of an outer basis. The inner one has this size.
  std::uint64_t add(double factor, const BasisValues& outer, std::size_t size, double* dense) const {
    std::uint64_t mask = 0;
    for (std::size_t n = 0; n < 3; ++n) mask |= add(factor * outer.values[n], (outer.first + n) * size, dense);
    return mask;
  }
};

/// With both axes flexible: O(pairs in range).
inline void sum_pairs(const Bases& bases, const PairFinder& finder, const Points& targets, std::size_t begin,
                      std::size_t end, BasisRows& rows) {
  Vector dense(bases.columns());
  for (std::size_t i = begin; i < end; ++i) {
    std::uint64_t mask = 0;
    finder.each(targets, i, sequence_of(targets, i), [&](Index /*source*/, double lag, double squared) {
      mask |= BasisValues::at(*bases.lags, lag)
                  .add(1, BasisValues::at(*bases.distances, std::sqrt(squared)), bases.lags->size(), dense.data());
    });
    rows.take(mask, dense.data(), dense.size(), 1);
  }
}

}  // namespace hawkes::detail
