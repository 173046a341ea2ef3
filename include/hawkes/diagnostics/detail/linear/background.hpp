// What the checks ask about a background that the linear engine computes, with or without types.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/diagnostics/detail/subject.hpp"
#include "hawkes/engine/detail/compose.hpp"
#include "hawkes/engine/detail/engine.hpp"

namespace hawkes::detail {

/// `chosen` are positions among the engine's events.
inline AcyclicBackground acyclic_background(const Engine& engine, Values values, const std::vector<Index>& chosen) {
  Vector flat(values.begin(), values.end());
  for (const auto& part : engine.terms()[0].parts) {
    const std::size_t* position = part->parameters.data();
    for (const Cycle& cycle : engine.recipe().setting.cycles) {
      for (std::size_t k = 0; k < 2 * cycle.harmonics && part->timed && !part->exponent.empty(); ++k)
        flat[*position++] = 0;
    }
  }
  const double mass = engine.state(0, values).mass();
  const TermState even = engine.state(0, flat);
  const double factor = mass > 0 ? mass / even.mass() : 0;
  AcyclicBackground result{clusters_of(engine.recipe(), flat).streams[0], {}};
  result.stream.weight *= factor;
  for (const Index i : chosen) result.rates.push_back(factor * even.rate_at(i));
  return result;
}

/// Fills in `steady` from `without_trigger`, or from `even`, the maximum for Poisson processes that are constant in
/// time and even in space.
inline Evidence with_steady(Evidence evidence, const Recipe& recipe, double even) {
  if (!recipe.has(&FactorKind::timed)) {
    evidence.steady = evidence.without_trigger;
  } else if (!recipe.has(&FactorKind::placed)) {
    evidence.steady = even;
  }
  return evidence;
}

/// What all the parameters of a trigger count for in a test.
inline std::size_t charged_for_trigger(const Recipe& recipe) {
  std::size_t count = recipe.map.all.size() - recipe.map.first_trigger();
  for (std::size_t t = 0; t < recipe.triggers.size(); ++t) count -= 1 + recipe.map.triggers[t].own - recipe.charged(t);
  return count;
}

}  // namespace hawkes::detail
