// A kernel that is flat up to a longest lag, such as an infectious period.
#pragma once

#include <array>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/kernels/sum.hpp"

namespace hawkes {

/// g(u) = 1 / s for 0 < u <= s, with s = time_scale.
///
/// The likelihood jumps wherever s passes the lag of a pair. Estimators search over it without derivatives, which takes
/// some hundreds of evaluations, so fix it if it is known.
struct Uniform {
  static constexpr std::string_view name = "uniform";
  static constexpr bool decreasing = true;
  static constexpr bool jumps = true;
  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}}; }

  template <Number T>
  static auto log_density(const T& scale) {
    return [scale, height = -math::log(scale)](const auto& lag) {
      return math::select(scale, lag, -detail::infinity, height);
    };
  }

  template <Number T>
  static auto cdf(const T& scale) {
    return [scale, slope = 1.0 / scale](const auto& lag) { return math::select(lag, scale, slope * lag, 1.0); };
  }

  static auto sampler(double scale) {
    return [scale](Random& random) { return scale * random.uniform(); };
  }
};

}  // namespace hawkes
