// The definitions behind multivariate/family.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/linear/family.hpp"
#include "hawkes/multivariate/detail/review_estimate.hpp"
#include "hawkes/multivariate/detail/typed_process.hpp"
#include "hawkes/multivariate/family.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes {

static_assert(Differentiable<MultivariateLikelihood> && HasStartingPoints<MultivariateLikelihood> &&
              HasDefaultPrior<MultivariateLikelihood> && HasDerivedQuantities<MultivariateLikelihood> &&
              DescribesData<MultivariateLikelihood> && Diagnosable<MultivariateLikelihood> &&
              Irregular<MultivariateLikelihood>);

namespace detail {

class TypedFamily final : public Family {
 public:
  explicit TypedFamily(MultivariateModel model) : model_(std::move(model)) {
    form = recipe().linear.form();
    setting = recipe().linear.kept_setting();
    typed = true;
    parameters = model_.kernel_parameters();
  }

  /// Types are numbered as a list of pairs first names them. Of very many types with no list, the weights are left out.
  [[nodiscard]] std::vector<Parameter> parameters_for(std::size_t types) const override {
    std::vector<std::string> names = model_.structure().types_with({});
    names.resize(std::max(names.size(), types), "\n");
    return parameters_in(recipe(),
                         *(names_every_pair(recipe(), types) ? whole_layout(recipe(), names)
                                                             : make_layout(recipe(), TypedLayout::Columns(types))));
  }

  [[nodiscard]] std::shared_ptr<const Process> process(const SavedModel& values) const override {
    return std::make_shared<const TypedProcess>(
        model_, values, point_of(recipe(), from_named(model_, values.types, values.parameters)));
  }

  [[nodiscard]] std::shared_ptr<const Family> learnt_on(const Events& events,
                                                        const LikelihoodOptions& options) const override {
    if (!recipe().linear.must_learn()) return shared_from_this();
    return family_of(MultivariateLikelihood(model_, events, typed_options(options, {})).model());
  }

  [[nodiscard]] std::shared_ptr<const Family> learnt_as(const SavedModel& saved) const override {
    if (!saved.setting) return shared_from_this();
    TypedRecipe learnt = recipe();
    adopt_learnt(*setting_of(saved), learnt.linear);
    return family_of(MultivariateModel(std::move(learnt)));
  }

  [[nodiscard]] FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                const FittedState* previous) const override {
    check_method(settings, "a model with types", {FitMethod::em, FitMethod::posterior_mode}, true);
    TypedRecipe afresh = recipe();
    afresh.linear.setting.forget();
    afresh.linear.remake();
    const MultivariateLikelihood likelihood(
        MultivariateModel(std::move(afresh)), events, OnExecutor{executor},
        typed_options(likelihood_options_of(settings, uses_area()), settings.types));
    MultivariateFitOptions options{.fixed = settings.fixed,
                                   .l1 = settings.l1,
                                   .max_iterations = settings.max_iterations,
                                   .progress = settings.progress,
                                   .choose_l1 = settings.choose_l1,
                                   .refit = settings.refit,
                                   .interval_method = settings.intervals};
    options.least_gain = std::max(options.least_gain, settings.least_gain);
    // The weights of flexible kernels mean nothing on other knots.
    if (previous != nullptr && !settings.also_search && !recipe().flexible()) {
      options.start = from_named(model_, likelihood.types(), previous->description.parameters.with(settings.fixed));
    } else if (!recipe().flexible()) {
      options.initial = settings.start;
      options.also_own_starts = settings.also_search;
    }
    FittedState state = fitted_of(likelihood, settings.method == FitMethod::posterior_mode
                                                  ? mode_of_types(likelihood, settings.prior, options)
                                                  : fit_types(likelihood, options, settings.method == FitMethod::em));
    if (form.spatial) state.description.region = settings.region;
    return state;
  }

