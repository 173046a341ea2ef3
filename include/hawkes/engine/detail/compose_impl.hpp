// The definitions behind engine/detail/compose.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/compose.hpp"
#include "hawkes/engine/detail/first_shapes.hpp"
#include "hawkes/engine/detail/parameter_map.hpp"
#include "hawkes/engine/detail/parts/cells.hpp"
#include "hawkes/engine/detail/parts/column.hpp"
#include "hawkes/engine/detail/parts/formula.hpp"
#include "hawkes/engine/detail/parts/product.hpp"
#include "hawkes/engine/detail/parts/smoother.hpp"
#include "hawkes/engine/detail/parts/smoother_law.hpp"
#include "hawkes/engine/detail/several_terms.hpp"

namespace hawkes::detail {

HAWKES_API void add_formula_law(FactorKind& kind, const ScalarMaker& rate, const ScalarMaker& cumulative,
                                bool absolute) {
  kind.elapsed = !absolute;
  kind.first_shapes = shapes_alone;
  kind.law = [=](Values own, const Outlook& outlook) {
    return law_of_formula(rate(own), cumulative ? cumulative(own) : ScalarFunction{}, absolute, outlook);
  };
}

HAWKES_API Binder formula_binder(const StageMaker& rate, const StageMaker& cumulative, bool absolute) {
  return [=](const Binding& binding) {
    return std::make_unique<FormulaPart>(rate, cumulative, absolute, binding.elapsed_from, *binding.events,
                                         binding.settings.executor);
  };
}

HAWKES_API FactorKind smoother_kind(std::string_view name, const TriggerKind& kernels) {
  FactorKind kind{std::string(name), Parameter{"background_weight", Unit::none, Domain::non_negative, 0.5},
                  kernels.lags.parameters};
  kind.parameters.insert(kind.parameters.end(), kernels.space_parameters.begin(), kernels.space_parameters.end());
  for (Parameter& parameter : kind.parameters) parameter.name.insert(0, "background_");
  kind.timed = kind.from_events = true;
  kind.placed = kernels.space_name != NoSpace::name;
  kind.law = [lags = kernels.lags, squared = kernels.squared_distances](Values own, const Outlook& outlook) {
    return law_of_smoother({lags.at(own), squared(own.subspan(lags.parameters.size())), outlook});
  };
  return kind;
}

HAWKES_API Binder smoother_binder(const PairKernel& kernel, LinearMethod in_time) {
  return [=](const Binding& binding) {
    return std::make_unique<SmootherPart>(kernel, in_time, binding, DistinctTimes(binding.events));
  };
}

HAWKES_API FactorKind cells_kind(std::string_view name, std::vector<Rectangle> boxes,
                                 const std::function<std::size_t(double, double)>& cell_of) {
  if (boxes.empty()) fail({"the background ", in_quotes(name), " has no cells"});
  FactorKind kind{.name = std::string(name), .linear = true, .placed = true};
  for (std::size_t cell = 0; cell < boxes.size(); ++cell)
    kind.parameters.push_back({concat({"background_rate_", cell}), Unit::rate, Domain::non_negative});
  const Cells cells{std::make_shared<const std::vector<Rectangle>>(std::move(boxes)), cell_of};
  kind.bind = [cells](const Binding& binding) { return std::make_unique<CellsPart>(cells, binding); };
  kind.law = [cells](Values own, const Outlook& /*outlook*/) { return law_of_cells(cells, own); };
  return kind;
}

HAWKES_API FactorKind places_kind(std::string_view name, const std::function<double(double, double)>& density,
                                  const std::function<Place(Random&)>& draw) {
  FactorKind kind{.name = std::string(name), .placed = true};
  kind.bind = [label = kind.name, density](const Binding& binding) {
    return std::make_unique<ColumnPart>(label, density, binding);
  };
  kind.law = [density, draw](Values /*own*/, const Outlook& /*outlook*/) { return law_of_places(density, draw); };
  return kind;
}

HAWKES_API const ProductRules* product_rules() {
  static constexpr ProductRules rules{
      separate_levels, multiply_laws,
      [](const Term& term, const Binding& binding) -> std::function<Integral(Values, int)> {
        return TimeIntegral(term, binding);
      }};
  return &rules;
}

HAWKES_API const TermRules* term_rules() {
  static constexpr TermRules rules{starts_of_terms, review_terms, reorder_terms, mixture_of_terms};
  return &rules;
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
inline std::string name_terms(const std::vector<TriggerKind>& triggers, std::string TriggerKind::*name) {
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

HAWKES_API Recipe compose(Recipe recipe) {
  for (const FactorKind& factor : recipe.factors)
    recipe.name.append(recipe.name.empty() ? "" : "*").append(factor.name);
  recipe.name += concat({"/", name_terms(recipe.triggers, &TriggerKind::time_name), "/",
                         name_terms(recipe.triggers, &TriggerKind::space_name)});
  recipe.spatial = recipe.triggers[0].space_name != NoSpace::name;
  if (recipe.triggers.size() == 1) recipe.terms = nullptr;
  if (recipe.products != nullptr) recipe.products->separate_levels(recipe.factors);
  ParameterLister(recipe).run();
  return recipe;
}

HAWKES_API Clusters clusters_of(const Recipe& recipe, Values values) {
  const ParameterMap& map = recipe.map;
  Clusters clusters{{recipe.name, recipe.spatial, !recipe.has(&FactorKind::placed), recipe.marks},
                    {{0, map.background_weight ? values[*map.background_weight] : 1}}};
  std::vector<std::function<Law(const Outlook&)>> factors;
  for (std::size_t f = 0; f < recipe.factors.size(); ++f) {
    if (recipe.factors[f].law)
      factors.emplace_back([law = recipe.factors[f].law, own = pick(values, map.factors[f])](const Outlook& outlook) {
        return law(own, outlook);
      });
  }
  if (!factors.empty()) {
    clusters.streams[0].shape = [factors, rules = recipe.products](const Outlook& outlook) {
      if (rules == nullptr) return factors[0](outlook);
      std::vector<Law> laws;
      for (const auto& factor : factors) laws.push_back(factor(outlook));
      return rules->multiply(std::move(laws), outlook);
    };
  }
  clusters.broods.emplace_back();
  for (std::size_t k = 0; k < map.triggers.size(); ++k) {
    clusters.kernels.push_back({recipe.lags(values, k), recipe.squared_distances(values, k),
                                map.triggers.size() > 1 ? concat({"term ", k + 1}) : ""});
    clusters.broods[0].push_back({k, {0}, {values[map.triggers[k].ratio]}});
  }
  clusters.productivity = map.productivity ? values[*map.productivity] : 0;
  clusters.spread = map.spread ? values[*map.spread] : 0;
  return clusters;
}

}  // namespace hawkes::detail
