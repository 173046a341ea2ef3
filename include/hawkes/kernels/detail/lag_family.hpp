// A temporal kernel as a family of distributions, to choose starting points from and to judge estimates by.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/kernels/exponential.hpp"
#include "hawkes/kernels/power_law.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

struct LagShape {
  double median = 0;
  /// The logarithm of the ratio of the quartiles: 1.57 for an exponential, and near 0 for a sharp delay.
  double spread = 0;

  static LagShape of(const Distribution& lags) {
    return {lags.quantile(0.5), std::log(lags.quantile(0.75) / lags.quantile(0.25))};
  }

  /// A peak that sits on a few chance pairs, or on one multiple of the step in which times were recorded, raises the
  /// likelihood without bound as it narrows. `children` is the number of events that the kernel explains.
  [[nodiscard]] bool is_spike(double time_step, double children) const {
    return spread < 1e-7 || (spread < 0.005 && children > 0.5 && children < 4) ||
           (spread < 0.1 && spread * median < time_step / 2);
  }

  /// Whether searches from the two would probably end at one maximum.
  [[nodiscard]] bool is_near(const LagShape& other) const {
    return std::abs(std::log(median / other.median)) < 1.2 * std::min({spread, other.spread, 2.0}) &&
           std::abs(std::log(spread / other.spread)) < 1.6;
  }

  /// Whether it changes the rate no faster than a trend over this window does.
  [[nodiscard]] bool is_slow(double window) const { return median > window / 30 && spread > 0.3; }

  /// In nats, what the best of the many places that so narrow a peak could sit gains by chance.
  [[nodiscard]] double chance_gain() const { return spread < 0.8 ? 2 * std::log(0.8 / spread) : 0; }

  /// What to take off a maximum with this shape before it is compared with a higher one.
  [[nodiscard]] double discount_beside(const LagShape& best) const {
    return std::max(0.0, chance_gain() - best.chance_gain());
  }
};

/// In its members, `values` begins with the kernel's own, and `free` says which of those may be changed.
struct LagFamily {
  using Numbers = std::vector<double>;

  std::vector<Parameter> parameters;
  Function<Distribution(std::span<const double>)> at;
  bool delayed = false;               ///< Whether it can peak after a lag of 0.
  bool recursive = false;             ///< Whether its sums in time alone cost the same at any scale.
  bool jumps = false;                 ///< Whether a likelihood jumps as its scales change.
  std::optional<std::size_t> cutoff;  ///< The duration that ends a long tail. It does not count as a scale.

  bool power_law = false;  ///< Whether it is PowerLaw, whose exponent cannot go below 1.
  bool exponential = false;

  LagFamily() = default;

  template <class T>
  requires(!std::same_as<T, LagFamily> && TemporalKernel<T>) explicit LagFamily(const T& kernel)
      : at([kernel](std::span<const double> values) { return make_distribution(kernel, values.data()); }),
        delayed(!Decreasing<T>),
        recursive(Has<T, AsExponentials, double, LagRange>),
        jumps(Jumping<T>),
        power_law(std::same_as<T, PowerLaw>),
        exponential(std::same_as<T, Exponential>) {
    for (const Parameter& parameter : kernel.parameters()) parameters.push_back(parameter);
    if constexpr (requires { T::cutoff; }) cutoff = T::cutoff;
  }

  [[nodiscard]] bool is_scale(std::size_t k) const {
    return is_logged(parameters[k]) && k != cutoff &&
           (parameters[k].unit == Unit::time || parameters[k].unit == Unit::rate);
  }

  [[nodiscard]] bool is_shape(std::size_t k) const {
    return is_logged(parameters[k]) && parameters[k].unit == Unit::none;
  }

  [[nodiscard]] HAWKES_API std::vector<std::string> shape_names() const;

  /// Every free duration becomes `lag`, and every free rate its inverse.
  [[nodiscard]] HAWKES_API Numbers scaled(Numbers values, const std::vector<bool>& free, double lag) const;

  /// The values themselves, then with each free shape in turn multiplied by each factor, and with an earlier cutoff.
  [[nodiscard]] HAWKES_API std::vector<Numbers> reshaped(const Numbers& values, const std::vector<bool>& free,
                                                         std::span<const double> factors) const;

  /// The member that comes nearest to a median and a spread.
  [[nodiscard]] HAWKES_API Numbers nearest(const Numbers& values, const std::vector<bool>& free,
                                           const LagShape& wanted) const;
};

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/kernels/detail/lag_family_impl.hpp"
#endif
