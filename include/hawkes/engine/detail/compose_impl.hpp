// The definitions behind engine/detail/compose.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/linear/simpler_models.hpp"
#include "hawkes/engine/detail/compose.hpp"
#include "hawkes/engine/detail/parameter_map.hpp"
#include "hawkes/engine/detail/parts/cells.hpp"
#include "hawkes/engine/detail/parts/column.hpp"
#include "hawkes/engine/detail/parts/formula.hpp"
#include "hawkes/engine/detail/parts/product.hpp"
#include "hawkes/engine/detail/parts/smoother.hpp"
#include "hawkes/engine/detail/parts/smoother_law.hpp"
#include "hawkes/engine/detail/parts/source_mass.hpp"
#include "hawkes/engine/detail/parts/tilted_sum.hpp"
#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/engine/detail/setting_kinds.hpp"
#include "hawkes/engine/detail/several_terms.hpp"
#include "hawkes/estimation/detail/starts/first_shapes.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/summation/detail/far_field.hpp"

namespace hawkes::detail {

HAWKES_API void Additions::add_to(Recipe& recipe) const {
  recipe.setting.boundary = boundary;
  recipe.setting.productivity = productivity;
  recipe.sources = rules;
}

HAWKES_API Opaque<Recipe> start_recipe(const Marks& marks, const Additions& additions, bool traced) {
  Recipe recipe{{}, {}, marks, nullptr, nullptr, traced};
  additions.add_to(recipe);
  return Opaque(std::move(recipe));
}

HAWKES_API void add_trigger(TriggerKind kind, Recipe& recipe) { recipe.triggers.push_back(std::move(kind)); }

HAWKES_API void add_constant(Recipe& recipe) {
  recipe.factors.push_back({std::string(ConstantBackground::name), ConstantBackground::parameters()[0]});
}

HAWKES_API void add_formula(std::string_view name, std::vector<Parameter> parameters, std::vector<std::string> shared,
                            const ScalarMaker& rate, const ScalarMaker& cumulative, bool absolute, Recipe& recipe) {
  FactorKind kind{
      .name = std::string(name), .parameters = std::move(parameters), .shared = std::move(shared), .timed = true};
  kind.elapsed = !absolute;
  kind.first_shapes = shapes_alone;
  kind.law = [=](Values own, const Outlook& outlook) {
    return law_of_formula(rate(own), cumulative ? cumulative(own) : ScalarFunction{}, absolute, outlook);
  };
  recipe.factors.push_back(std::move(kind));
}

HAWKES_API void bind_formula(const StageMaker& rate, const StageMaker& cumulative, bool absolute, Recipe& recipe) {
  recipe.factors.back().bind = [=](const Binding& binding) {
    return make_owned<FormulaPart>(rate, cumulative, absolute, binding.elapsed_from, *binding.events,
                                   binding.settings.executor);
  };
}

HAWKES_API void add_smoother(std::string_view name, const TriggerKind& kernels, Recipe& recipe) {
  FactorKind kind{std::string(name), Parameter{"background_weight", Unit::none, Domain::non_negative, 0.5},
                  kernels.lags.parameters};
  kind.parameters.insert(kind.parameters.end(), kernels.space_parameters.begin(), kernels.space_parameters.end());
  for (Parameter& parameter : kind.parameters) parameter.name.insert(0, "background_");
  kind.timed = kind.from_events = true;
  kind.placed = kernels.space_name != NoSpace::name;
  kind.law = [lags = kernels.lags, squared = kernels.squared_distances, sources = recipe.sources,
              boundary = kind.placed ? recipe.setting.boundary : std::nullopt](Values own, const Outlook& outlook) {
    Smoothing smoothing{lags.at(own), squared(own.subspan(lags.parameters.size())), outlook, boundary};
    if (boundary) {
      // Only this sequence's events are measured, or the cost would be that of all the events for each sequence.
      std::vector<Index> members(outlook.segment.size());
      std::iota(members.begin(), members.end(), static_cast<Index>(outlook.segment.begin));
      if (!members.empty())
        smoothing.inside =
            sources->shares(*boundary, smoothing.squared, targets_among(*outlook.events, members), 0, outlook.executor);
    }
    return law_of_smoother(smoothing);
  };
  recipe.factors.push_back(std::move(kind));
}

HAWKES_API void bind_smoother(const PairKernel& kernel, LinearMethod in_time, Recipe& recipe) {
  recipe.factors.back().bind = [kernel, in_time, sources = recipe.sources](const Binding& binding) {
    auto part = make_owned<SmootherPart>(kernel, in_time, binding, DistinctTimes(binding.events));
    if (kernel.space && binding.edges) part->mass = sources->mass(kernel, binding);
    return part;
  };
}

HAWKES_API void add_cells(std::string_view name, std::vector<Rectangle> boxes,
                          const Function<std::size_t(double, double)>& cell_of, const Grid* grid, Recipe& recipe) {
  const std::optional<Boundary>& boundary = recipe.setting.boundary;
  if (boxes.empty()) fail({"the background ", in_quotes(name), " has no cells"});
  FactorKind kind{.name = std::string(name), .linear = true, .placed = true};
  for (std::size_t cell = 0; cell < boxes.size(); ++cell)
    kind.parameters.push_back({concat({"background_rate_", cell}), Unit::rate, Domain::non_negative});
  Vector inside;
  for (const Rectangle& box : boxes) inside.push_back(boundary ? outline_of(*boundary).share_of(edges_of(box)) : 1);
  const Cells cells{std::make_shared<const std::vector<Rectangle>>(std::move(boxes)), cell_of, boundary,
                    std::make_shared<const Vector>(std::move(inside))};
  kind.bind = [cells](const Binding& binding) { return make_owned<CellsPart>(cells, binding); };
  kind.law = [cells](Values own, const Outlook& /*outlook*/) { return law_of_cells(cells, own); };
  if (grid != nullptr) kind.grid = *grid;
  recipe.factors.push_back(std::move(kind));
}

inline FactorKind places_kind(std::string_view name, const Function<double(double, double)>& density,
                              const Function<Place(Random&)>& draw, const std::optional<Boundary>& boundary) {
  if (boundary) {
    // The share inside then has a standard error of at most 0.0005, and none if the density keeps to the boundary.
    constexpr int draws = 1 << 20;
    Random random(1);
    double inside = 0;
    for (int n = 0; n < draws; ++n) {
      const Place place = draw(random);
      inside += boundary->contains(place.x, place.y) ? 1.0 / draws : 0;
    }
    if (inside < 1e-3)
      fail({"only ", format_number(100 * inside, 2), "% of ", in_quotes(name), " lies within the boundary"});
    const auto confined = [draw, within = *boundary](Random& stream) {
      for (;;) {
        if (const Place place = draw(stream); within.contains(place.x, place.y)) return place;
      }
    };
    return places_kind(name, [density, inside](double x, double y) { return density(x, y) / inside; }, confined, {});
  }
  FactorKind kind{.name = std::string(name), .placed = true};
  kind.bind = [label = kind.name, density](const Binding& binding) {
    return make_owned<ColumnPart>(label, density, binding);
  };
  kind.law = [density, draw](Values /*own*/, const Outlook& /*outlook*/) { return law_of_places(density, draw); };
  return kind;
}

HAWKES_API void add_places(std::string_view name, const Function<double(double, double)>& density,
                           const Function<std::array<double, 2>(Random&)>& draw, Recipe& recipe) {
  const auto draw_place = [draw](Random& random) {
    const std::array<double, 2> place = draw(random);
    return Place{place[0], place[1]};
  };
  recipe.factors.push_back(places_kind(name, density, draw_place, recipe.setting.boundary));
}

/// Cycles, a trend and periods share one factor.
inline void add_calendar(Recipe& recipe) {
  const auto is_calendar = [](const FactorKind& factor) { return factor.timed && factor.remake != nullptr; };
  if (std::none_of(recipe.factors.begin(), recipe.factors.end(), is_calendar))
    recipe.factors.push_back({.name = "", .timed = true, .remake = make_calendar});
}

HAWKES_API void add_to_setting(const Cycle& cycle, Recipe& recipe) {
  recipe.setting.cycles.push_back(cycle);
  add_calendar(recipe);
}

HAWKES_API void add_to_setting(const Trend& trend, Recipe& recipe) {
  if (std::exchange(recipe.setting.trend, trend)) fail({"a background may have one trend"});
  if (trend.span.start.has_value() != trend.span.end.has_value())
    fail({"the span of a trend needs both a start and an end"});
  recipe.setting.span = trend.span;
  add_calendar(recipe);
}

HAWKES_API void add_to_setting(const Periods& periods, Recipe& recipe) {
  if (std::exchange(recipe.setting.periods, periods)) fail({"a background may have one set of periods"});
  if (periods.edges.size() < 2) fail({"there is no period"});
  recipe.setting.periods->terms =
      Regressors(periods.covariates, periods.edges.size() - 1, "periods", periods.terms).terms;
  add_calendar(recipe);
}

HAWKES_API void add_to_setting(const Zones& zones, Recipe& recipe) {
  recipe.setting.zones = zones;
  recipe.factors.push_back({.name = std::string(Zones::name),
                            .weight = ConstantBackground::parameters()[0],
                            .placed = true,
                            .remake = make_zones});
}

HAWKES_API void add_to_setting(const MapBackground& /*map*/, Recipe& recipe) {
  recipe.factors.push_back({.name = std::string(MapBackground::name),
                            .weight = ConstantBackground::parameters()[0],
                            .placed = true,
                            .remake = make_map});
}

HAWKES_API void join_map_and_zones(Recipe& recipe) {
  recipe.factors.erase_if([](const FactorKind& factor) { return factor.remake == make_zones; });
  for (FactorKind& factor : recipe.factors) {
    if (factor.remake != make_map) continue;
    factor.name = concat({MapBackground::name, "*", Zones::name});
    factor.remake = make_zoned_map;
  }
}

HAWKES_API const SourceRules* source_rules() {
  static constexpr SourceRules rules{
      edges_about,
      [](const TriggerKind& kind, const Binding& binding) -> Owned<Part> {
        Owned<KernelSumPart> part =
            kind.kernel.tilted
                ? make_owned<TiltedSumPart>(kind, binding)
                : make_owned<KernelSumPart>(binding.events, binding.events, kind.kernel, kind.linear, binding.settings);
        part->mass = SourceMass(kind.kernel, binding);
        return part;
      },
      [](const PairKernel& kernel, const Binding& binding) -> Function<Vector(Values, int)> {
        return SourceMass(kernel, binding);
      },
      shares_inside};
  return &rules;
}

HAWKES_API const ProductRules* product_rules() {
  static constexpr ProductRules rules{separate_levels, multiply_laws,
                                      [](const Term& term, const Binding& binding) -> Function<Integral(Values, int)> {
                                        return TimeIntegral(term, binding);
                                      }};
  return &rules;
}

HAWKES_API const TermRules* term_rules() {
  static constexpr TermRules rules{starts_of_terms, without_term, reorder_terms, mixture_of_terms};
  return &rules;
}

HAWKES_API void allow_products(Recipe& recipe) { recipe.products = product_rules(); }

HAWKES_API void allow_terms(Recipe& recipe) { recipe.terms = term_rules(); }

HAWKES_API void add_slopes(TriggerKind& kind) {
  // The numbers of basis functions are multiples of `lanes`, and their product is at most 64 times that.
  const bool both = kind.flexible_lags && kind.space_profiles > 0;
  const auto add = [](std::vector<Parameter>& to, const std::string& prefix, std::size_t functions) {
    for (std::size_t k = 1; k < functions; ++k) to.push_back({concat({prefix, k}), Unit::none, Domain::real, 0});
  };
  if (kind.flexible_lags) add(kind.lags.parameters, "time_slope_", both ? 24 : 32);
  for (std::size_t m = 0; m < kind.space_profiles; ++m)
    add(kind.space_parameters,
        concat({"space_slope_", kind.space_profiles > 1 ? profile_names[m] : "", kind.space_profiles > 1 ? "_" : ""}),
        both ? 16 : 24);
}

inline void find_flexible(Recipe& recipe) {
  for (std::size_t k = 0; k < recipe.triggers.size(); ++k) {
    const TriggerKind& kind = recipe.triggers[k];
    if (kind.flexible == nullptr) continue;
    if (std::exchange(recipe.flexible, kind.flexible) != nullptr)
      fail({"only one term may have flexible kernels, but the model is ", recipe.name,
            "; give each term its own spatial kernel, as in flexible+gaussian"});
    if (kind.space_profiles > 1 && !kind.flexible_lags)
      fail({in_quotes(kind.space_name), " needs a flexible temporal kernel, but that is ", in_quotes(kind.time_name)});
    if (recipe.marks.spread) fail({"mark_spread does not go with a flexible kernel; use `mark_effect=productivity`"});
    recipe.flexible_term = k;
  }
}

HAWKES_API void check_term_count(std::size_t count) {
  require_between("the number of terms in a trigger", static_cast<double>(count), 1, most_terms);
}

HAWKES_API std::vector<std::array<std::size_t, 2>> pair_terms(std::size_t temporal, std::size_t spatial) {
  check_term_count(std::max(temporal, spatial));
  if (temporal != spatial && temporal != 1 && spatial != 1)
    fail({temporal, " temporal kernels need one spatial kernel, or one each, but there are ", spatial});
  std::vector<std::array<std::size_t, 2>> pairs;
  for (std::size_t k = 0; k < std::max(temporal, spatial); ++k) pairs.push_back({k % temporal, k % spatial});
  return pairs;
}

/// The kernels' names with pluses between. Where all are the same, exponentials are counted and spatial kernels named
/// once.
inline std::string name_terms(const List<TriggerKind>& triggers, std::string TriggerKind::*name) {
  std::string all;
  bool same = true;
  for (const TriggerKind& trigger : triggers) {
    all.append(all.empty() ? "" : "+").append(trigger.*name);
    same = same && trigger.*name == triggers[0].*name;
  }
  if (!same || triggers.size() == 1) return all;
  return name == &TriggerKind::space_name     ? triggers[0].*name
         : triggers[0].*name == "exponential" ? concat({"exponentials:", triggers.size()})
                                              : all;
}

inline void check_boundary(const Recipe& recipe) {
  if (!recipe.spatial) fail({"a boundary needs a spatial kernel, but the model is ", recipe.name});
  for (const FactorKind& factor : recipe.factors) {
    const auto other_in_time = [&](const FactorKind& other) { return other.timed && &other != &factor; };
    if (factor.timed && factor.placed && std::any_of(recipe.factors.begin(), recipe.factors.end(), other_in_time))
      fail({"within a boundary, ", in_quotes(factor.name), " takes no other factor in time; a map does"});
  }
}

/// A map or zones only share out a rate among places. Where a formula such as `decaying` has that rate among its own
/// parameters, the formula alone sets the level.
inline void leave_level_to_formula(List<FactorKind>& factors) {
  for (FactorKind& factor : factors) {
    if (!factor.weight || factor.remake == nullptr) continue;
    const auto sets_level = [&](const FactorKind& other) {
      return std::any_of(other.parameters.begin(), other.parameters.end(), [&](const Parameter& parameter) {
        return parameter.name == factor.weight->name && parameter.unit == Unit::rate;
      });
    };
    if (std::any_of(factors.begin(), factors.end(), sets_level)) factor.weight.reset();
  }
}

HAWKES_API void compose(Recipe& recipe) {
  recipe.remake();
  recipe.setting.summarise();
  for (const FactorKind& factor : recipe.factors)
    recipe.name.append(recipe.name.empty() ? "" : "*").append(factor.name);
  recipe.name += concat({"/", name_terms(recipe.triggers, &TriggerKind::time_name), "/",
                         name_terms(recipe.triggers, &TriggerKind::space_name)});
  recipe.spatial = recipe.triggers[0].space_name != NoSpace::name;
  if (recipe.setting.boundary) check_boundary(recipe);
  find_flexible(recipe);
  if (recipe.triggers.size() == 1) recipe.terms = nullptr;
  leave_level_to_formula(recipe.factors);
  if (recipe.products != nullptr) recipe.products->separate_levels(recipe.factors);
  ParameterLister(recipe).run();
}

HAWKES_API Clusters clusters_of(const Recipe& recipe, Values values) {
  const ParameterMap& map = recipe.map;
  Clusters clusters{recipe.form(), {{0, map.background_weight ? values[*map.background_weight] : 1}}};
  List<Function<Law(const Outlook&)>> factors;
  for (std::size_t f = 0; f < recipe.factors.size(); ++f) {
    if (recipe.factors[f].law)
      factors.emplace_back([law = recipe.factors[f].law, own = pick(values, map.factors[f])](const Outlook& outlook) {
        return law(own, outlook);
      });
  }
  if (!factors.empty()) {
    clusters.streams[0].shape = [factors, rules = recipe.products](const Outlook& outlook) {
      if (rules == nullptr) return factors[0](outlook);
      List<Law> laws;
      for (const auto& factor : factors) laws.push_back(factor(outlook));
      return rules->multiply(std::move(laws), outlook);
    };
  }
  clusters.broods.emplace_back();
  for (std::size_t k = 0; k < map.triggers.size(); ++k) {
    const FlexibleRules* const flexible = recipe.triggers[k].flexible;
    const std::string label = map.triggers.size() > 1 ? concat({"term ", k + 1}) : "";
    for (Clusters::Kernel& kernel :
         flexible != nullptr ? flexible->kernels(recipe, values)
                             : List<Clusters::Kernel>{{recipe.lags(values, k), recipe.squared_distances(values, k)}}) {
      kernel.label.insert(0, label.empty() || kernel.label.empty() ? label : label + ", ");
      kernel.term = k;
      clusters.broods[0].push_back({clusters.kernels.size(), {0}, {kernel.share * values[map.triggers[k].ratio]}});
      clusters.kernels.push_back(std::move(kernel));
    }
  }
  clusters.productivity = map.productivity ? values[*map.productivity] : 0;
  clusters.spread = map.spread ? values[*map.spread] : 0;
  clusters.effects = pick(values, map.effects);
  if (recipe.setting.boundary) clusters.shares_inside = recipe.sources->shares;
  return clusters;
}

HAWKES_API Opaque<Clusters> clusters_at(const Recipe& recipe, const Parameters& values) {
  return Opaque(clusters_of(recipe, ordered_values(recipe.map.all, values)));
}

HAWKES_API std::vector<Parameter> parameters_in(const Recipe& recipe) { return recipe.map.all; }

}  // namespace hawkes::detail
