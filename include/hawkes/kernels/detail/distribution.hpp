// A kernel at given parameter values, as a distribution to draw from.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The x in [low, high] at which an increasing function reaches `level`. With the function's slope it takes Newton
/// steps, and bisects when they leave the bracket.
inline double invert(const Function<double(double)>& function, const Function<double(double)>& log_slope, double level,
                     double low, double high, double x) {
  for (int iteration = 0; iteration < 2200; ++iteration) {
    const double excess = function(x) - level;
    (excess > 0 ? high : low) = x;
    const double step = log_slope && iteration < 20 ? excess * std::exp(-log_slope(x)) : infinity;
    // The error after a Newton step is about the square of the step.
    if (std::abs(step) <= 1e-8 * std::min(x, high - low) || excess == 0)
      return std::clamp(excess == 0 ? x : x - step, low, high);
    x = x - step > low && x - step < high ? x - step : low + (high - low) / 2;
    if (high - low <= 4e-16 * high) break;
  }
  return x;
}

using Values = std::span<const double>;

/// A distribution of lags, or of squared distances.
struct Distribution {
  Function<double(double)> cdf;
  Function<double(double)> log_density;     ///< For distances, it is over the plane.
  Function<double(double)> log_tail_bound;  ///< May be empty.
  Function<double(Random&)> sampler;        ///< May be empty.
  bool planar = false;
  std::array<double, 2> range = {};  ///< The lags or distances over which its shape is learnt; zeros for a formula.

  explicit operator bool() const { return static_cast<bool>(cdf); }

  [[nodiscard]] double mass_to(double x) const { return x > 0 ? cdf(x) : 0; }

  /// Infinite if the level is beyond every finite number.
  [[nodiscard]] HAWKES_API double quantile(double level) const;

  double draw(Random& random) const { return sampler ? sampler(random) : quantile(random.uniform()); }

  /// Given that it lies from `low` to `high`, where the distribution function is `from` and `to`.
  double draw_between(Random& random, double low, double high, double from, double to) const {
    const double u = random.uniform();
    return invert(cdf, log_density, from + u * (to - from), low, high, low + u * (high - low));
  }

  /// The same law, and far faster where the density changes little over the range, as it does for an old parent.
  double draw_in_tail(Random& random, double low, double high, double from, double to) const {
    const double bound = log_tail_bound ? log_tail_bound(low) : infinity;
    for (int attempt = 0; attempt < 2 && bound < infinity; ++attempt) {
      const double x = low + random.uniform() * (high - low);
      const double fall = bound - log_density(x);
      if (const double u = random.uniform(); u < 1 - fall || u < std::exp(-fall)) return x;
    }
    return draw_between(random, low, high, from, to);
  }
};

/// The mixture of some distributions, in proportion to their weights, or evenly if those are all 0.
HAWKES_API Distribution mixture_of(List<Distribution> parts, std::vector<double> weights);

inline Distribution make_distribution(const NoSpace& /*none*/, const double* /*values*/) { return {}; }

template <Kernel K>
Distribution make_distribution(const K& kernel, const double* values) {
  Distribution distribution{call<Cdf>(kernel, values), call<LogDensity>(kernel, values), {}, {}, Planar<K>};
  if constexpr (Has<K, DirectSampler>) distribution.sampler = call<DirectSampler>(kernel, values);
  if constexpr (Decreasing<K>) distribution.log_tail_bound = distribution.log_density;
  if constexpr (Has<K, LogTailBound>) distribution.log_tail_bound = call<LogTailBound>(kernel, values);
  return distribution;
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/kernels/detail/distribution_impl.hpp"
#endif
