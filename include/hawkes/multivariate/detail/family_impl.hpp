// The definitions behind multivariate/family.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/typed_process.hpp"
#include "hawkes/multivariate/family.hpp"

namespace hawkes {

namespace detail {

class TypedFamily final : public Family {
 public:
  explicit TypedFamily(MultivariateModel model) : model_(std::move(model)) {
    form.name = model_.name();
    typed = true;
    parameters = model_.kernel_parameters();
  }

  [[nodiscard]] std::vector<Parameter> parameters_for(std::size_t types) const override {
    return list_parameters(types, parameters, Domain::non_negative);
  }

  [[nodiscard]] std::shared_ptr<const Process> process(const SavedModel& values) const override {
    return std::make_shared<const TypedProcess>(model_, from_named(model_, values.types, values.parameters));
  }

  /// A start must have every value.
  [[nodiscard]] FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                const FittedState* previous) const override {
    const MultivariateLikelihood likelihood(model_, events, OnExecutor{executor},
                                            typed_options(likelihood_options_of(settings, false), settings.types));
    MultivariateFitOptions options{
        .fixed = settings.fixed, .max_iterations = settings.max_iterations, .progress = settings.progress};
    options.least_gain = std::max(options.least_gain, settings.least_gain);
    const Parameters& start =
        previous != nullptr && !settings.also_search ? previous->description.parameters : settings.start;
    if (!start.empty()) options.start = from_named(model_, likelihood.types(), start.with(settings.fixed));
    return fitted_of(likelihood, maximum_likelihood(likelihood, options));
  }

  void assess(FittedState& state, const Executor& executor) const override {
    const Parameters& values = state.description.parameters;
    const MultivariateLikelihood likelihood(model_, state.events, OnExecutor{executor},
                                            typed_options(state.options, state.description.types));
    MultivariateFit fit;
    fit.method = std::string("the saved model");  // GCC 12 warns falsely of assigning a literal
    fit.parameters = from_named(model_, likelihood.types(), values);
    fit.standard_errors = unflatten(likelihood.types(), parameters, Vector(values.size()));
    fit.spectral_radius = spectral_radius(fit.parameters.weights);
    fit.log_likelihood = likelihood(fit.parameters);
    if (!std::isfinite(fit.log_likelihood))
      fail<NumericalError>({"the log-likelihood is minus infinity: some event has an intensity of 0"});
    const auto count = static_cast<double>(
        std::count_if(values.begin(), values.end(), [](const auto& entry) { return entry.value != 0; }));
    fit.aic = 2 * count - 2 * fit.log_likelihood;
    fit.bic = count * std::log(std::max(1.0, static_cast<double>(likelihood.observations()))) - 2 * fit.log_likelihood;
    fit.warnings = likelihood.warnings();
    state.adopt(fit);
  }

 private:
  MultivariateModel model_;
};

}  // namespace detail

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
