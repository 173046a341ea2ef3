// Moves a flexible kernel's knots to where a rough fit needs them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "hawkes/estimation/detail/starts/rough_fit.hpp"
#include "hawkes/flexible/detail/first_knots.hpp"
#include "hawkes/flexible/detail/flexible_part.hpp"
#include "hawkes/flexible/detail/peaks.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// A third of the measure is even in the logarithm. The rest goes by the cube root of the curvature of the kernel's
/// density on that axis, which evens out a spline's error. It is given as it rises over the points.
inline Vector curved_measure(const Distribution& kernel, const Vector& points) {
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
  return plus(even, 2 * even.back() / bent.back(), bent);
}

/// Each peak takes some of the knots, at gaps that widen smoothly away from it. What lies beyond `end` is dropped.
inline Vector knots_for(const Distribution& kernel, const Vector& knots, AxisRange range, const List<Peak>& peaks,
                        double end) {
  // Room that the kernel does not need would only collect false mass.
  const double kept = end < infinity ? kernel.cdf(end) : 1;
  const auto length = [&](double level) {
    return kernel.planar ? std::sqrt(kernel.quantile(kept * level)) : kernel.quantile(kept * level);
  };
  const double last = length(0.995);
  double top = std::clamp(last + std::min(0.4 * last, 2 * (last - length(0.8))), knots[6], std::min(end, knots.back()));
  for (const Peak& peak : peaks) top = std::max(top, peak.ratio > 0 ? peak.centre + 6 * peak.sd : 0);
  Vector points(knots.begin() + 1, std::lower_bound(knots.begin(), knots.end(), top));
  points.push_back(top);
  Vector measure = curved_measure(kernel, points);
  range.low = points.front();
  if (peaks.empty()) return spread_knots(range, knots.size() - 3, points, measure);

  constexpr std::size_t parts = 64;
  const auto count = static_cast<double>(peaks.size());
  Vector fine;
  Vector spread;
  Vector gathered;
  for (std::size_t n = 0; n <= parts * (points.size() - 1); ++n) {
    const std::size_t k = std::min(n / parts, points.size() - 2);
    const double along = static_cast<double>(n - k * parts) / parts;
    fine.push_back(points[k] * std::pow(points[k + 1] / points[k], along));
    spread.push_back(std::lerp(measure[k], measure[k + 1], along));
    double& own = gathered.emplace_back();
    for (const Peak& peak : peaks) {
      const auto angle = [&](double at) { return std::atan((at - peak.centre) / (3.5 * peak.sd)); };
      own += (angle(fine.back()) - angle(points.front())) / (angle(top) - angle(points.front()));
    }
  }
  return spread_knots(range, knots.size() - 3, fine, plus(spread, 0.45 * spread.back() / std::sqrt(count), gathered));
}

/// Sets the recipe's knots and rough fit from values on the engine's. Returns whether they need another round.
inline bool place_knots(Recipe& recipe, Engine& engine, Values values) {
  const Recipe& before = engine.recipe();
  const std::size_t term = recipe.flexible_term;
  const Bases old = bases_of(before);
  const Positions places = slope_positions(recipe);
  const Vector old_slopes = pick(values, places);
  const FlexibleShape shape(old, old_slopes);
  std::array<List<Peak>, 2> peaks;
  peaks[old.lags ? 0 : 1] = peaks_of(old.inner(), shape.inner, old_slopes);
  if (const std::size_t middle = old.profiles() / 2; old.both())
    peaks[1] = peaks_of(*old.distances, shape.outer[middle], Values(old_slopes).subspan(shape.first_slope(middle)));
  const std::size_t total = recipe.map.triggers[term].ratio;
  // A false one costs only some knots.
  const List<Peak> missed = missed_peaks(engine, values, 4);
  double ratio = values[total];
  for (const Peak& peak : missed) {
    peaks[0].erase_if([&](const Peak& own) { return std::abs(own.centre - peak.centre) < 2 * own.sd; });
    peaks[0].push_back(peak);
    ratio += peak.ratio;
  }

  double end = infinity;
  if (!before.spatial) end = last_trough(*old.lags, shape.inner, old_slopes, values[total], engine.catalogue());
  peaks[0].erase_if([&](const Peak& peak) { return peak.ratio == 0 && peak.centre > end; });

  Knots& knots = recipe.setting.knots;
  if (old.lags) knots.lags = knots_for(before.lags(values, term), knots.lags, widest_lags(engine, 0), peaks[0], end);
  if (old.distances)
    knots.distances = knots_for(before.squared_distances(values, term), knots.distances, widest_distances(engine),
                                peaks[1], infinity);
  const Bases bases(knots);
  constexpr double floor = 1e-4;  // from which a search can still rise
  Vector slopes;
  if (bases.lags) {
    const Distribution lags = before.lags(values, term);
    Distribution raised = lags;
    raised.log_density = [&](double at) {
      double density = values[total] * std::exp(lags.log_density(at));
      for (const Peak& peak : missed)
        density += 0.4 * peak.ratio / peak.sd * std::exp(-std::pow((at - peak.centre) / peak.sd, 2) / 2);
      return ratio > 0 ? std::log(density / ratio) : lags.log_density(at);
    };
    add_slopes_like(raised, *bases.lags, floor, slopes);
  }
  for (const Clusters::Kernel& kernel : flexible_kernels(before, values)) {
    if (bases.distances) add_slopes_like(kernel.squared_distance, *bases.distances, floor, slopes);
  }
  recipe.setting.rough_fit = named_values(recipe.map.all, values);
  for (std::size_t k = 0; k < places.size(); ++k)
    recipe.setting.rough_fit.set(recipe.map.all[places[k]].name, slopes[k]);
  return ranges::any_of(peaks[0], &Peak::sharp) || ranges::any_of(peaks[1], &Peak::sharp);
}

inline Vector rough_knot_fit(Engine& engine) {
  constexpr int newton_steps = 8;
  const Recipe& recipe = engine.recipe();
  return rough_fit(engine, ordered_values(recipe.map.all, recipe.setting.rough_fit), engine.options().map_fixed,
                   newton_steps);
}

/// Places the knots for a fit on the engine's own, and again while those are too coarse for its peaks.
inline void settle_knots(Recipe& recipe, Engine& engine, Values values) {
  constexpr int most_rounds = 4;
  bool sharp = place_knots(recipe, engine, values);
  flexible_part(engine).sums.forget();  // so that only one table is held at a time
  for (int round = 1; round < most_rounds && sharp; ++round) {
    Engine finer(recipe, engine.events(), engine.options());
    sharp = place_knots(recipe, finer, rough_knot_fit(finer));
  }
}

inline void learn_knots(Recipe& recipe, const Events& events, const LikelihoodOptions& options) {
  find_range(recipe, events, options);
  Engine engine(recipe, events, options);
  settle_knots(recipe, engine, rough_knot_fit(engine));
}

}  // namespace hawkes::detail
