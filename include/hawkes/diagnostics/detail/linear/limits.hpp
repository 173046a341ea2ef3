// Where the likelihood of a linear model has no maximum, or has maxima that mean nothing.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "hawkes/engine/detail/data_scales.hpp"
#include "hawkes/engine/detail/ratios.hpp"

namespace hawkes::detail {

/// As Likelihood's.
inline Parameters collapse_limits(Engine& engine) {
  Parameters limits;
  const ParameterMap& map = engine.map();
  const bool repeats = engine.recipe().spatial && engine.survey().repeats > 0;
  for (std::size_t k = map.first_trigger(); k < map.all.size() && repeats; ++k) {
    if (map.all[k].unit == Unit::length)
      limits.set(map.all[k].name, std::min(engine.survey().resolution, 1e-3 * DataScales(engine).extent) / 10);
  }
  for (const std::size_t k : map.borrowed) {
    if (engine.catalogue().longest_lag > 0) limits.set(map.all[k].name, 1e-6 * engine.catalogue().least_gap);
  }
  return limits;
}

/// The scales of the kernels that jump.
inline std::vector<std::string> jumping_scales(const Recipe& recipe) {
  std::vector<std::string> names;
  for (std::size_t t = 0; t < recipe.triggers.size(); ++t) {
    const LagFamily& family = recipe.triggers[t].lags;
    for (std::size_t k = 0; k < family.parameters.size() && family.jumps; ++k) {
      if (family.is_scale(k)) names.push_back(recipe.map.all[recipe.map.triggers[t].shape[k]].name);
    }
  }
  return names;
}

/// The shapes of any kernel that has narrowed to a spike, where the likelihood has no maximum.
inline std::vector<std::string> spiked_shapes(Engine& engine, Values values) {
  const ParameterMap& map = engine.map();
  std::vector<std::string> names;
  for (std::size_t t = 0; t < map.triggers.size(); ++t) {
    const LagFamily& family = engine.recipe().triggers[t].lags;
    if (!family.delayed) continue;
    const double share = map.ratio(values) > 0 ? values[map.triggers[t].ratio] / map.ratio(values) : 0;
    const double children =
        share * mean_branching_ratio(engine, values) * static_cast<double>(engine.catalogue().scored);
    if (!LagShape::of(engine.recipe().lags(values, t)).is_spike(engine.time_step().step, children)) continue;
    for (std::size_t k = 0; k < family.parameters.size(); ++k) {
      if (family.is_shape(k)) names.push_back(map.all[map.triggers[t].shape[k]].name);
    }
  }
  return names;
}

/// Whether each term has the same weight, lags and distances at two points, to a percent. A kernel with several
/// parameters can reach one limiting form, such as the exponential, by more than one route. In time alone only the
/// sum of the terms counts, since two terms with one scale can share their weight in any way.
inline bool same_trigger(const Engine& engine, Values a, Values b) {
  const Recipe& recipe = engine.recipe();
  const auto near = [](double x, double y) { return std::abs(x - y) <= 0.01 * std::abs(x + y) / 2; };
  const auto alike = [&](const Distribution& x, const Distribution& y) {
    constexpr std::array levels{0.1, 0.5, 0.9, 0.99};
    return std::all_of(levels.begin(), levels.end(), [&](double p) { return near(x.quantile(p), y.quantile(p)); });
  };
  if (!recipe.spatial) return near(recipe.map.ratio(a), recipe.map.ratio(b)) && alike(engine.lags(a), engine.lags(b));
  for (std::size_t t = 0; t < recipe.triggers.size(); ++t) {
    if (!near(a[recipe.map.triggers[t].ratio], b[recipe.map.triggers[t].ratio])) return false;
    if (!alike(recipe.lags(a, t), recipe.lags(b, t)) ||
        !alike(recipe.squared_distances(a, t), recipe.squared_distances(b, t)))
      return false;
  }
  return true;
}

/// As Likelihood's.
inline std::vector<std::string> unused_parameters(const ParameterMap& map, const Parameters& fixed) {
  std::vector<bool> unused(map.all.size());
  bool all = true;
  for (const ParameterMap::Trigger& trigger : map.triggers) {
    const std::string& ratio = map.all[trigger.ratio].name;
    const bool ruled_out = fixed.contains(ratio) && fixed[ratio] == 0;
    for (std::size_t n = 0; n < trigger.own; ++n) unused[trigger.shape[n]] = ruled_out;
    all = all && ruled_out;
  }
  for (std::size_t k = map.first_trigger(); k < unused.size() && all; ++k) unused[k] = true;
  // A background may share a scale with the kernel.
  for (const Positions& factor : map.factors) {
    for (const std::size_t k : factor) unused[k] = false;
  }
  std::vector<std::string> names;
  for (std::size_t k = 0; k < unused.size(); ++k) {
    if (unused[k] && !fixed.contains(map.all[k].name)) names.push_back(map.all[k].name);
  }
  return names;
}

/// A rival with the same trigger differs only in its background, and changes no conclusion. A sharp one is among many
/// that chance offers.
inline double rival_discount(const Engine& engine, Values best, Values rival) {
  bool differs = false;
  for (std::size_t k = engine.map().first_trigger(); k < best.size(); ++k) {
    const Parameter& parameter = engine.map().all[k];
    const double apart = unconstrain(parameter, best[k]) - unconstrain(parameter, rival[k]);
    differs = differs || (is_logged(parameter) && !(std::abs(apart) < 0.3));
  }
  if (!differs || same_trigger(engine, best, rival)) return infinity;
  return LagShape::of(engine.lags(rival)).discount_beside(LagShape::of(engine.lags(best)));
}

}  // namespace hawkes::detail
