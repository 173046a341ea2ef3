// The values of a linear model without its trigger, or without one term of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The values with the background's level changed to account for that many events.
inline Vector with_background(const Engine& engine, Vector values, double events) {
  const double factor = events / engine.state(0, values).mass();
  if (engine.map().levels.empty() || !std::isnormal(factor)) return values;
  for (const std::size_t k : engine.map().levels[0]) values[k] *= factor;
  return values;
}

/// With no trigger, and a background that accounts for every event.
inline Vector without_trigger(const Engine& engine, Values values) {
  Vector plain =
      with_background(engine, {values.begin(), values.end()}, static_cast<double>(engine.catalogue().scored));
  for (const ParameterMap::Trigger& trigger : engine.map().triggers) plain[trigger.ratio] = 0;
  return plain;
}

/// With the shapes that a setting's factors would take alone. Those beside a trigger may lean on it, and make it seem
/// needed.
inline Vector reshaped_alone(Engine& engine, Values values) {
  Vector alone(values.begin(), values.end());
  for (const FactorKind& factor : engine.recipe().factors) {
    if (factor.remake == nullptr || factor.first_shapes == nullptr) continue;
    for (const auto& [name, value] : factor.first_shapes(engine, alone, {}))
      alone[index_of(engine.map().all, name)] = value;
    break;
  }
  return alone;
}

/// The value that lies `share` of the way from one value of a parameter to another, on its unconstrained scale.
inline double blend(const Parameter& parameter, double from, double to, double share) {
  return constrain(parameter, (1 - share) * unconstrain(parameter, from) + share * unconstrain(parameter, to));
}

/// The best log-likelihood found without one term: its events go to the background, to another term, or with those of a
/// neighbour of the same kind to one term between the two. `masses` are the expected events of every term.
inline double without_term(const Engine& engine, Values values, std::size_t term, const Vector& masses) {
  const List<ParameterMap::Trigger>& triggers = engine.map().triggers;
  Vector rest(values.begin(), values.end());
  rest[triggers[term].ratio] = 0;
  std::vector<Vector> trials{with_background(engine, rest, masses[0] + masses[1 + term])};
  for (std::size_t other = 0; other < triggers.size(); ++other) {
    if (other == term || !(masses[1 + other] > 0)) continue;
    const double share = masses[1 + term] / (masses[1 + term] + masses[1 + other]);
    trials.emplace_back(rest)[triggers[other].ratio] /= 1 - share;
    if ((other + 1 != term && other != term + 1) || !exchangeable(engine.recipe(), term, other, values, {})) continue;
    Vector between = trials.back();
    for (std::size_t n = 0; n < triggers[other].own; ++n) {
      const std::size_t k = triggers[other].shape[n];
      between[k] = blend(engine.map().all[k], values[k], values[triggers[term].shape[n]], share);
    }
    trials.push_back(std::move(between));
  }
  double best = -infinity;
  for (const Vector& trial : trials) {
    if (std::all_of(trial.begin(), trial.end(), [](double value) { return std::isfinite(value); }))
      best = std::max(best, engine.evaluate(trial, {Order::value}).value);
  }
  return best;
}

}  // namespace hawkes::detail
