#pragma once

#include <array>
#include <numbers>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// f(r) = exp(-r² / 2s²) / 2πs², with s = space_scale.
struct Gaussian {
  static constexpr std::string_view name = "gaussian";
  static constexpr bool planar = true;
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"space_scale", Unit::length}}; }

  template <Number T>
  static auto log_density(const T& scale) {
    const T peak = -std::log(2 * std::numbers::pi) - 2.0 * math::log(scale);
    return [slope = -0.5 / (scale * scale), peak](const auto& r2) { return peak + slope * r2; };
  }

  template <Number T>
  static auto cdf(const T& scale) {
    return [slope = -0.5 / (scale * scale)](const auto& r2) { return -math::expm1(slope * r2); };
  }

  static auto sampler(double scale) {
    return [mean = 2 * scale * scale](Random& random) { return mean * random.exponential(); };
  }
};

}  // namespace hawkes
