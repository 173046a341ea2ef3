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
  HAWKES_API explicit TypedRecipe(Recipe given);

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
  [[nodiscard]] HAWKES_API Recipe background_alone() const;

  /// That, with a type's own map if it has one.
  [[nodiscard]] HAWKES_API Recipe background_of(const std::string& type, Recipe alone) const;

  /// From a level and its shapes to the order in which that model takes them.
  [[nodiscard]] Vector background_values(Values own) const {
    Vector values(background.size());
    for (std::size_t b = 0; b < values.size(); ++b) values[background[b]] = own[b];
    return values;
  }

 private:
  HAWKES_API void check() const;
};

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/typed_recipe_impl.hpp"
#endif
