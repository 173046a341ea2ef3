// Background factors as a user writes them.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <string_view>

#include "support/test.hpp"
#include "weekly.hpp"

/// exp(growth · t / 100), in the time since the window's start, with its integral.
struct Growth {
  static constexpr std::string_view name = "growth";
  static auto parameters() { return std::array{Parameter{"growth", Unit::none, Domain::positive, 1}}; }

  template <Number T>
  static auto rate(const T& growth) {
    return [growth](const auto& t) { return math::exp(growth * (t / 100)); };
  }

  template <Number T>
  static auto cumulative(const T& growth) {
    return [growth](const auto& t) { return 100 * math::expm1(growth * (t / 100)) / growth; };
  }
};

/// exp(trend · t / 100), of either sign, with no closed form.
struct Drift {
  static constexpr std::string_view name = "trend";
  static auto parameters() { return std::array{Parameter{"trend", Unit::none, Domain::real, 0}}; }

  template <Number T>
  static auto rate(const T& trend) {
    return [trend](const auto& t) { return math::exp(trend * (t / 100)); };
  }
};

/// A peak 50 high and 0.1 wide at a given time, with no closed form.
struct Holiday {
  static constexpr std::string_view name = "holiday";
  static auto parameters() { return std::array{Parameter{"holiday", Unit::time}}; }

  template <Number T>
  static auto rate(const T& day) {
    return [day](const auto& t) { return 1.0 + 50.0 * math::exp(-50.0 * (t - day) * (t - day)); };
  }
};

/// k · t^(k - 1), which has a pole at the start for k below 1.
struct Ageing {
  static constexpr std::string_view name = "ageing";
  static auto parameters() { return std::array{Parameter{"ageing"}}; }

  template <Number T>
  static auto rate(const T& k) {
    return [k](const auto& t) { return k * math::pow(t, k - 1.0); };
  }
};

/// A round town in the middle of the ten by ten square.
struct OneTown {
  static constexpr std::string_view name = "town";
  static double density(double x, double y) {
    return std::exp(-((x - 5) * (x - 5) + (y - 5) * (y - 5)) / 8) / (8 * std::numbers::pi);
  }
  static std::array<double, 2> draw(Random& random) { return {5 + 2 * random.normal(), 5 + 2 * random.normal()}; }
};
