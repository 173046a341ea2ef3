// A factor of the user's own: the background rises and falls over a week.
#pragma once

#include <array>
#include <numbers>
#include <string_view>

#include <hawkes/backgrounds/concepts.hpp>

struct Weekly {
  static constexpr std::string_view name = "weekly";
  static constexpr bool absolute_time = true;  // the week does not start afresh with each window

  static auto parameters() {
    return std::array{hawkes::Parameter{"week_swing", hawkes::Unit::none, hawkes::Domain::real, 0}};
  }

  template <hawkes::Number T>
  static auto rate(const T& swing) {
    return [swing](const auto& day) {
      return hawkes::math::exp(swing * hawkes::math::sin(2 * std::numbers::pi / 7 * day));
    };
  }
};
