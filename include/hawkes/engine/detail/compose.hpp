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
#include "hawkes/engine/detail/precompiled.hpp"
#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/kernels/check.hpp"
#include "hawkes/kernels/sum.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/summation/detail/far_field.hpp"

namespace hawkes::detail {

/// How much of a policy is compiled.
enum class Need { laws, sums, devices };

using Binder = Function<Owned<Part>(const Binding&)>;
using ScalarMaker = Function<ScalarFunction(Values)>;
using DistributionMaker = Function<Distribution(Values)>;

/// What a Model has beside its policies.
struct Additions {
  std::optional<Boundary> boundary = {};
  std::vector<CovariateTerm> productivity = {};
  const SourceRules* rules = nullptr;  ///< Null if it has neither.

  /// Before any factor is added.
  void add_to(Recipe& recipe) const {
    recipe.setting.boundary = boundary;
    recipe.setting.productivity = productivity;
    recipe.sources = rules;
  }
};

// What does not depend on a policy's type. A program compiles only those that its own policies call.
HAWKES_API void add_formula_law(FactorKind& kind, const ScalarMaker& rate, const ScalarMaker& cumulative,
                                bool absolute);
HAWKES_API Binder formula_binder(const StageMaker& rate, const StageMaker& cumulative, bool absolute);
HAWKES_API FactorKind smoother_kind(std::string_view name, const TriggerKind& kernels, const Recipe& recipe);
HAWKES_API Binder smoother_binder(const PairKernel& kernel, LinearMethod in_time, const SourceRules* sources);
HAWKES_API FactorKind cells_kind(std::string_view name, std::vector<Rectangle> boxes,
                                 const Function<std::size_t(double, double)>& cell_of,
                                 const std::optional<Boundary>& boundary);
HAWKES_API FactorKind places_kind(std::string_view name, const Function<double(double, double)>& density,
                                  const Function<Place(Random&)>& draw, const std::optional<Boundary>& boundary);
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
/// Completes a recipe that has its factors, triggers, marks and rules. Throws InvalidInput if they do not go together.
HAWKES_API Recipe compose(Recipe recipe);
/// Of each term: the position of its temporal and its spatial kernel, of which either may serve all.
HAWKES_API std::vector<std::array<std::size_t, 2>> pair_terms(std::size_t temporal, std::size_t spatial);
/// Gives a term, which has its names and any formula, the parameters of its flexible kernels.
HAWKES_API void add_slopes(TriggerKind& kind);
HAWKES_API void check_term_count(std::size_t count);
/// At checked values.
HAWKES_API Clusters clusters_of(const Recipe& recipe, Values values);

template <NamesParameters K>
std::vector<Parameter> parameters_of(const K& policy) {
  const auto parameters = policy.parameters();
  return {parameters.begin(), parameters.end()};
}

template <Need Needed, Sides Which, TemporalKernel T, SpatialKernel S>
TriggerKind trigger_kind(const T& time, const S& space) {
  check_own_kernel(time, Needed != Need::laws);
  check_own_kernel(space, Needed != Need::laws);
  TriggerKind kind{std::string(T::name),
                   std::string(S::name),
                   {std::is_empty_v<T> ? nullptr : &time, std::is_empty_v<S> ? nullptr : &space},
                   LagFamily(time),
                   parameters_of(space),
                   [space](Values values) { return make_distribution(space, values.data()); }};
  if constexpr (Needed != Need::laws) {
    kind.kernel = make_pair_kernel<Which>(time, space);
    kind.linear = linear_method<Which, T, S>();
    constexpr bool recursive = std::same_as<S, NoSpace> && Has<T, AsExponentials, double, LagRange>;
    if constexpr (Which == Sides::earlier && !recursive && !Jumping<T>) kind.kernel.far_field = by_far_field();
  }
  if constexpr (Needed == Need::devices) {
    kind.kernel.time.trace = make_tracer(time);
    if constexpr (!std::same_as<S, NoSpace>) kind.kernel.space.trace = make_tracer(space);
  }
  return kind;
}

/// With a flexible kernel on one axis or both. Such a term runs on the host.
template <Need Needed, Sides Which, Named T, Named S>
requires Learnt<T> || Learnt<S> TriggerKind trigger_kind([[maybe_unused]] const T& time,
                                                         [[maybe_unused]] const S& space) {
  check_own_kernel(time, Needed != Need::laws);
  check_own_kernel(space, Needed != Need::laws);
  TriggerKind kind{std::string(T::name), std::string(S::name), {}, {}, {}, {}};
  if constexpr (Learnt<T>) {
    kind.flexible = T::rules();
    kind.flexible_lags = true;
  } else {
    kind.lags = LagFamily(time);
    if constexpr (Needed != Need::laws) kind.kernel.time = make_factor(time);
  }
  if constexpr (Learnt<S>) {
    kind.flexible = S::rules();
    kind.space_profiles = S::profiles;
  } else {
    kind.space_parameters = parameters_of(space);
    kind.squared_distances = [space](Values values) { return make_distribution(space, values.data()); };
    if constexpr (Needed != Need::laws) kind.kernel.space = make_factor(space);
  }
  add_slopes(kind);
  return kind;
}

template <class Member, NamesParameters K>
ScalarMaker scalar_maker(const K& policy) {
  if constexpr (!Has<K, Member>) {
    return {};
  } else {
    return [policy](Values values) -> ScalarFunction { return call<Member>(policy, values.data()); };
  }
}

template <Need Needed, TimeFactor B>
FactorKind formula_kind(const B& formula) {
  constexpr bool absolute = requires { requires B::absolute_time; };
  FactorKind kind{.name = std::string(B::name), .parameters = parameters_of(formula), .timed = true};
  if constexpr (requires { B::shared; }) kind.shared = {B::shared.begin(), B::shared.end()};
  add_formula_law(kind, scalar_maker<Rate>(formula), scalar_maker<Cumulative>(formula), absolute);
  if constexpr (Needed != Need::laws) {
    StageMaker cumulative;
    if constexpr (FormulaBackground<B>) cumulative = stage_maker<Cumulative>(formula);
    kind.bind = formula_binder(stage_maker<Rate>(formula), cumulative, absolute);
  }
  return kind;
}

/// Adds a background's factors to the recipe.
template <Need Needed, Background B>
void add_background(const B& background, Recipe& recipe) {
  if constexpr (Factors<B>) {
    recipe.products = product_rules();
    add_background<Needed>(background.first, recipe);
    add_background<Needed>(background.second, recipe);
  } else if constexpr (std::same_as<B, ConstantBackground>) {
    recipe.factors.push_back({std::string(B::name), background.parameters()[0]});
  } else if constexpr (SettingFactor<B>) {
    add_to_setting(background, recipe);
  } else if constexpr (SmootherBackground<B>) {
    constexpr Sides sides = shapes_in_space<B>() > 0 ? Sides::all : Sides::other_times;
    const TriggerKind kernels = trigger_kind<Needed, sides>(background.time, background.space);
    recipe.factors.push_back(smoother_kind(B::name, kernels, recipe));
    if constexpr (Needed != Need::laws)
      recipe.factors.back().bind = smoother_binder(
          kernels.kernel, linear_method<Sides::other_times, decltype(B::time), NoSpace>(), recipe.sources);
  } else if constexpr (CellBackground<B>) {
    std::vector<Rectangle> boxes;
    for (std::size_t cell = 0; cell < background.cells(); ++cell) boxes.push_back(background.cell(cell));
    recipe.factors.push_back(cells_kind(
        B::name, std::move(boxes), [background](double x, double y) { return background.cell_of(x, y); },
        recipe.setting.boundary));
    if constexpr (std::derived_from<B, Grid>) recipe.factors.back().grid = background;
  } else if constexpr (TimeFactor<B>) {
    if constexpr (!FormulaBackground<B>) recipe.products = product_rules();
    check_own_background(background, Needed != Need::laws);
    recipe.factors.push_back(formula_kind<Needed>(background));
  } else {
    check_own_background(background, Needed != Need::laws);
    const auto map = std::make_shared<const B>(background);
    recipe.factors.push_back(places_kind(
        B::name, [map](double x, double y) { return map->density(x, y); },
        [map](Random& random) {
          const std::array<double, 2> place = map->draw(random);
          return Place{place[0], place[1]};
        },
        recipe.setting.boundary));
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

template <Need Needed, Background B, CheckedTemporalTerms T, CheckedSpatialTerms S>
Recipe make_recipe(const B& background, const T& temporal, const S& spatial, const Marks& marks,
                   const Additions& additions) {
  Recipe recipe{{}, {}, marks, nullptr, nullptr, Needed == Need::devices};
  additions.add_to(recipe);
  add_background<Needed>(background, recipe);
  if constexpr (has_map<B>() && has_zones<B>()) join_map_and_zones(recipe);
  if constexpr (Terms<T> || Terms<S>) {
    recipe.terms = term_rules();
    std::array<std::size_t, 2> counts{};
    each_kernel(temporal, [&](const auto& /*kernel*/) { ++counts[0]; });
    each_kernel(spatial, [&](const auto& /*kernel*/) { ++counts[1]; });
    for (const std::array<std::size_t, 2>& wanted : pair_terms(counts[0], counts[1])) {
      std::array<std::size_t, 2> seen{};
      each_kernel(temporal, [&](const auto& time) {
        if (seen[0]++ != wanted[0]) return;
        each_kernel(spatial, [&](const auto& space) {
          if (seen[1]++ == wanted[1]) recipe.triggers.push_back(trigger_kind<Needed, Sides::earlier>(time, space));
        });
      });
    }
  } else {
    recipe.triggers.push_back(trigger_kind<Needed, Sides::earlier>(temporal, spatial));
  }
  return compose(std::move(recipe));
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/engine/detail/compose_impl.hpp"
#endif
