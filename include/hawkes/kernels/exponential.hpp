#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/kernels/sum.hpp"

namespace hawkes {

/// g(u) = exp(-u / s) / s, with s = time_scale.
struct Exponential {
  static constexpr std::string_view name = "exponential";
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}}; }

  template <Number T>
  static auto log_density(const T& scale) {
    return [slope = -1.0 / scale, peak = -math::log(scale)](const auto& lag) { return peak + slope * lag; };
  }

  template <Number T>
  static auto cdf(const T& scale) {
    return [slope = -1.0 / scale](const auto& lag) { return -math::expm1(slope * lag); };
  }

  template <Number T>
  static std::vector<ExponentialTerm<T>> exponentials(const LagRange& /*range*/, const T& scale) {
    return {{1.0 / scale, 1.0 / scale}};
  }

  static auto sampler(double scale) {
    return [scale](Random& random) { return scale * random.exponential(); };
  }
};

/// `Exponentials{3}` is a trigger with three time scales.
using Exponentials = Repeated<Exponential>;

}  // namespace hawkes