  void assess(FittedState& state, const Executor& executor) const override {
    const Parameters& values = state.description.parameters;
    const auto& own = static_cast<const TypedProcess&>(*state.process);
    const MultivariateLikelihood likelihood = own.likelihood(state.events, state.options, executor);
    MultivariateFit fit;
    fit.method = std::string("the saved model");  // GCC 12 warns falsely of assigning a literal
    fit.parameters = own.parameters();
    fit.terms = model_.terms();
    const TypedPoint point = point_of(recipe(), fit.parameters);
    const TypedEngine engine(data_of(likelihood), point.layout);
    fit.standard_errors =
        parameters_from(recipe(), likelihood.types(), *point.layout, point.values, Vector(point.values.size()), 0);
    fit.spectral_radius = radius_in(engine, point.values, mean_fertility(engine, point.values));
    point.layout->each_pair([&](Index j, Index k, std::size_t position) {
      if (const double weight = point.layout->total(point.values, position); weight > 0)
        fit.edges.push_back({j, k, weight, weight, 0});
    });
    detail::ranges::stable_sort(fit.edges, std::greater{}, &EdgeEstimate::weight);
    fit.log_likelihood = likelihood(fit.parameters);
    if (!std::isfinite(fit.log_likelihood))
      fail<NumericalError>({"the log-likelihood is minus infinity: some event has an intensity of 0"});
    const auto count = static_cast<double>(
        std::count_if(values.begin(), values.end(), [](const auto& entry) { return entry.value != 0; }));
    fit.aic = 2 * count - 2 * fit.log_likelihood;
    fit.bic = count * std::log(std::max(1.0, static_cast<double>(likelihood.observations()))) - 2 * fit.log_likelihood;
    fit.warnings = likelihood.warnings();
    fit.estimates = fixed_estimates(values);
    fit.derived_estimates = fixed_estimates({{"spectral_radius", fit.spectral_radius}});
    state.adopt(fit);
  }

  [[nodiscard]] std::vector<SkippedCheck> skipped_checks(const SavedModel& /*values*/) const override {
    if (!recipe().flexible()) return {};
    return {{"missed-peak", "narrow peaks among the lags are not sought for each pair of types"}};
  }

 private:
  [[nodiscard]] const TypedRecipe& recipe() const { return recipe_in(model_); }

  MultivariateModel model_;
};

inline const TypedProcess& typed_process(const Fitted& fitted) {
  const auto* const own = dynamic_cast<const TypedProcess*>(state_of(fitted).process.get());
  if (own == nullptr)
    fail({"this needs a linear model with types, but the model is ", in_quotes(fitted.description().name),
          fitted.model().has_types() ? "" : ", without types"});
  return *own;
}

}  // namespace detail

HAWKES_API MultivariateModel multivariate_model(const Fitted& fitted) {
  const detail::TypedProcess& own = detail::typed_process(fitted);
  detail::TypedRecipe recipe = recipe_in(own.model());
  recipe.linear.marks = own.form.marks;
  return MultivariateModel(std::move(recipe));
}

HAWKES_API MultivariateParameters multivariate_parameters(const Fitted& fitted) {
  return detail::typed_process(fitted).parameters();
}

HAWKES_API std::shared_ptr<const detail::Family> family_of(const MultivariateModel& model) {
  return std::make_shared<const detail::TypedFamily>(model);
}

HAWKES_API detail::FittedState state_at(const MultivariateLikelihood& likelihood, const Parameters& values) {
  return detail::settle(family_of(likelihood.model()), values, likelihood.events(),
                        detail::settings_of(likelihood.options(), likelihood.types()));
}

HAWKES_API detail::FittedState fitted_of(const MultivariateLikelihood& likelihood, const MultivariateFit& result) {
  detail::require_same_types(result.parameters, likelihood.types());
  detail::FittedState state = state_at(likelihood, to_named(likelihood.model(), result.parameters));
  state.adopt(result);
  return state;
}

}  // namespace hawkes
