#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <vector>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// Omori's law: g(u) = (k / s) (1 + u / s)^-(k + 1), with s = time_scale and k = time_shape.
struct PowerLaw {
  static constexpr std::string_view name = "power-law";
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}, Parameter{"time_shape"}}; }

  template <Number T>
  static auto log_density(const T& scale, const T& shape) {
    return [rate = 1.0 / scale, power = shape + 1.0, peak = math::log(shape / scale)](const auto& lag) {
      return peak - power * math::log1p(rate * lag);
    };
  }

  template <Number T>
  static auto cdf(const T& scale, const T& shape) {
    return
        [rate = 1.0 / scale, power = -shape](const auto& lag) { return -math::expm1(power * math::log1p(rate * lag)); };
  }

  /// With p = k + 1, (s + u)^-p is proportional to the integral of r^p exp(-r (s + u)) over log r. This is the
  /// trapezoid rule for it in x, where r = exp(x - exp(-x)) / (s + longest lag); the inner exponential shortens the
  /// tail of slow rates. The rates do not depend on the parameters, so derivatives need no further sums.
  template <Number T>
  static std::vector<ExponentialTerm<T>> exponentials(const LagRange& range, const T& scale, const T& shape) {
    const double s = detail::value_of(scale);
    const double p = detail::value_of(shape) + 1;
    // Two more powers of r than the value needs keep the second derivatives accurate.
    const double depth = std::log(8 / range.tolerance);
    const double step = trapezoid_step(p + 0.5, depth);
    const double slowest = std::max(1.0, p / 4) / (s + range.longest);
    const double fastest = (p + 2 + depth + std::sqrt(2 * (p + 2) * depth)) / (s + range.shortest);

    std::vector<ExponentialTerm<T>> terms;
    const auto log_g = log_density(scale, shape);
    const T reference = log_g(range.shortest);
    T total = 0.0 * reference;
    for (double x = -std::log(std::max(1.0, depth / p)) - step; terms.size() < 1000; x += step) {
      const double rate = slowest * std::exp(x - std::exp(-x));
      if (rate > fastest) break;
      // Scaled by the integrand's peak, so that nothing overflows.
      const double y = rate * (s + range.shortest) / p;
      const T weight = (1 + std::exp(-x)) * math::exp((shape + 1.0) * std::log(y) - rate * scale + p);
      terms.push_back({weight, 0.0 * scale + rate});
      total = total + weight * std::exp(-rate * range.shortest);
    }
    // Matching the density at the shortest lag supplies the constant, 1 / Γ(p), and its derivatives.
    const T factor = math::exp(reference) / total;
    for (auto& term : terms) term.weight = term.weight * factor;
    return terms;
  }

  static auto sampler(double scale, double shape) {
    return [scale, inverse = 1 / shape](Random& random) { return scale * std::expm1(inverse * random.exponential()); };
  }

 private:
  /// The rule's relative error at step h is 2 |Γ(p + 2πi / h)| / Γ(p). This finds, by Stirling's formula, the step
  /// that brings its logarithm to -depth.
  static double trapezoid_step(double p, double depth) {
    double w = 4;
    while (w < 1e4 && (p - 0.5) * std::log(std::hypot(p, w) / p) - w * std::atan2(w, p) > -depth) w *= 1.03;
    return 2 * std::numbers::pi / w;
  }
};

}  // namespace hawkes
