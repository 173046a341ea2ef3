// The built-in policies by name, for the command and for saved models.
#pragma once

#include <concepts>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "hawkes/backgrounds/cycle.hpp"
#include "hawkes/backgrounds/decaying.hpp"
#include "hawkes/backgrounds/grid.hpp"
#include "hawkes/backgrounds/map.hpp"
#include "hawkes/backgrounds/periods.hpp"
#include "hawkes/backgrounds/smooth.hpp"
#include "hawkes/backgrounds/trend.hpp"
#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/flexible/kernels.hpp"
#include "hawkes/kernels/exponential.hpp"
#include "hawkes/kernels/gamma.hpp"
#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/kernels/power_law.hpp"
#include "hawkes/kernels/spatial_power_law.hpp"
#include "hawkes/kernels/tapered_omori.hpp"
#include "hawkes/kernels/uniform.hpp"
#include "hawkes/kernels/weibull.hpp"
#include "hawkes/linear/family.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes {

/// A linear model in words, as the command's flags and a saved model's name give it.
struct ModelChoice {
  std::string background = "constant";   ///< Factors have stars between: "grid*decaying".
  std::string temporal = "exponential";  ///< Terms have pluses between, and "exponentials:3" stands for three.
  std::string spatial = "none";          ///< One for all the terms, or one each with pluses between.
  Marks marks = {};
  std::optional<Grid> grid = {};  ///< For a grid background.

  // Each of these that is given multiplies the background. Zones take the place of a constant one.
  std::vector<Cycle> cycles = {};
  std::optional<Trend> trend = {};
  std::optional<Periods> periods = {};
  std::optional<Zones> zones = {};

  std::optional<Boundary> boundary = {};         ///< As in Model::within.
  std::vector<CovariateTerm> productivity = {};  ///< As in Model::with_productivity.
  /// The map and the knots of a saved model, which must then match the rest. Reset it to learn them again.
  std::shared_ptr<const detail::Setting> learnt = {};
  TypeStructure structure = {};  ///< Only for a model that is to become a MultivariateModel.
};

/// The names that a ModelChoice may use.
struct PolicyNames {
  std::vector<std::string> backgrounds;
  std::vector<std::string> temporal;
  std::vector<std::string> spatial;
  std::vector<std::string> placed;   ///< The backgrounds that have a shape in space, and so need places.
  std::vector<std::string> gridded;  ///< Those that need a grid.
};

namespace detail {

struct Registry {
  struct Entry {
    std::string_view name;
    bool placed;
    bool gridded;
    void (*add)(const ModelChoice&, Recipe&);
  };

  List<Entry> backgrounds;
  List<TriggerKind> triggers;  ///< Every temporal kernel with every spatial one.

  template <Background... B>
  void add_backgrounds() {
    (backgrounds.push_back({B::name, shapes_in_space<B>() > 0, !std::default_initializable<B>, add_named<B>}), ...);
  }

  template <Summand... T>
  void add_kernels() {
    (add_triggers(T{}, NoSpace{}, Gaussian{}, SpatialPowerLaw{}, SpatialFlexible{}, SpatialFlexibleByLag{}), ...);
  }

 private:
  template <Background B>
  static void add_named(const ModelChoice& choice, Recipe& recipe) {
    if constexpr (std::default_initializable<B>) {
      add_background<Need::devices>(B{}, recipe);
    } else {
      if (!choice.grid) fail({"the background ", in_quotes(B::name), " needs a grid"});
      add_background<Need::devices>(B(*choice.grid), recipe);
    }
  }

  template <Summand T, Named... S>
  void add_triggers(const T& time, const S&... space) {
    (triggers.push_back(trigger_kind<Need::devices, Sides::earlier>(time, space)), ...);
  }
};

/// A template, so that only a program that asks for a model by name compiles them all.
template <std::same_as<Registry> Known>
const Known& built_in_policies() {
  // It is never destroyed, since a fit may run during exit.
  static const Known& registry = *new Known([] {
    Known all;
    all.template add_backgrounds<ConstantBackground, DecayingBackground, SmoothTimeBackground,
                                 SmoothSpaceTimeBackground, GridBackground, MapBackground>();
    all.template add_kernels<Exponential, PowerLaw, Weibull, Uniform, TaperedOmori, Gamma, Flexible>();
    return all;
  }());
  return registry;
}

/// The same, from a template that has the parameter `Asker`.
template <std::copy_constructible Asker>
const Registry& policies_for() {
  return built_in_policies<std::conditional_t<sizeof(Asker) != 0, Registry, void>>();
}

#ifdef HAWKES_COMPILED
HAWKES_EXTERN template const Registry& built_in_policies<Registry>();
#endif

HAWKES_API PolicyNames names_in(const Registry& registry);
HAWKES_API AnyModel model_from(const Registry& registry, const ModelChoice& choice);
/// The pieces of a text between separators, empty ones included.
HAWKES_API std::vector<std::string> split_names(const std::string& text, char separator);

}  // namespace detail

/// Those of the built-in policies.
template <std::same_as<PolicyNames> Names = PolicyNames>
Names policy_names() {
  return detail::names_in(detail::policies_for<Names>());
}

/// Throws InvalidInput for a name that is not known, and lists those that are.
template <std::same_as<ModelChoice> Choice = ModelChoice>
AnyModel make_model(const Choice& choice) {
  return detail::model_from(detail::policies_for<Choice>(), choice);
}

/// The choice that a saved linear model stands for. Throws InvalidInput if its name is not that of one.
HAWKES_API ModelChoice choice_of(const SavedModel& saved);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/linear/detail/by_name_impl.hpp"
#endif
