// The linear model as a family: for `fit`, Fitted, AnyModel and backtests.
#pragma once

#include <concepts>
#include <memory>
#include <type_traits>

#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/engine/likelihood.hpp"
#include "hawkes/estimation/fitted.hpp"

namespace hawkes {

namespace detail {

HAWKES_API std::shared_ptr<const Family> linear_family(Recipe recipe);
/// Gives the recipe the map and the knots of another Setting. Throws InvalidInput unless that is otherwise the same.
HAWKES_API void adopt_learnt(const Setting& learnt, Recipe& recipe);
/// Throws InvalidInput unless the family is a linear model's.
HAWKES_API const Recipe& recipe_in(const Family& family);

}  // namespace detail

/// For AnyModel.
template <Background B, detail::CheckedTemporalTerms T, detail::CheckedSpatialTerms S>
std::shared_ptr<const detail::Family> family_of(const Model<B, T, S>& model) {
  return detail::linear_family(recipe_of(model, std::true_type{}));
}

/// For Likelihood.
template <std::same_as<AnyModel> Any>
detail::Recipe recipe_of(const Any& model, bool /*traced*/) {
  return detail::recipe_in(*family_of(model));
}

/// For the simulators.
template <std::same_as<AnyModel> Any>
detail::Clusters process_of(const Any& model, const Parameters& values) {
  const detail::Recipe& recipe = detail::recipe_in(*family_of(model));
  return detail::clusters_of(recipe, detail::ordered_values(recipe.map.all, values));
}

/// For Fitted.
HAWKES_API detail::FittedState state_at(const Likelihood& likelihood, const Parameters& values);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/linear/detail/family_impl.hpp"
#endif
