// A Gaussian as a sum over equally spaced nodes, which the lattice and the Gauss transform both rest on.
//
// In units of the scale s, and for nodes z at spacing h,
//
//     exp(-(x - y)² / 2) = h sqrt(2 / π) Σ_z exp(-(x - z)²) exp(-(y - z)²)
//
// to a relative error of 2 exp(-π² / 2h²). So a source can add exp(-(y - z)²) to the nodes, and a target can read them
// with weights exp(-(x - z)²). Each uses only a window of nodes. If the nearest that either leaves out is R away, the
// terms lost are at most 2.1 h sqrt(2 / π) exp(-R²): an absolute error, which callers must weigh against the result.
//
// Derivatives in log s need only other reading weights, because the source's half of the variance can be held fixed.
// With e = 2 (x - z)², they are the plain weights times 2 (e - 1), and times 4 (e² - 5e + 2).
#pragma once

#include <cmath>
#include <cstddef>

#include "hawkes/numeric/math.hpp"

namespace hawkes::detail {

struct GaussNodes {
  double scale;    ///< s.
  double spacing;  ///< In the data's units. It has 8 significant bits, so that node positions are exact.
  std::size_t window;

  GaussNodes(double gaussian_scale, double widest_step, std::size_t nodes) : scale(gaussian_scale), window(nodes) {
    int exponent = 0;
    const double fraction = std::frexp(widest_step * scale, &exponent);
    spacing = std::ldexp(std::floor(256 * fraction), exponent - 8);
  }

  /// h.
  [[nodiscard]] double step() const { return spacing / scale; }
  /// R.
  [[nodiscard]] double radius() const { return step() * static_cast<double>(window) / 2; }
  /// Whether node numbers stay exact for coordinates this large, and powers of the scale stay in range.
  [[nodiscard]] bool covers(double magnitude) const {
    return magnitude < 0x1p42 * spacing && scale > 1e-70 && scale < 1e70;
  }

  /// A window is centred on the middle of the interval between two nodes that holds the point.
  [[nodiscard]] double interval_of(double x) const { return std::floor(x / spacing); }
  /// From that middle, in units of the scale, to node k of the window.
  [[nodiscard]] double node(std::size_t k) const {
    return (static_cast<double>(k) - static_cast<double>(window - 1) / 2) * step();
  }
};

template <Number T>
HAWKES_INLINE T first_derivative_weight(const T& squared_offset) {
  return 4.0 * squared_offset - 2.0;
}

template <Number T>
HAWKES_INLINE T second_derivative_weight(const T& squared_offset) {
  return (16.0 * squared_offset - 40.0) * squared_offset + 8.0;
}

}  // namespace hawkes::detail
