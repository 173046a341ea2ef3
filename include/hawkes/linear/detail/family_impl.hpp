// The definitions behind linear/family.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/engine/detail/take_over.hpp"
#include "hawkes/linear/detail/linear_process.hpp"
#include "hawkes/linear/family.hpp"
#include "hawkes/magnitudes/magnitude_fit.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes {

static_assert(Differentiable<Likelihood> && HasStartingPoints<Likelihood> && HasDefaultPrior<Likelihood> &&
              HasPenalties<Likelihood> && HasDerivedQuantities<Likelihood> && DescribesData<Likelihood> &&
              Diagnosable<Likelihood> && Irregular<Likelihood> && HasPilot<Likelihood> && Approximable<Likelihood> &&
              LatentTarget<Likelihood>);

namespace detail {

/// With the b-value of the events that are fitted.
inline GutenbergRichter refitted(const GutenbergRichter& law, const Events& events, const FitSettings& settings) {
  Catalogue catalogue(events, settings.window, settings.condition_on_first);
  catalogue.add_marks(events, 0);
  return fit_magnitudes(gather(catalogue.mark, sample_scored(catalogue, catalogue.size + 1)),
                        {law.threshold, law.bin, {}, law.upper})
      .law;
}

class LinearFamily final : public Family {
 public:
  explicit LinearFamily(Recipe given) : recipe(std::make_shared<const Recipe>(std::move(given))) {
    form = recipe->form();
    setting = recipe->kept_setting();
    parameters = recipe->map.all;
    for (const FactorKind& factor : recipe->factors) {
      if (factor.grid) grid = factor.grid;
    }
  }

  std::shared_ptr<const Recipe> recipe;

  [[nodiscard]] std::shared_ptr<const Process> process(const SavedModel& values) const override {
    return std::make_shared<const LinearProcess>(recipe, values);
  }

  [[nodiscard]] std::shared_ptr<const Family> learnt_on(const Events& events,
                                                        const LikelihoodOptions& options) const override {
    if (!recipe->must_learn()) return shared_from_this();
    Recipe learnt = *recipe;
    learnt.learn(events, options);
    return linear_family(std::move(learnt));
  }

  [[nodiscard]] std::shared_ptr<const Family> learnt_as(const SavedModel& saved) const override {
    if (!saved.setting) return shared_from_this();
    Recipe learnt = *recipe;
    adopt_learnt(*setting_of(saved), learnt);
    return linear_family(std::move(learnt));
  }

  [[nodiscard]] FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                const FittedState* /*previous*/) const override {
    FitSettings settled = settings;
    return estimate(likelihood_for(events, settled, executor), settled);
  }

  [[nodiscard]] FittedState refit(const Events& events, const FitSettings& settings, const Executor& executor,
                                  const FittedState* previous) const override {
    // Their likelihoods would only hold memory.
    if (!form.spatial || executor.devices || recipe->flexible != nullptr || settings.summation == Summation::far_field)
      return fit(events, settings, executor, previous);
    FitSettings settled = settings;
    const Carried own{shared_from_this(), std::make_shared<Likelihood>(likelihood_for(events, settled, executor))};
    // A model that is made anew for each fit may have other kernels under the same names.
    if (const Carried* const last = previous != nullptr ? previous->result<Carried>() : nullptr;
        last != nullptr && last->family == own.family) {
      const Parameters summed = take_over(engine_of(*own.likelihood), engine_of(*last->likelihood));
      const Fit& found = *previous->result<Fit>();
      const auto near = [&](const Parameters::Entry& each) {
        return settings.start.contains(each.name) &&
               std::abs(each.value - settings.start[each.name]) <= found[each.name].standard_error;
      };
      const auto held = [&](const Parameters::Entry& each) { return settings.fixed.contains(each.name); };
      if (detail::ranges::all_of(summed, [&](const auto& each) { return held(each) || near(each); })) {
        for (const Parameters::Entry& each : summed) {
          if (!held(each)) settled.start.set(each.name, each.value);
        }
      }
    }
    FittedState state = estimate(*own.likelihood, settled);
    state.keep(own);
    return state;
  }

  void assess(FittedState& state, const Executor& executor) const override {
    const Likelihood likelihood =
        static_cast<const LinearProcess&>(*state.process).likelihood(state.events, state.options, executor);
    state.adopt(assess_target(TargetRef(likelihood), state.description.parameters));
  }

