// A linear model, free of the types of its policies: its parts, and where each finds its parameters.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hawkes/backgrounds/detail/setting.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/engine/detail/flexible_rules.hpp"
#include "hawkes/engine/detail/trigger_kind.hpp"
#include "hawkes/geometry/grid.hpp"
#include "hawkes/kernels/marks.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/clusters.hpp"

namespace hawkes::detail {

class Engine;
class Part;
class PlaceMap;
class ZoneTable;
struct Binding;
struct ProductRules;
struct Recipe;
struct SourceRules;
struct TermRules;

using Positions = std::vector<std::size_t>;

inline Vector pick(Values values, std::span<const std::size_t> positions) {
  Vector picked(positions.size());
  for (std::size_t k = 0; k < picked.size(); ++k) picked[k] = values[positions[k]];
  return picked;
}

/// The coefficient of a covariate.
struct Coefficient {
  std::size_t position;
  Spread covariate;
};

/// One factor of a background. The engine knows it only by these properties and through the two things that it makes.
struct FactorKind {
  std::string name;
  std::optional<Parameter> weight = {};    ///< A level that multiplies it.
  std::vector<Parameter> parameters = {};  ///< Those that its part and its law take.
  std::vector<std::string> shared = {};    ///< Of those, the ones that belong to the temporal kernel.
  bool linear = false;                     ///< Its parameters are levels too, and may be 0.
  bool timed = false;                      ///< It varies in time.
  bool placed = false;                     ///< It has a shape in space, which integrates to its rate.
  bool from_events = false;                ///< It is made from the events, later ones included.
  bool elapsed = false;                    ///< It counts time from the window's start.
  std::optional<Grid> grid = {};           ///< For a saved model.
  /// Both are empty for a factor that is 1.
  Function<Owned<Part>(const Binding&)> bind = {};
  Function<Law(Values, const Outlook&)> law = {};
  /// For a formula: `shapes_alone`.
  Parameters (*first_shapes)(Engine&, const Vector&, const Parameters&) = nullptr;

  // For a factor that is made from the model's Setting.
  void (*remake)(FactorKind&, const Setting&) = nullptr;  ///< Fills in the rest of this.
  /// Adds to the recipe's Setting what the factor takes from events. It is null once that is there.
  void (*learn)(Recipe&, const Events&, const LikelihoodOptions&) = nullptr;
  List<Coefficient> coefficients = {};  ///< Among its own parameters.
  double mean_offset = 0;               ///< Of its logarithm, where the coefficients are 0.
  std::optional<Zoning> zoning = {};
  std::shared_ptr<const ZoneTable> zones = {};  ///< Null unless the factor has zones.
  /// For a map beside zones: gives a map that is being learnt the zones' factor at these coefficients.
  Function<void(PlaceMap&, Values own, const Executor&)> adapt_map = {};
};

/// A weight multiplies its term, or its part of one. The other parameters go to the policies.
struct ParameterMap {
  struct Trigger {
    std::size_t ratio = 0;  ///< The temporal kernel's parameters follow it, and then the spatial kernel's.
    Positions shape;        ///< Those, the productivity and the spread.
    std::size_t own = 0;    ///< How many of them are not shared with the other terms.
  };

  std::vector<Parameter> all;
  std::vector<bool> is_weight;
  std::optional<std::size_t> background_weight;
  std::vector<Positions> factors;
  /// Groups that each scale the whole background when all of their members are scaled. The weights come first.
  std::vector<Positions> levels;
  Positions bandwidths;  ///< Of the smoothers.
  Positions borrowed;    ///< Time scales that a factor has from the kernel.
  List<Trigger> triggers;
  std::optional<std::size_t> productivity;
  std::optional<std::size_t> spread;
  Positions effects;               ///< Of the covariates of productivity.
  List<Coefficient> coefficients;  ///< Of the background's covariates.

