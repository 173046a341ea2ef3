// Omori's law with a tail that ends.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <vector>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/kernels/detail/power_mixture.hpp"
#include "hawkes/numeric/detail/incomplete_gamma.hpp"

namespace hawkes {

/// g(u) is proportional to exp(-u / τ) (u + s)^-(k + 1), with s = time_scale, k = time_shape and τ = time_taper.
///
/// Omori's exponent is p = k + 1. The taper keeps the integral finite, so k may be 0 or negative, down to -1, where the
/// kernel is an exponential. Earthquake catalogues often have p below 1, which PowerLaw cannot.
struct TaperedOmori {
  static constexpr std::string_view name = "tapered-omori";
  static constexpr bool decreasing = true;
  static constexpr std::size_t cutoff = 2;
  static auto parameters() {
    return std::array{Parameter{"time_scale", Unit::time},
                      Parameter{"time_shape", Unit::none, Domain::non_negative, 0.1, -1},
                      Parameter{"time_taper", Unit::time}};
  }

  template <Number T>
  static auto log_density(const T& scale, const T& shape, const T& taper) {
    const T peak = -math::log(scale * mass(scale, shape, taper));
    return [rate = 1.0 / scale, power = shape + 1.0, slope = -1.0 / taper, peak](const auto& lag) {
      return peak + slope * lag - power * math::log1p(rate * lag);
    };
  }

  /// Early lags are integrated from 0 and late ones from infinity, so that neither loses digits.
  template <Number T>
  static auto cdf(const T& scale, const T& shape, const T& taper) {
    const T start = scale / taper;
    const T low = math::select(start, detail::gamma_switch, start, detail::gamma_switch);
    return [a = -shape, start, low, growth = math::exp(low), rate = 1.0 / taper,
            inverse = 1.0 / mass(scale, shape, taper)](const auto& lag) {
      const auto width = rate * lag;
      using R = std::remove_const_t<decltype(width)>;
      const R end = start + width;
      const R zero = R(0.0 * width);
      const auto early = [&] {
        const R covered = math::select(end, detail::gamma_switch, width, 0.0);
        return growth * inverse * detail::gamma_between(R(a + zero), R(low + zero), covered);
      };
      const auto late = [&] {
        const R fraction =
            detail::gamma_fraction(R(a + zero), R(math::select(end, detail::gamma_switch, detail::gamma_switch, end)));
        const R left = inverse * math::exp(a * math::log1p(width / start) - width) * fraction;
        return math::select(1.0, left, 0.0, 1.0 - left);
      };
      if constexpr (std::floating_point<R>) {
        return !(lag < 1e300 / rate) ? 1 : end < detail::gamma_switch ? std::min(early(), 1.0) : late();
      } else {
        return math::select(end, detail::gamma_switch, early(), late());
      }
    };
  }

  /// Those of the power law, each faster by 1 / τ.
  template <Number T>
  static std::vector<ExponentialTerm<T>> exponentials(LagRange range, const T& scale, const T& shape, const T& taper) {
    // Beyond this the taper underflows.
    range.longest = std::clamp(750 * detail::value_of(taper), range.shortest, range.longest);
    const T power = shape + 1.0;
    auto terms = detail::power_mixture(
        range, scale, power,
        T(-math::log(scale * mass(scale, shape, taper)) - power * math::log1p(range.shortest / scale)));
    for (auto& term : terms) term.rate = term.rate + 1.0 / taper;
    return terms;
  }

  /// By rejection: under the power law up to τ, and under the taper from there. Over a quarter of the draws are kept.
  static auto sampler(double scale, double shape, double taper) {
    const double span = std::log1p(taper / scale);
    const double rise = std::expm1(-shape * span);
    const double body = scale * span * detail::relative_expm1(-shape * span);
    const double tail = taper * std::exp(-1 - (shape + 1) * span);
    return [=](Random& random) {
      for (;;) {
        if (random.uniform() * (body + tail) < body) {
          const double u = random.uniform();
          const double lag = scale * std::expm1(rise != 0 ? -std::log1p(u * rise) / shape : u * span);
          if (random.exponential() * taper > lag) return lag;
        } else {
          const double beyond = taper * random.exponential();
          if (random.exponential() > (shape + 1) * std::log1p(beyond / (scale + taper))) return taper + beyond;
        }
      }
    };
  }

 private:
  /// The integral of exp(-u / τ) (1 + u / s)^-(k + 1) over u / s.
  template <Number T>
  __attribute__((noinline)) static T mass(const T& scale, const T& shape, const T& taper) {
    return detail::scaled_gamma(T(-shape), T(scale / taper));
  }
};

}  // namespace hawkes
