#pragma once

#include <array>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// background_rate events per unit of time, spread evenly over the area.
struct ConstantBackground {
  static constexpr std::string_view name = "constant";
  static auto parameters() { return std::array{Parameter{"background_rate", Unit::rate, Domain::non_negative}}; }

  template <Number T>
  static auto rate(const T& level) {
    return [level](const auto& /*elapsed*/) { return level; };
  }

  template <Number T>
  static auto cumulative(const T& level) {
    return [level](const auto& elapsed) { return level * elapsed; };
  }
};

}  // namespace hawkes