 private:
  /// What one refit leaves for the next.
  struct Carried {
    std::shared_ptr<const Family> family;
    std::shared_ptr<const Likelihood> likelihood;
  };

  /// It settles the window.
  Likelihood likelihood_for(const Events& events, FitSettings& settings, const Executor& executor) const {
    check_method(settings, "a model without types", {FitMethod::em, FitMethod::moments, FitMethod::posterior_mode});
    settings.window = from_origin(settings.window, events, form.elapsed ? settings.elapsed_from : std::nullopt);
    Recipe afresh = *recipe;
    afresh.setting.forget();
    afresh.remake();
    if (auto& law = afresh.marks.law; law && law->b_error > 0) law = refitted(*law, events, settings);
    return {std::move(afresh), executor, events, likelihood_options_of(settings, uses_area())};
  }

  static FittedState estimate(const Likelihood& likelihood, const FitSettings& settings) {
    const TargetRef target(likelihood);
    const FitOptions options = fit_options_of(settings);
    if (settings.method == FitMethod::moments) {
      const MomentFit found = run_moments(settings.method, moment_data(likelihood, target),
                                          {settings.fixed, settings.bin_width, settings.burn_in});
      FittedState state = state_from(likelihood, settings, found);
      state.keep(found);
      return state;
    }
    const Prior* const prior = settings.method == FitMethod::posterior_mode ? &settings.prior : nullptr;
    return state_from(likelihood, settings,
                      settings.method == FitMethod::em ? run_em(settings.method, target, options)
                                                       : maximise_target(target, prior, options));
  }

  static FittedState state_from(const Likelihood& likelihood, FitSettings settings, const Fit& found) {
    settings.area = likelihood.area();
    FittedState state =
        settle(linear_family(engine_of(likelihood).recipe()), found.parameters, likelihood.events(), settings);
    state.adopt(found);
    return state;
  }
};

HAWKES_API std::shared_ptr<const Family> linear_family(Recipe recipe) {
  recipe.executor = {};
  return std::make_shared<const LinearFamily>(std::move(recipe));
}

/// Those of a file may be for another model.
inline void check_knots(const Recipe& recipe) {
  const Knots& knots = recipe.setting.knots;
  if (knots.empty()) return;
  const TriggerKind& kind = recipe.triggers[recipe.flexible_term];
  const std::size_t profiles = kind.space_profiles;
  const std::array wanted{kind.flexible_lags ? kind.lags.parameters.size() + 4 : 0,
                          profiles > 0 ? kind.space_parameters.size() / profiles + 4 : 0, profiles > 1 ? profiles : 0};
  if (wanted != std::array{knots.lags.size(), knots.distances.size(), knots.anchors.size()})
    fail({recipe.name, " needs ", wanted[0], " knots in time, ", wanted[1], " in space and ", wanted[2],
          " anchors, but there are ", knots.lags.size(), ", ", knots.distances.size(), " and ", knots.anchors.size()});
}

HAWKES_API void adopt_learnt(const Setting& learnt, Recipe& recipe) {
  require_same_setting("the saved values are", &learnt, &recipe.setting);
  recipe.setting.map = learnt.map;
  recipe.setting.type_maps = learnt.type_maps;
  recipe.setting.span = learnt.span;
  recipe.setting.knots = learnt.knots;
  check_knots(recipe);
  recipe.remake();
}

HAWKES_API const Recipe& recipe_in(const Family& family) {
  const auto* const linear = dynamic_cast<const LinearFamily*>(&family);
  if (linear == nullptr)
    fail({"this needs a linear model without types, but the model is ", in_quotes(family.form.name),
          family.typed ? ", with types" : "", "; use a Fitted"});
  return *linear->recipe;
}

}  // namespace detail

HAWKES_API detail::FittedState state_at(const Likelihood& likelihood, const Parameters& values) {
  FitSettings settings = detail::settings_of(likelihood.options());
  settings.area = likelihood.area();
  settings.elapsed_from = likelihood.description().elapsed_from;
  return detail::settle(detail::linear_family(engine_of(likelihood).recipe()), values, likelihood.events(), settings);
}

}  // namespace hawkes
