// Gauss and adaptive Gauss-Kronrod quadrature.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <utility>

namespace hawkes::detail {

/// The 15-point Kronrod rule on one interval, with the 7-point Gauss rule inside it.
struct KronrodRule {
  static constexpr std::size_t size = 15;
  std::array<double, size> node{};
  std::array<double, size> weight{};
  std::array<double, size> excess{};  ///< Over the Gauss weight: the sum with these estimates the error.

  KronrodRule(double from, double to) {
    constexpr std::array<double, 8> nodes{
        0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
        0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0};
    constexpr std::array<double, 8> kronrod{0.022935322010529225, 0.063092092629978553, 0.104790010322250184,
                                            0.140653259715525919, 0.169004726639267903, 0.190350578064785410,
                                            0.204432940075298892, 0.209482141084727828};
    constexpr std::array<double, 8> gauss{0, 0.129484966168869693, 0, 0.279705391489276668,
                                          0, 0.381830050505118945, 0, 0.417959183673469388};
    const double half = (to - from) / 2;
    for (std::size_t k = 0; k < size; ++k) {
      const std::size_t mirrored = std::min(k, size - 1 - k);
      node[k] = from + half * (k < 8 ? 1 - nodes[mirrored] : 1 + nodes[mirrored]);
      weight[k] = half * kronrod[mirrored];
      excess[k] = half * (kronrod[mirrored] - gauss[mirrored]);
    }
  }
};

/// A Gauss-Legendre rule on [0, 1].
struct GaussRule {
  static constexpr std::size_t most = 16;
  std::size_t size = 0;
  std::array<double, most> node{};
  std::array<double, most> weight{};

  /// With 1 to `most` nodes. They are the roots of a Legendre polynomial, by Newton's method.
  static const GaussRule& of(std::size_t size) {
    static const std::array<GaussRule, most + 1> rules = [] {
      std::array<GaussRule, most + 1> all;
      for (std::size_t count = 1; count <= most; ++count) {
        while (all[count].size < count) all[count].add_root(static_cast<double>(count));
      }
      return all;
    }();
    return rules[size];
  }

 private:
  void add_root(double degree) {
    double x = -std::cos(std::numbers::pi * (static_cast<double>(size) + 0.75) / (degree + 0.5));
    double slope = 1;
    for (int iteration = 0; iteration < 8; ++iteration) {
      double value = x;
      double before = 1;
      for (int n = 1; n < degree; ++n) before = std::exchange(value, ((2 * n + 1) * x * value - n * before) / (n + 1));
      slope = degree * (before - x * value) / (1 - x * x);
      x -= value / slope;
    }
    node[size] = (1 + x) / 2;
    weight[size++] = 1 / ((1 - x * x) * slope * slope);
  }
};

/// Integrates a non-negative function from `from` to `to`, both at least 0, whose fastest change is a decay from 0 over
/// `scale`. Pieces grow geometrically, so that the nodes cannot miss that decay, and each is halved until its error
/// estimate is within the tolerance of its integral plus `least`.
///
/// `evaluate(rule)` returns the function at the rule's nodes. `accept(rule)` follows it if the piece is kept.
template <std::invocable<const KronrodRule&> Evaluate, std::invocable<const KronrodRule&> Accept>
double integrate_decay(double from, double to, double scale, double tolerance, double least, const Evaluate& evaluate,
                       const Accept& accept) {
  double total = 0;
  std::array<double, 40> ends;
  while (from < to) {
    ends[0] = std::min(to, std::max({4 * scale, 6 * from, 1e-12 * to}));
    for (std::size_t depth = 1; depth > 0;) {
      const KronrodRule rule(from, ends[depth - 1]);
      const std::array<double, KronrodRule::size> values = evaluate(rule);
      const double integral = std::inner_product(values.begin(), values.end(), rule.weight.begin(), 0.0);
      const double error = std::abs(std::inner_product(values.begin(), values.end(), rule.excess.begin(), 0.0));
      if (error > tolerance * (integral + least) && depth < ends.size()) {
        ends[depth] = (from + ends[depth - 1]) / 2;
        ++depth;
        continue;
      }
      accept(rule);
      total += integral;
      from = ends[--depth];
    }
  }
  return total;
}

}  // namespace hawkes::detail
