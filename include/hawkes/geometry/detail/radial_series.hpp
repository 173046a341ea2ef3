// Chebyshev series, in the logarithm of the distance, of a radial kernel's distribution function F.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

inline constexpr std::size_t series_terms = 16;
using RingSeries = std::array<double, series_terms>;

/// Four sums, so that the additions overlap.
inline double series_product(const RingSeries& a, const RingSeries& b) {
  std::array<double, 4> sums{};
  for (std::size_t n = 0; n < series_terms; n += 4) {
    HAWKES_UNROLL
    for (std::size_t k = 0; k < 4; ++k) sums[k] += a[n + k] * b[n + k];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

struct RadialCdf {
  /// Writes component c of F at `count` squared distances to out + c · stride.
  using Sampler = Function<void(const double* squared, std::size_t count, double* out, std::size_t stride)>;
  static constexpr double negligible = 1e-10;

  const Sampler& function;
  std::size_t components;

  /// By component, then distance.
  [[nodiscard]] Vector at(std::span<const double> squared) const {
    Vector values(components * squared.size());
    function(squared.data(), squared.size(), values.data(), squared.size());
    // Where F is 1 its derivatives are 0, though a formula may overflow on the way to that.
    for (std::size_t n = squared.size(); n < values.size(); ++n)
      values[n] = values[n % squared.size()] == 1 ? 0 : values[n];
    return values;
  }

  /// Whether no mass to speak of lies beyond.
  [[nodiscard]] bool ends_by(double squared) const { return std::abs(1 - at({&squared, 1})[0]) < negligible; }

  /// One series for each component, between two squared distances.
  void expand(double inner, double outer, std::span<RingSeries> out) const {
    const double half = std::log2(outer / inner) / 2;
    RingSeries squared{};
    for (std::size_t k = 0; k < series_terms; ++k) squared[k] = outer * std::exp2(half * (polynomials()[1][k] - 1));
    const Vector values = at(squared);
    for (std::size_t c = 0; c < components; ++c) {
      RingSeries own{};
      std::copy_n(&values[c * series_terms], series_terms, own.begin());
      for (std::size_t n = 0; n < series_terms; ++n)
        out[c][n] = series_product(own, polynomials()[n]) * (n == 0 ? 1.0 : 2.0) / series_terms;
    }
  }

  /// Whether one series holds F there. The ends are checked too, since a kink can lie beyond the outermost node.
  [[nodiscard]] bool is_smooth(double inner, double outer) const {
    std::vector<RingSeries> series(components);
    expand(inner, outer, series);
    const Vector ends = at(std::array{inner, outer});
    for (std::size_t c = 0; c < components; ++c) {
      std::array misses{ends[2 * c], ends[2 * c + 1]};
      for (std::size_t n = 0; n < series_terms; ++n)
        misses[0] -= n % 2 == 0 ? series[c][n] : -series[c][n], misses[1] -= series[c][n];
      // A derivative need only show its jumps.
      if (!(max_norm(misses) < (c == 0 ? 1e-8 : 1e-5 * (1 + max_norm(series[c]))))) return false;
    }
    return std::abs(series[0][series_terms - 1]) + std::abs(series[0][series_terms - 2]) < 1e-8;
  }

  /// Squared distances that rise from `least` to `most`, or to the end of the kernel, between which F is smooth. Throws
  /// NumericalError if it is nowhere so.
  [[nodiscard]] Vector smooth_pieces(double least, double most) const {
    constexpr std::size_t most_pieces = 2000;
    Vector ends{least};
    while (ends.back() < most && !ends_by(ends.back())) {
      double good = ends.back() * (1 + 1e-11);
      double bad = 4 * ends.back();
      if (is_smooth(ends.back(), bad)) good = bad;
      for (int step = 0; step < 40 && good < bad; ++step)
        (is_smooth(ends.back(), (good + bad) / 2) ? good : bad) = (good + bad) / 2;
      ends.push_back(good);
      if (ends.size() > most_pieces)
        fail<NumericalError>(
            {"the spatial kernel's cdf cannot be integrated along the boundary: it is rough at a distance of ",
             std::sqrt(good)});
    }
    return ends;
  }

 private:
  /// Row n has polynomial n at each node.
  static const std::array<RingSeries, series_terms>& polynomials() {
    static const auto table = [] {
      std::array<RingSeries, series_terms> rows{};
      for (std::size_t n = 0; n < series_terms; ++n) {
        for (std::size_t k = 0; k < series_terms; ++k)
          rows[n][k] =
              std::cos(std::numbers::pi * static_cast<double>(n) * (static_cast<double>(k) + 0.5) / series_terms);
      }
      return rows;
    }();
    return table;
  }
};

}  // namespace hawkes::detail
