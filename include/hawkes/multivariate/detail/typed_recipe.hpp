// A linear model as the plan of one with many types: each type has its own copy of the background, and each pair of
// types its own weight in each term.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

struct TypedRecipe {
  /// Of a flexible kernel. Each is a term with no parameters.
  static constexpr std::size_t basis_functions = 16;

  Recipe linear;
  Positions background;           ///< Among the linear model's parameters: the level, and then the shapes.
  std::vector<Parameter> shapes;  ///< Of one background.
  Vector shape_units;             ///< A move that changes the background by a factor of about e.
  /// What all the pairs share: the terms' scales and shapes, the marks' effects, and last the coefficients of the
  /// covariates of productivity.
  std::vector<Parameter> kernel;
  std::vector<Positions> terms;  ///< Which of those each term takes.

  /// Throws InvalidInput for a model that cannot have types.
  explicit TypedRecipe(Recipe given) : linear(std::move(given)) {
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

  [[nodiscard]] const TypeStructure& structure() const { return linear.setting.structure; }
  [[nodiscard]] bool flexible() const { return linear.flexible != nullptr; }
  /// Whether a background varies in time or in space.
  [[nodiscard]] bool shaped() const { return linear.has(&FactorKind::timed) || linear.has(&FactorKind::placed); }
  [[nodiscard]] bool has_covariates() const { return !linear.map.effects.empty(); }
  /// Whether parents of one type differ, through their marks or their covariates of productivity.
  [[nodiscard]] bool parents_differ() const { return linear.marks.used() || has_covariates(); }
  [[nodiscard]] bool plain() const { return !shaped() && !linear.spatial && !parents_differ() && !flexible(); }

  /// Whether every term is an exponential in time alone.
  [[nodiscard]] bool exponential() const {
    return !linear.spatial &&
           ranges::all_of(linear.triggers, [](const TriggerKind& kind) { return kind.lags.exponential; });
  }

  // These take the values of `kernel`, and are not for a flexible one.
  [[nodiscard]] const LagFamily& family(std::size_t term) const { return linear.triggers[term].lags; }
  [[nodiscard]] Distribution lags(Values values, std::size_t term) const {
    return family(term).at(pick(values, terms[term]));
  }
  [[nodiscard]] Distribution squared_distances(Values values, std::size_t term) const {
    const Vector own = pick(values, terms[term]);
    return linear.triggers[term].squared_distances(Values(own).subspan(family(term).parameters.size()));
  }
  [[nodiscard]] double mark_effect(Values values, std::optional<std::size_t> ParameterMap::*effect) const {
    const std::optional<std::size_t> position = linear.map.*effect;
    return position ? values[kernel.size() - (linear.map.all.size() - *position)] : 0;
  }
  /// The coefficients of the covariates of productivity.
  [[nodiscard]] Values covariate_effects(Values values) const { return values.last(linear.map.effects.size()); }

  /// The linear model without its trigger.
  [[nodiscard]] Recipe background_alone() const {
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

  /// That, with a type's own map if it has one.
  [[nodiscard]] Recipe background_of(const std::string& type, Recipe alone) const {
    const auto own = linear.setting.type_maps.find(type);
    if (own == linear.setting.type_maps.end()) return alone;
    alone.setting.map = own->second;
    alone.remake();
    return alone;
  }

  /// From a level and its shapes to the order in which that model takes them.
  [[nodiscard]] Vector background_values(Values own) const {
    Vector values(background.size());
    for (std::size_t b = 0; b < values.size(); ++b) values[background[b]] = own[b];
    return values;
  }

 private:
  void check() const {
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
};

}  // namespace hawkes::detail
