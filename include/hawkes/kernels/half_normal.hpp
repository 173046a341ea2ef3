#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// g(u) = 2 φ(u; s), with s = time_scale. Mirrored about 0, it is the window of the smooth backgrounds.
struct HalfNormal {
  static constexpr std::string_view name = "half-normal";
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}}; }

  template <Number T>
  static auto log_density(const T& scale) {
    const T peak = 0.5 * std::log(2 / std::numbers::pi) - math::log(scale);
    return [slope = -0.5 / (scale * scale), peak](const auto& lag) { return peak + slope * (lag * lag); };
  }

  template <Number T>
  static auto cdf(const T& scale) {
    return [rate = (1 / std::numbers::sqrt2) / scale](const auto& lag) { return 1.0 - math::erfc(rate * lag); };
  }

  static auto sampler(double scale) {
    return [scale](Random& random) { return scale * std::abs(random.normal()); };
  }
};

}  // namespace hawkes
