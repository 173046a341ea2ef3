// Some Newton steps on a likelihood, for a start and for the weights of a map.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "hawkes/core/detail/penalties.hpp"
#include "hawkes/diagnostics/detail/linear/limits.hpp"
#include "hawkes/diagnostics/detail/linear/simpler_models.hpp"
#include "hawkes/estimation/detail/search/dense_steps.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// The expansion in the parameters at `free`, from the engine's derivatives in all of them.
inline Expansion expansion_in(const Derivatives& all, const Positions& free, const Vector& at) {
  const auto size = static_cast<std::size_t>(all.gradient.size());
  Expansion result{at, all.value, pick({all.gradient.data(), size}, free), Square(free.size())};
  for (std::size_t k = 0; k < free.size(); ++k) {
    for (std::size_t l = 0; l < free.size(); ++l)
      result.curvature(k, l) = -all.hessian.data()[free[k] * size + free[l]];
  }
  return result;
}

/// The values after up to `most_steps` in those at `free`, or as they are if a kernel would collapse. `expand` is given
/// all the values, and the free ones unconstrained.
inline Vector rough_fit(Engine& engine, const Vector& values, const Positions& free, int most_steps,
                        const Function<Expansion(const Vector&, const Vector&)>& expand) {
  constexpr double least_gain = 0.1;  // changes no ranking of starts, and no event's chances
  const std::vector<Parameter>& all = engine.map().all;
  const std::vector<NormalPrior> prior = default_prior(engine);
  const Parameters limits = collapse_limits(engine);
  const Penalties penalties(engine.recipe().penalties(), all, free, values);
  Vector start;
  Vector units;
  for (const std::size_t k : free) {
    start.push_back(unconstrain(all[k], values[k]));
    units.push_back(is_logged(all[k]) ? 1 : step_unit(prior[k]));
  }
  const auto values_at = [&](const Vector& at) {
    Vector point = values;
    for (std::size_t n = 0; n < free.size(); ++n) point[free[n]] = constrain(all[free[n]], at[n]);
    return point;
  };
  const auto guarded = [&](const Vector& at) -> Expansion {
    try {
      Expansion found = expand(values_at(at), at);
      penalties.add(2, found);
      return found;
    } catch (const NumericalError&) {
      return {at};
    } catch (const InvalidInput&) {
      return {at};  // a step left the range of doubles
    }
  };
  Search search{free.empty() ? Expansion{} : guarded(start)};
  if (search.best.value == impossible) return values;
  DenseSteps steps(guarded, units);
  climb_in_trust_region(steps, search, least_gain, [&] { return static_cast<int>(search.path.size()) < most_steps; });
  Vector found = values_at(search.best.at);
  for (const std::size_t k : free) {
    if (limits.contains(all[k].name) && found[k] < limits[all[k].name]) return values;
  }
  return found;
}

/// The same on the whole likelihood, in all the parameters that are not `held` and can take a step.
inline Vector rough_fit(Engine& engine, const Vector& values, const Parameters& held, int most_steps) {
  const std::vector<Parameter>& all = engine.map().all;
  const std::vector<std::string> jumps = jumping_scales(engine.recipe());
  DerivativeOptions wanted{Order::hessian, true, std::vector<bool>(all.size())};
  Positions free;
  for (std::size_t k = 0; k < all.size(); ++k) {
    wanted.skip[k] = held.contains(all[k].name) || slope_of(all[k], values[k]) == 0 ||
                     std::find(jumps.begin(), jumps.end(), all[k].name) != jumps.end();
    if (!wanted.skip[k]) free.push_back(k);
  }
  return rough_fit(engine, values, free, most_steps, [&](const Vector& point, const Vector& at) {
    return expansion_in(engine.evaluate(point, wanted), free, at);
  });
}

}  // namespace hawkes::detail
