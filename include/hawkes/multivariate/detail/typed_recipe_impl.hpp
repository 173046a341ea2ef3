// The definitions behind multivariate/detail/typed_recipe.hpp.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>

#include "hawkes/multivariate/detail/typed_recipe.hpp"

namespace hawkes::detail {

HAWKES_API TypedRecipe::TypedRecipe(Recipe given) : linear(std::move(given)) {
  check();
  const ParameterMap& map = linear.map;
  background = map.levels[0];
  for (std::size_t p = 0; p < map.first_trigger(); ++p) {
    if (p == background[0]) continue;
    background.push_back(p);
    shapes.push_back(map.all[p]);
    const auto covariate = ranges::find(map.coefficients, p, &Coefficient::position);
    shape_units.push_back(covariate != map.coefficients.end() ? 1 / covariate->covariate.sd : 1);
  }
  terms.resize(flexible() ? basis_functions : map.triggers.size());
  for (std::size_t p = map.first_trigger(); p < map.all.size() && !flexible(); ++p) {
    if (map.is_weight[p]) continue;
    for (std::size_t s = 0; s < terms.size(); ++s) {
      if (ranges::count(map.triggers[s].shape, p) > 0 || ranges::count(map.effects, p) > 0)
        terms[s].push_back(kernel.size());
    }
    kernel.push_back(map.all[p]);
  }
}

HAWKES_API Recipe TypedRecipe::background_alone() const {
  Recipe alone = linear;
  alone.map.all.resize(background.size());
  alone.map.triggers.clear();
  alone.map.productivity = alone.map.spread = std::nullopt;
  alone.map.effects.clear();
  alone.setting.productivity.clear();
  alone.triggers.clear();
  alone.marks = {};
  alone.flexible = nullptr;
  alone.setting.structure = {};
  alone.setting.type_maps.clear();
  return alone;
}

HAWKES_API Recipe TypedRecipe::background_of(const std::string& type, Recipe alone) const {
  const auto own = linear.setting.type_maps.find(type);
  if (own == linear.setting.type_maps.end()) return alone;
  alone.setting.map = own->second;
  alone.remake();
  return alone;
}

HAWKES_API void TypedRecipe::check() const {
  for (const FactorKind& factor : linear.factors) {
    if (factor.linear || factor.elapsed || !factor.shared.empty() || (factor.from_events && factor.timed))
      fail({"the background ", in_quotes(factor.name),
            " does not apply to events with types; they take a map, zones, cycles, a trend and periods"});
  }
  if (linear.map.levels.size() != 1 || !linear.map.background_weight)
    fail({"with types, one constant, map or set of zones must give the background its level, but the model is ",
          in_quotes(linear.name)});
  if (linear.marks.law) fail({"a law of magnitudes does not apply to events with types"});
  if (!flexible()) return;
  if (linear.triggers.size() > 1 || linear.spatial || parents_differ())
    fail(
        {"with types, a flexible kernel must be the only term, with no places, marks or covariates of productivity, "
         "but the model is ",
         in_quotes(linear.name),
         linear.marks.used() ? " with marks"
         : has_covariates()  ? " with covariates"
                             : ""});
  const auto grouped = [](const TypePair& pair) { return !pair.group.empty(); };
  if (structure().tie_pairs || (structure().pairs && ranges::any_of(*structure().pairs, grouped)))
    fail({"pairs with flexible kernels cannot be tied"});
}

}  // namespace hawkes::detail
