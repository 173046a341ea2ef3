// The gamma law, which epidemiologists use for serial intervals.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/numeric/detail/gamma_ratio.hpp"

namespace hawkes {

/// g(u) = (k / m)^k u^(k - 1) exp(-k u / m) / Γ(k), with m = time_mean and k = time_shape.
///
/// The standard deviation is m / √k, and the usual scale is m / k. The mean takes the place of that scale because its
/// estimate is nearly independent of the shape's.
struct Gamma {
  static constexpr std::string_view name = "gamma";
  static auto parameters() { return std::array{Parameter{"time_mean", Unit::time}, Parameter{"time_shape"}}; }

  template <Number T>
  static auto log_density(const T& mean, const T& shape) {
    return [shape, power = shape - 1.0, rate = 1.0 / mean,
            at_mean = detail::log_gamma_peak(shape) - math::log(mean)](const auto& lag) {
      const auto z = rate * lag;
      return at_mean + (power * math::log(z) - shape * (z - 1.0));
    };
  }

  template <Number T>
  static auto cdf(const T& mean, const T& shape) {
    return [shape, rate = shape / mean](const auto& lag) {
      auto x = rate * lag;
      // The second term is a zero of the type of the lag, even where the lag is infinite.
      return detail::gamma_ratio<decltype(x)>(shape + math::select(0.0, 0.0, lag, 0.0), x);
    };
  }

  /// The density rises to its mode and falls from there.
  static auto log_tail_bound(double mean, double shape) {
    const double mode = shape >= 1 ? mean * std::max(1 - 1 / shape, 1e-100) : 0;
    return [mode, log_g = log_density(mean, shape)](double lag) { return log_g(std::max(lag, mode)); };
  }

  static auto sampler(double mean, double shape) {
    return [shape, scale = mean / shape](Random& random) { return scale * random.gamma(shape); };
  }
};

}  // namespace hawkes