  [[nodiscard]] std::size_t first_trigger() const { return triggers[0].ratio; }
  /// The total over the terms, for a parent at the reference mark.
  [[nodiscard]] double ratio(Values values) const {
    double total = 0;
    for (const Trigger& trigger : triggers) total += values[trigger.ratio];
    return total;
  }
};

/// All that is needed to build the likelihood of a model on any events, and to simulate it.
struct Recipe {
  List<FactorKind> factors;
  List<TriggerKind> triggers;
  Marks marks;
  // These two are null unless the model needs them, so that other programs do not compile them.
  const ProductRules* products = nullptr;
  const TermRules* terms = nullptr;
  bool traced = false;  ///< Whether its kernels can go to a device.

  std::string name = {};
  ParameterMap map = {};
  bool spatial = false;
  Executor executor = {};
  Setting setting = {};
  const SourceRules* sources = nullptr;     ///< Null unless it has a boundary or covariates of productivity.
  const FlexibleRules* flexible = nullptr;  ///< Those of the one term that may have them.
  std::size_t flexible_term = 0;

  [[nodiscard]] bool lacks_knots() const { return flexible != nullptr && setting.knots.empty(); }
  [[nodiscard]] HAWKES_API std::vector<Penalty> penalties() const;

  /// What the parameters of a term count for in a test. A flexible kernel's count as a formula with a shape does.
  [[nodiscard]] std::size_t charged(std::size_t term) const {
    const TriggerKind& kind = triggers[term];
    return 1 + (kind.flexible_lags ? 2 : kind.lags.parameters.size()) +
           (kind.space_profiles > 0 ? 2 : kind.space_parameters.size());
  }

  /// Whether any factor of the background has that property.
  [[nodiscard]] bool has(bool FactorKind::*property) const {
    return std::any_of(factors.begin(), factors.end(), [&](const FactorKind& factor) { return factor.*property; });
  }

  [[nodiscard]] bool uses_area() const { return spatial && !has(&FactorKind::placed); }

  /// After a change to the setting.
  void remake() {
    for (FactorKind& factor : factors) {
      if (factor.remake != nullptr) factor.remake(factor, setting);
    }
  }

  [[nodiscard]] HAWKES_API bool must_learn() const;

  /// What is made from the events goes last, since it is learnt beside the rest.
  HAWKES_API void learn(const Events& events, const LikelihoodOptions& options);

  /// Readies a map for a step of learning at these values of the background. Only zones make a difference to it.
  void adapt_map(PlaceMap& learning, Values values) const {
    for (std::size_t f = 0; f < factors.size(); ++f) {
      if (factors[f].adapt_map) factors[f].adapt_map(learning, pick(values, map.factors[f]), executor);
    }
  }

  /// For a SavedModel. Null if there is nothing to keep.
  [[nodiscard]] HAWKES_API std::shared_ptr<const Setting> kept_setting() const;

  [[nodiscard]] HAWKES_API Form form() const;

  [[nodiscard]] bool has_setting_factor() const {
    return std::any_of(factors.begin(), factors.end(),
                       [](const FactorKind& factor) { return factor.remake != nullptr; });
  }

  [[nodiscard]] bool has_smoother() const {
    return std::any_of(factors.begin(), factors.end(),
                       [](const FactorKind& factor) { return factor.from_events && factor.timed; });
  }

  /// The temporal kernel of a term, and the spatial one of a parent at the reference mark.
  [[nodiscard]] Distribution lags(Values values, std::size_t term) const {
    if (triggers[term].flexible_lags) return flexible->marginal(*this, values, false);
    return triggers[term].lags.at(values.subspan(map.triggers[term].ratio + 1));
  }
  [[nodiscard]] Distribution squared_distances(Values values, std::size_t term) const {
    if (triggers[term].space_profiles > 0) return flexible->marginal(*this, values, true);
    return triggers[term].squared_distances(
        values.subspan(map.triggers[term].ratio + 1 + triggers[term].lags.parameters.size()));
  }
};

/// Whether two terms have the same kernels, and the same parameters fixed at the same values, so that only their
/// numbers tell them apart.
HAWKES_API bool exchangeable(const Recipe& recipe, std::size_t a, std::size_t b, Values values,
                             const std::vector<bool>& fixed);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/engine/detail/recipe_impl.hpp"
#endif
