// From policies to a Recipe. This is the only place that tells the kinds of background apart.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/check.hpp"
#include "hawkes/backgrounds/constant.hpp"
#include "hawkes/backgrounds/product.hpp"
#include "hawkes/core/covariates.hpp"
#include "hawkes/core/detail/opaque.hpp"
#include "hawkes/engine/detail/precompiled.hpp"
#include "hawkes/engine/detail/trigger_kind.hpp"
#include "hawkes/geometry/boundary.hpp"
#include "hawkes/geometry/grid.hpp"
#include "hawkes/kernels/marks.hpp"
#include "hawkes/kernels/sum.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes {
struct Cycle;
struct Periods;
struct Trend;
}  // namespace hawkes

namespace hawkes::detail {

// The templates below pass these on by reference, so that a program on hawkes::compiled does not compile them.
struct Clusters;
struct SourceRules;
struct TermRules;
struct ProductRules;

using ScalarMaker = Function<ScalarFunction(Values)>;

/// What a Model has beside its policies.
struct Additions {
  std::optional<Boundary> boundary = {};
  std::vector<CovariateTerm> productivity = {};
  const SourceRules* rules = nullptr;  ///< Null if it has neither.

  /// Before any factor is added.
  HAWKES_API void add_to(Recipe& recipe) const;
};

// What does not depend on a policy's type. A program compiles only those that its own policies call.
HAWKES_API Opaque<Recipe> start_recipe(const Marks& marks, const Additions& additions, bool traced);
HAWKES_API void add_constant(Recipe& recipe);
/// `shared` names those of the parameters that belong to the temporal kernel. `cumulative` may be empty.
HAWKES_API void add_formula(std::string_view name, std::vector<Parameter> parameters, std::vector<std::string> shared,
                            const ScalarMaker& rate, const ScalarMaker& cumulative, bool absolute, Recipe& recipe);
HAWKES_API void add_smoother(std::string_view name, const TriggerKind& kernels, Recipe& recipe);
// These two give the factor that was added last what a likelihood needs.
HAWKES_API void bind_formula(const StageMaker& rate, const StageMaker& cumulative, bool absolute, Recipe& recipe);
HAWKES_API void bind_smoother(const PairKernel& kernel, LinearMethod in_time, Recipe& recipe);
/// `grid` is null unless the cells are those of a Grid.
HAWKES_API void add_cells(std::string_view name, std::vector<Rectangle> boxes,
                          const Function<std::size_t(double, double)>& cell_of, const Grid* grid, Recipe& recipe);
HAWKES_API void add_places(std::string_view name, const Function<double(double, double)>& density,
                           const Function<std::array<double, 2>(Random&)>& draw, Recipe& recipe);
HAWKES_API void add_to_setting(const Cycle& cycle, Recipe& recipe);
HAWKES_API void add_to_setting(const Trend& trend, Recipe& recipe);
HAWKES_API void add_to_setting(const Periods& periods, Recipe& recipe);
HAWKES_API void add_to_setting(const Zones& zones, Recipe& recipe);
HAWKES_API void add_to_setting(const MapBackground& map, Recipe& recipe);
/// Makes one factor of a recipe's map and its zones.
HAWKES_API void join_map_and_zones(Recipe& recipe);
HAWKES_API const SourceRules* source_rules();
HAWKES_API const ProductRules* product_rules();
HAWKES_API const TermRules* term_rules();
HAWKES_API void allow_products(Recipe& recipe);
HAWKES_API void allow_terms(Recipe& recipe);
/// Completes a recipe that has its factors, triggers, marks and rules. Throws InvalidInput if they do not go together.
HAWKES_API void compose(Recipe& recipe);
/// Of each term: the position of its temporal and its spatial kernel, of which either may serve all.
HAWKES_API std::vector<std::array<std::size_t, 2>> pair_terms(std::size_t temporal, std::size_t spatial);
HAWKES_API void check_term_count(std::size_t count);
/// At checked values.
HAWKES_API Clusters clusters_of(const Recipe& recipe, Values values);
/// Throws InvalidInput if a value is missing, unknown or outside its domain.
HAWKES_API Opaque<Clusters> clusters_at(const Recipe& recipe, const Parameters& values);
HAWKES_API std::vector<Parameter> parameters_in(const Recipe& recipe);

template <class Member, NamesParameters K>
ScalarMaker scalar_maker(const K& policy) {
  if constexpr (!Has<K, Member>) {
    return {};
  } else {
    return [policy](Values values) -> ScalarFunction { return call<Member>(policy, values.data()); };
  }
}

template <Need Needed, TimeFactor B>
void add_time_factor(const B& formula, Recipe& recipe) {
  constexpr bool absolute = requires { requires B::absolute_time; };
  std::vector<std::string> shared;
  if constexpr (requires { B::shared; }) shared = {B::shared.begin(), B::shared.end()};
  add_formula(B::name, parameters_of(formula), std::move(shared), scalar_maker<Rate>(formula),
              scalar_maker<Cumulative>(formula), absolute, recipe);
  if constexpr (Needed != Need::laws) {
    StageMaker cumulative;
    if constexpr (FormulaBackground<B>) cumulative = stage_maker<Cumulative>(formula);
    bind_formula(stage_maker<Rate>(formula), cumulative, absolute, recipe);
  }
}

/// Adds a background's factors to the recipe.
template <Need Needed, Background B>
void add_background(const B& background, Recipe& recipe) {
  if constexpr (Factors<B>) {
    allow_products(recipe);
    add_background<Needed>(background.first, recipe);
    add_background<Needed>(background.second, recipe);
  } else if constexpr (std::same_as<B, ConstantBackground>) {
    add_constant(recipe);
  } else if constexpr (SettingFactor<B>) {
    add_to_setting(background, recipe);
  } else if constexpr (SmootherBackground<B>) {
    constexpr Sides sides = shapes_in_space<B>() > 0 ? Sides::all : Sides::other_times;
    const TriggerKind kernels = trigger_kind<Needed, sides>(background.time, background.space);
    add_smoother(B::name, kernels, recipe);
    if constexpr (Needed != Need::laws)
      bind_smoother(kernels.kernel, linear_method<Sides::other_times, decltype(B::time), NoSpace>(), recipe);
  } else if constexpr (CellBackground<B>) {
    std::vector<Rectangle> boxes;
    for (std::size_t cell = 0; cell < background.cells(); ++cell) boxes.push_back(background.cell(cell));
    const Grid* grid = nullptr;
    if constexpr (std::derived_from<B, Grid>) grid = &background;
    add_cells(
        B::name, std::move(boxes), [background](double x, double y) { return background.cell_of(x, y); }, grid, recipe);
  } else if constexpr (TimeFactor<B>) {
    if constexpr (!FormulaBackground<B>) allow_products(recipe);
    check_own_background(background, Needed != Need::laws);
    add_time_factor<Needed>(background, recipe);
  } else {
    check_own_background(background, Needed != Need::laws);
    const auto map = std::make_shared<const B>(background);
    add_places(
        B::name, [map](double x, double y) { return map->density(x, y); },
        [map](Random& random) -> std::array<double, 2> { return map->draw(random); }, recipe);
  }
}

/// Calls `visit` with each kernel of a sum in turn.
template <class K, class Visit>
requires Summand<K> || std::same_as<K, NoSpace>
void each_kernel(const K& kernel, const Visit& visit) {
  if constexpr (!Terms<K>) {
    visit(kernel);
  } else if constexpr (requires { kernel.count; }) {
    check_term_count(kernel.count);
    for (std::size_t k = 0; k < kernel.count; ++k) each_kernel(kernel.kernel, visit);
  } else {
    each_kernel(kernel.first, visit);
    each_kernel(kernel.second, visit);
  }
}

template <Need Needed, Named T, Named S>
void add_term(const T& time, const S& space, Recipe& recipe) {
  constexpr Need compiled = is_precompiled<T, S> ? Need::devices : Needed;
  add_kernels<compiled>(time, space, recipe);
}

template <Need Needed, Background B, CheckedTemporalTerms T, CheckedSpatialTerms S>
Opaque<Recipe> make_recipe(const B& background, const T& temporal, const S& spatial, const Marks& marks,
                           const Additions& additions) {
  Opaque<Recipe> made = start_recipe(marks, additions, Needed == Need::devices);
  Recipe& recipe = *made;
  add_background<Needed>(background, recipe);
  if constexpr (has_map<B>() && has_zones<B>()) join_map_and_zones(recipe);
  if constexpr (Terms<T> || Terms<S>) {
    allow_terms(recipe);
    std::array<std::size_t, 2> counts{};
    each_kernel(temporal, [&](const auto& /*kernel*/) { ++counts[0]; });
    each_kernel(spatial, [&](const auto& /*kernel*/) { ++counts[1]; });
    for (const std::array<std::size_t, 2>& wanted : pair_terms(counts[0], counts[1])) {
      std::array<std::size_t, 2> seen{};
      each_kernel(temporal, [&](const auto& time) {
        if (seen[0]++ != wanted[0]) return;
        each_kernel(spatial, [&](const auto& space) {
          if (seen[1]++ == wanted[1]) add_term<Needed>(time, space, recipe);
        });
      });
    }
  } else {
    add_term<Needed>(temporal, spatial, recipe);
  }
  compose(recipe);
  return made;
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/engine/detail/compose_impl.hpp"
#endif
