// A kernel of the user's own: the delay to a child is log-normal.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string_view>

#include <hawkes/kernels/concepts.hpp>

struct LogNormal {
  static constexpr std::string_view name = "log-normal";

  static auto parameters() {
    return std::array{hawkes::Parameter{"time_median", hawkes::Unit::time}, hawkes::Parameter{"time_spread"}};
  }

  template <hawkes::Number T>
  static auto log_density(const T& median, const T& spread) {
    const T peak = -hawkes::math::log(spread * std::sqrt(2 * std::numbers::pi));
    return [peak, centre = hawkes::math::log(median), sharpness = 1.0 / spread](const auto& lag) {
      const auto log_lag = hawkes::math::log(lag);
      const auto z = (log_lag - centre) * sharpness;
      return peak - log_lag - 0.5 * z * z;
    };
  }

  template <hawkes::Number T>
  static auto cdf(const T& median, const T& spread) {
    return [centre = hawkes::math::log(median), width = spread * std::numbers::sqrt2](const auto& lag) {
      return 0.5 * hawkes::math::erfc((centre - hawkes::math::log(lag)) / width);
    };
  }

  // Optional. The density falls from its mode on, so sums can stop early.
  static auto log_tail_bound(double median, double spread) {
    return [mode = median * std::exp(-spread * spread), log_g = log_density(median, spread)](double lag) {
      return log_g(std::max(lag, mode));
    };
  }
};
