#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <vector>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/kernels/detail/power_mixture.hpp"

namespace hawkes {

/// Omori's law: g(u) = (k / s) (1 + u / s)^-(k + 1), with s = time_scale and k = time_shape.
struct PowerLaw {
  static constexpr std::string_view name = "power-law";
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}, Parameter{"time_shape"}}; }

  template <Number T>
  static auto log_density(const T& scale, const T& shape) {
    return [rate = 1.0 / scale, power = shape + 1.0, peak = math::log(shape / scale)](const auto& lag) {
      return peak - power * math::log1p(rate * lag);
    };
  }

  template <Number T>
  static auto cdf(const T& scale, const T& shape) {
    return
        [rate = 1.0 / scale, power = -shape](const auto& lag) { return -math::expm1(power * math::log1p(rate * lag)); };
  }

  template <Number T>
  static std::vector<ExponentialTerm<T>> exponentials(const LagRange& range, const T& scale, const T& shape) {
    return detail::power_mixture(range, scale, shape + 1.0, log_density(scale, shape)(range.shortest));
  }

  static auto sampler(double scale, double shape) {
    return [scale, inverse = 1 / shape](Random& random) { return scale * std::expm1(inverse * random.exponential()); };
  }
};

}  // namespace hawkes
