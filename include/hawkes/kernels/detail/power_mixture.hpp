// A power law in time as a sum of exponentials.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes::detail {

/// The trapezoid rule's relative error at step h is 2 |Γ(p + 2πi / h)| / Γ(p). This finds, by Stirling's formula, the
/// step that brings its logarithm to -depth.
inline double trapezoid_step(double p, double depth) {
  double w = 4;
  while (w < 1e4 && (p - 0.5) * std::log(std::hypot(p, w) / p) - w * std::atan2(w, p) > -depth) w *= 1.03;
  return 2 * std::numbers::pi / w;
}

/// The multiple of (scale + u)^-power whose logarithm at the shortest lag is `reference`.
///
/// With p for the power, (s + u)^-p is proportional to the integral of r^p exp(-r (s + u)) over log r. This is the
/// trapezoid rule for it in x, where r = exp(x - exp(-x)) / (s + longest lag); the inner exponential shortens the tail
/// of slow rates. The rates do not depend on the parameters, so derivatives need no further sums.
template <Number T>
std::vector<ExponentialTerm<T>> power_mixture(const LagRange& range, const T& scale, const T& power,
                                              const T& reference) {
  const double s = value_of(scale);
  const double p = value_of(power);
  if (p * std::log1p(range.longest / s) < 0.1 * range.tolerance && p < 1e-6)
    return {{math::exp(reference), 0.0 * scale}};
  // Two more powers of r than the value needs keep the second derivatives accurate.
  const double depth = std::log(8 / range.tolerance);
  const double step = trapezoid_step(std::max(p, 1.0) + 0.5, depth);
  const double slowest = std::max(1.0, p / 4) / (s + range.longest);
  const double fastest = (p + 2 + depth + std::sqrt(2 * (p + 2) * depth)) / (s + range.shortest);

  std::vector<ExponentialTerm<T>> terms;
  T total = 0.0 * reference;
  for (double x = -std::log(std::max(1.0, depth / p)) - step; terms.size() < 1000; x += step) {
    const double rate = slowest * std::exp(x - std::exp(-x));
    if (rate > fastest) break;
    // Scaled by the integrand's peak, so that nothing overflows.
    const double log_y = x - std::exp(-x) + std::log(slowest * (s + range.shortest) / p);
    const T weight = (1 + std::exp(-x)) * math::exp(power * log_y - rate * scale + p);
    total = total + weight * std::exp(-rate * range.shortest);
    // Under a small power many rates are too slow to tell from 0, and share a term.
    if (p < 1 && !terms.empty() && rate * range.longest < 1e-3 * range.tolerance) {
      terms.back().weight = terms.back().weight + weight;
    } else {
      terms.push_back({weight, 0.0 * scale + rate});
    }
  }
  // Matching the density at the shortest lag supplies the constant, 1 / Γ(p), and its derivatives.
  const T factor = math::exp(reference) / total;
  for (auto& term : terms) term.weight = term.weight * factor;
  return terms;
}

}  // namespace hawkes::detail
