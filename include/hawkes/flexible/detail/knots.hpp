// Moves a flexible kernel's knots to where a rough fit needs them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "hawkes/engine/detail/rough_fit.hpp"
#include "hawkes/flexible/detail/first_knots.hpp"
#include "hawkes/flexible/detail/flexible_part.hpp"

namespace hawkes::detail {

/// A third of the knots stay evenly spread in the logarithm. The others go by the cube root of the curvature of the
/// kernel's density on that axis, which evens out a spline's error, so a narrow bump gets many.
inline Vector knots_for(const Distribution& kernel, const Vector& knots, AxisRange range) {
  // Room that the kernel does not need would only collect false mass.
  const double last = kernel.quantile(0.995);
  const double top = std::clamp(1.4 * (kernel.planar ? std::sqrt(last) : last), knots[6], knots.back());
  Vector points(knots.begin() + 1, std::lower_bound(knots.begin(), knots.end(), top));
  points.push_back(top);
  const auto cdf = [&](double at) { return kernel.cdf(kernel.planar ? at * at : at); };
  const std::size_t count = points.size() - 1;
  const auto width = [&](std::size_t k) { return std::log(points[k + 1] / points[k]); };
  const auto height = [&](std::size_t k) { return (cdf(points[k + 1]) - cdf(points[k])) / width(k); };
  const auto slope = [&](std::size_t k) { return 2 * (height(k + 1) - height(k)) / (width(k) + width(k + 1)); };
  const auto bend = [&](std::size_t k) {
    k = std::clamp<std::size_t>(k, 1, count - 2);
    return std::cbrt(std::abs(slope(k) - slope(k - 1)) / width(k) + 1e-30);
  };
  Vector even{0};
  Vector bent{0};
  for (std::size_t k = 0; k < count; ++k) {
    even.push_back(even.back() + width(k));
    bent.push_back(bent.back() + width(k) * (bend(k - (k > 0 ? 1 : 0)) + 2 * bend(k) + bend(k + 1)));
  }
  range.low = points.front();
  return spread_knots(range, knots.size() - 3, points, plus(even, 2 * even.back() / bent.back(), bent));
}

inline void place_knots(Recipe& recipe, Engine& engine, Values values) {
  const Recipe& before = engine.recipe();
  const std::size_t term = recipe.flexible_term;
  Knots& knots = recipe.setting.knots;
  if (!knots.lags.empty()) knots.lags = knots_for(before.lags(values, term), knots.lags, widest_lags(engine, 0));
  if (!knots.distances.empty())
    knots.distances = knots_for(before.squared_distances(values, term), knots.distances, widest_distances(engine));
  const Bases bases(knots);
  constexpr double floor = 1e-4;  // from which a search can still rise
  Vector slopes;
  if (bases.lags) add_slopes_like(before.lags(values, term), *bases.lags, floor, slopes);
  for (const Clusters::Kernel& kernel : flexible_kernels(before, values)) {
    if (bases.distances) add_slopes_like(kernel.squared_distance, *bases.distances, floor, slopes);
  }
  recipe.setting.rough_fit = named_values(recipe.map.all, values);
  const Positions places = slope_positions(recipe);
  for (std::size_t k = 0; k < places.size(); ++k)
    recipe.setting.rough_fit.set(recipe.map.all[places[k]].name, slopes[k]);
}

/// Whether a function with some of the mass stands so far above its neighbours that the true peak may be narrower.
inline bool has_sharp_peak(const Recipe& recipe, Values values) {
  const Bases bases = bases_of(recipe);
  const Vector slopes = pick(values, slope_positions(recipe));
  const FlexibleShape shape(bases, slopes);
  const auto sharp = [&](const Vector& shares, std::size_t first) {
    for (std::size_t k = 1; k + 1 < shares.size(); ++k) {
      const double before = slopes[first + k - 1];
      if (shares[k] > 0.05 && before > 0 && slopes[first + k] < 0 && before - slopes[first + k] > 1.4) return true;
    }
    return false;
  };
  const std::size_t middle = bases.profiles() / 2;
  return sharp(shape.inner, 0) || (bases.both() && sharp(shape.outer[middle], shape.first_slope(middle)));
}

inline Vector rough_knot_fit(Engine& engine) {
  constexpr int newton_steps = 8;
  const Recipe& recipe = engine.recipe();
  return rough_fit(engine, ordered_values(recipe.map.all, recipe.setting.rough_fit), engine.options().map_fixed,
                   newton_steps);
}

/// Places the knots for a fit on the engine's own, and again while those are too coarse for its peak.
inline void settle_knots(Recipe& recipe, Engine& engine, Values values) {
  constexpr int most_rounds = 3;
  place_knots(recipe, engine, values);
  bool sharp = has_sharp_peak(engine.recipe(), values);
  flexible_part(engine).sums.forget();  // so that only one table is held at a time
  for (int round = 1; round < most_rounds && sharp; ++round) {
    Engine finer(recipe, engine.events(), engine.options());
    const Vector found = rough_knot_fit(finer);
    place_knots(recipe, finer, found);
    sharp = has_sharp_peak(finer.recipe(), found);
  }
}

inline void learn_knots(Recipe& recipe, const Events& events, const LikelihoodOptions& options) {
  find_range(recipe, events, options);
  Engine engine(recipe, events, options);
  settle_knots(recipe, engine, rough_knot_fit(engine));
}

}  // namespace hawkes::detail
