// A rough measure of the time that one evaluation of a linear model's likelihood takes.
#pragma once

#include <cmath>

#include "hawkes/engine/detail/engine.hpp"

namespace hawkes::detail {

/// In events of an exponential model in time alone. A sum over pairs costs ten times a recursion, or more.
inline double evaluation_cost(const Engine& engine) {
  const Recipe& recipe = engine.recipe();
  const bool by_pairs = recipe.spatial || recipe.has(&FactorKind::from_events) || engine.options().tolerance <= 0;
  double cost = 0;
  for (const TriggerKind& trigger : recipe.triggers) cost += trigger.lags.recursive && !by_pairs ? 1 : 10;
  // Each covariate of productivity takes a sum of its own, and the waves of a cycle multiply in a Hessian.
  cost *= static_cast<double>(1 + recipe.map.effects.size());
  for (const auto& part : engine.terms()[0].parts) cost += std::pow(static_cast<double>(part->exponent.size()) / 6, 2);
  return static_cast<double>(engine.catalogue().size) * cost;
}

}  // namespace hawkes::detail
