#pragma once

#include <array>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// A rate that starts at initial_rate and settles to background_rate at the pace of the temporal kernel:
/// λ + (λ₀ - λ) exp(-(t - start) / time_scale). It stands in for the events before the window.
///
/// With several terms, a flexible kernel or a kernel without a time_scale, there is no one time scale to share, so it
/// has its own background_time_scale.
struct DecayingBackground {
  static constexpr std::string_view name = "decaying";
  static constexpr std::array<std::string_view, 1> shared{"time_scale"};
  static auto parameters() {
    return std::array{Parameter{"background_rate", Unit::rate}, Parameter{"initial_rate", Unit::rate},
                      Parameter{"time_scale", Unit::time}};
  }

  template <Number T>
  static auto rate(const T& level, const T& initial, const T& scale) {
    return [level, initial, slope = -1.0 / scale](const auto& elapsed) {
      return initial * math::exp(slope * elapsed) - level * math::expm1(slope * elapsed);
    };
  }

  template <Number T>
  static auto cumulative(const T& level, const T& initial, const T& scale) {
    return [level, excess = (initial - level) * scale, slope = -1.0 / scale](const auto& elapsed) {
      return level * elapsed - excess * math::expm1(slope * elapsed);
    };
  }
};

}  // namespace hawkes
