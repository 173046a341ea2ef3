// A first fit of the formulas in a background, without the trigger.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hawkes/estimation/detail/starts/rough_fit.hpp"

namespace hawkes::detail {

/// The parameters of the background that are not weights, bandwidths or `given`.
inline Positions free_shapes(const ParameterMap& map, const Parameters& given) {
  std::vector<bool> taken = map.is_weight;
  for (const std::size_t k : map.bandwidths) taken[k] = true;
  Positions shapes;
  for (std::size_t k = 0; k < map.first_trigger(); ++k) {
    if (!taken[k] && !given.contains(map.all[k].name)) shapes.push_back(k);
  }
  return shapes;
}

/// The free shapes after some Newton steps on the Poisson likelihood from `values`, with the level at its best each
/// time. It is empty if all of them are rates, as those of `decaying` are, or if no step could be taken.
inline Parameters shapes_alone(Engine& engine, const Vector& values, const Parameters& given) {
  constexpr int most_steps = 30;
  constexpr std::size_t most_parameters = 2000;  // in the model, whose whole Hessian is formed
  const ParameterMap& map = engine.map();
  const Positions shapes = free_shapes(map, given);
  const auto is_rate = [&](std::size_t k) { return map.all[k].unit == Unit::rate; };
  if (std::all_of(shapes.begin(), shapes.end(), is_rate) || map.all.size() > most_parameters) return {};
  const Positions level = map.levels.empty() ? Positions{} : map.levels[0];
  Positions free = shapes;
  // A rate that is part of the level would only undo the scaling.
  std::erase_if(free, [&](std::size_t k) { return !level.empty() && k == level[0]; });
  DerivativeOptions options{Order::hessian, true, std::vector<bool>(map.all.size(), true)};
  for (const Positions* moved : {&shapes, &level}) {
    for (const std::size_t k : *moved) options.skip[k] = false;
  }
  const Vector found = rough_fit(engine, values, free, most_steps, [&](const Vector& point, const Vector& at) {
    const Derivatives all = engine.evaluate(without_trigger(engine, point), options);
    Expansion result = expansion_in(all, free, at);
    // The level follows the shapes, and its own curvature is the number of events.
    Vector coupling(free.size());
    for (std::size_t k = 0; k < free.size(); ++k) {
      for (const std::size_t l : level) coupling[k] += all.hessian.data()[free[k] * map.all.size() + l];
    }
    for (std::size_t e = 0; e < result.curvature.entries.size(); ++e)
      result.curvature.entries[e] -=
          coupling[e / free.size()] * coupling[e % free.size()] / static_cast<double>(engine.catalogue().scored);
    return result;
  });
  Parameters named;
  for (const std::size_t k : free) {
    if (!is_rate(k) && found != values) named.set(map.all[k].name, found[k]);
  }
  return named;
}

}  // namespace hawkes::detail
