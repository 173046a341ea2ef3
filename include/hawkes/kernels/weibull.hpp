#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// g(u) = (k / s) (u / s)^(k - 1) exp(-(u / s)^k), with s = time_scale and k = time_shape.
struct Weibull {
  static constexpr std::string_view name = "weibull";
  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}, Parameter{"time_shape"}}; }

  template <Number T>
  static auto log_density(const T& scale, const T& shape) {
    return [shape, log_scale = math::log(scale), log_shape = math::log(shape)](const auto& lag) {
      const auto log_lag = math::log(lag);
      const auto z = shape * (log_lag - log_scale);
      return (log_shape - log_lag) + (z - math::exp(z));
    };
  }

  template <Number T>
  static auto cdf(const T& scale, const T& shape) {
    return [shape, log_scale = math::log(scale)](const auto& lag) {
      return -math::expm1(-math::exp(shape * (math::log(lag) - log_scale)));
    };
  }

  /// The density rises to its mode and falls from there.
  static auto log_tail_bound(double scale, double shape) {
    const double mode = shape > 1 ? scale * std::pow(1 - 1 / shape, 1 / shape) : 0;
    return [mode, log_g = log_density(scale, shape)](double lag) { return log_g(std::max(lag, mode)); };
  }

  static auto sampler(double scale, double shape) {
    return [scale, inverse = 1 / shape](Random& random) { return scale * std::pow(random.exponential(), inverse); };
  }
};

}  // namespace hawkes
