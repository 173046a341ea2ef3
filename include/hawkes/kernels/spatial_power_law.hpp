#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// f(r) = q / (πs²) · (1 + r² / s²)^-(q + 1), with s = space_scale and q = space_shape.
struct SpatialPowerLaw {
  static constexpr std::string_view name = "power-law";
  static constexpr bool planar = true;
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"space_scale", Unit::length}, Parameter{"space_shape"}}; }

  template <Number T>
  static auto log_density(const T& scale, const T& shape) {
    const T peak = math::log(shape / std::numbers::pi) - 2.0 * math::log(scale);
    return [rate = 1.0 / (scale * scale), power = shape + 1.0, peak](const auto& r2) {
      return peak - power * math::log1p(rate * r2);
    };
  }

  template <Number T>
  static auto cdf(const T& scale, const T& shape) {
    return [rate = 1.0 / (scale * scale), power = -shape](const auto& r2) {
      return -math::expm1(power * math::log1p(rate * r2));
    };
  }

  static auto sampler(double scale, double shape) {
    return [unit = scale * scale, inverse = 1 / shape](Random& random) {
      return unit * std::expm1(inverse * random.exponential());
    };
  }
};

}  // namespace hawkes
