// How much of the spectral radius of a fit with many types is noise.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <vector>

#include "hawkes/multivariate/detail/fixed_values.hpp"
#include "hawkes/multivariate/detail/radius.hpp"
#include "hawkes/numeric/detail/normal.hpp"

namespace hawkes::detail {

/// A weight cannot be negative, so noise only ever adds to it, and over K² pairs that adds up. This takes the lesser of
/// two measures of it: the radius of the weights that noise would give on average, and the fall in the radius without
/// the weights that are within three standard errors of 0. `at` has its whole curvature. A `screened` layout lacks the
/// pairs on which noise gave nothing, so the others' own weights stand for the average.
inline double radius_from_noise(const TypedEngine& engine, const TypedExpansion& at, const FixedValues& fixed,
                                double radius, double l1, bool screened) {
  const TypedLayout& layout = engine.layout();
  Vector clear = at.values;
  Vector noise(layout.size());
  // The weights of a flexible kernel move together.
  const Vector along = engine.roughness ? engine.roughness->common : Vector{1};
  layout.each_pair([&](Index /*source*/, Index k, std::size_t first) {
    const Square& curvature = at.shares[k].curvature;
    for (std::size_t position = first; position < first + layout.terms && first < layout.border();
         position += along.size()) {
      // That of this weight alone, once the target's background has adjusted.
      const std::size_t a = position - layout.first[k];
      double information = 0;
      for (std::size_t s = 0; s < along.size(); ++s)
        information += along[s] * dot(curvature.row(a + s, a + along.size()).subspan(a), along);
      if (!layout.tied_backgrounds)
        information -= std::pow(dot(curvature.row(0, a + along.size()).subspan(a), along), 2) / curvature(0, 0);
      const double sd = information > 1e-100 ? 1 / std::sqrt(information) : 0;
      const double weight = std::accumulate(&at.values[position], &at.values[position] + along.size(), 0.0);
      if (fixed.has(position) || (sd > 0 && weight > 3 * sd)) continue;
      std::fill_n(&clear[position], along.size(), 0.0);
      // The mean of a normal estimate that the penalty shrinks, and that is then cut off at 0.
      const double z = l1 * sd;
      const double mean = sd * (std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) - z * normal_cdf(-z));
      noise[position] = sd > 0 && !screened ? std::max(0.0, mean) : weight;
    }
  });
  const Vector fertility = mean_fertility(engine, at.values);
  return std::min(radius_in(engine, noise, fertility), radius - radius_in(engine, clear, fertility));
}

inline void warn_if_overfit(std::vector<Warning>& warnings, double noise, double radius, double weights, double l1) {
  if (noise < 0.1 || noise < radius / 4) return;
  warn(warnings, "overfit",
       {"noise alone would give about ", format_number(noise, 2), " of the spectral radius of ",
        format_number(radius, 3), ", as there are too few events for ", weights, " weights; ",
        l1 > 0 ? "raise the penalty on them" : "put a penalty on them"},
       {{"l1", l1 > 0 ? format_number(2 * l1, 3) : "auto"}});
}

}  // namespace hawkes::detail
