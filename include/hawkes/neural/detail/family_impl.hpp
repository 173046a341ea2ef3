// The definitions behind neural/family.hpp.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/skipped.hpp"
#include "hawkes/forecast/score.hpp"
#include "hawkes/multivariate/family.hpp"
#include "hawkes/neural/detail/neural_process.hpp"
#include "hawkes/neural/detail/nonlinear_process.hpp"
#include "hawkes/neural/family.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes {

static_assert(Differentiable<NonlinearLikelihood> && HasStartingPoints<NonlinearLikelihood> &&
              DescribesData<NonlinearLikelihood> && Diagnosable<NonlinearLikelihood>);

namespace detail {

class NonlinearFamily final : public Family {
 public:
  explicit NonlinearFamily(NonlinearModel model) : model_(std::move(model)) {
    form.name = model_.name();
    typed = true;
    parameters = {Exponential::parameters()[0]};
  }

  [[nodiscard]] std::vector<Parameter> parameters_for(std::size_t types) const override {
    return list_parameters(types, parameters);
  }

  [[nodiscard]] std::shared_ptr<const Process> process(const SavedModel& values) const override {
    const std::size_t types = values.types.size();
    check_nonlinear_types(types);
    return std::make_shared<const NonlinearProcess>(
        model_, unflatten(values.types, parameters, ordered_values(parameters_for(types), values.parameters)));
  }

  [[nodiscard]] FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                const FittedState* /*previous*/) const override {
    check_method(settings, "a nonlinear model", {FitMethod::posterior_mode});
    const NonlinearLikelihood likelihood(model_, events, OnExecutor{executor},
                                         typed_options(likelihood_options_of(settings, false), settings.types));
    const Prior* const prior = settings.method == FitMethod::posterior_mode ? &settings.prior : nullptr;
    return fitted_of(likelihood, maximise_target(TargetRef(likelihood), prior, fit_options_of(settings)));
  }

  void assess(FittedState& state, const Executor& executor) const override {
    const NonlinearLikelihood likelihood(model_, state.events, OnExecutor{executor},
                                         typed_options(state.options, state.description.types));
    state.adopt(assess_target(TargetRef(likelihood), state.description.parameters));
  }

  [[nodiscard]] std::vector<SkippedCheck> skipped_checks(const SavedModel& values) const override {
    const std::size_t types = values.types.size();
    if (stability_of(model_, ordered_values(parameters_for(types), values.parameters), types).is_known()) return {};
    return {{"explosive",
             "the positive weights do not show that the process is stable, and inhibition or the transfer function may "
             "make it so"}};
  }

 private:
  NonlinearModel model_;
};

/// Its weights have no names, so a trained one holds them itself.
class NeuralTraining final : public Family {
 public:
  NeuralTraining(NeuralFamily family, std::shared_ptr<const NeuralModel> trained)
      : family_(std::move(family)), trained_(std::move(trained)) {
    form.name = neural_name;
    form.follows_first = typed = stops_early = true;
  }

  [[nodiscard]] std::shared_ptr<const Process> process(const SavedModel& values) const override {
    if (!trained_ || !values.parameters.empty())
      fail({"a neural model has no parameters by name; train it, or load one"});
    return std::make_shared<const NeuralProcess>(trained_);
  }

  [[nodiscard]] FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                const FittedState* previous) const override {
    refuse_values(settings, "a neural model");
    check_method(settings, "a neural model", {});
    NeuralOptions options = family_.options;
    options.window = intersect(options.window, settings.window);
    if (!settings.types.empty()) options.types = settings.types;
    if (settings.progress) options.progress = settings.progress;
    if (previous != nullptr) options.start = *previous->result<NeuralModel>();
    const NeuralFit found = train_neural(events, options, Adam(family_.learning_rate), OnExecutor{executor});
    FittedState state = neural_state(family_, found.model, events, options.window);
    state.adopt(found);
    return state;
  }

  void assess(FittedState& state, const Executor& executor) const override {
    state.log_likelihood =
        state.process->score(scoring_of(state.process->form, state.events, state.options, {}), executor).whole;
  }

  [[nodiscard]] std::vector<SkippedCheck> skipped_checks(const SavedModel& /*values*/) const override {
    return skip_every_check(
        form, "a neural model has no kernel, and does not split its intensity into a background and excitation");
  }

 private:
  NeuralFamily family_;
  std::shared_ptr<const NeuralModel> trained_;
};

HAWKES_API FittedState neural_state(const NeuralFamily& family, const NeuralModel& model, const Events& events,
                                    const Window& window) {
  const auto trained = std::make_shared<const NeuralModel>(model);
  FittedState state = settle(std::make_shared<const NeuralTraining>(family, trained), {}, events,
                             {.window = window, .types = model.types()});
  state.results.emplace_back(trained);
  state.table =
      concat({"neural Hawkes process with ", model.hidden(), " hidden units on ", model.types().size(), " types\n"});
  return state;
}

}  // namespace detail

HAWKES_API std::shared_ptr<const detail::Family> family_of(const NonlinearModel& model) {
  return std::make_shared<const detail::NonlinearFamily>(model);
}
HAWKES_API std::shared_ptr<const detail::Family> family_of(const NeuralFamily& model) {
  return std::make_shared<const detail::NeuralTraining>(model, nullptr);
}

HAWKES_API detail::FittedState state_at(const NonlinearLikelihood& likelihood, const Parameters& values) {
  return detail::settle(family_of(likelihood.model()), values, likelihood.events(),
                        detail::settings_of(likelihood.options(), likelihood.types()));
}

HAWKES_API detail::FittedState fitted_of(const Events& events, const NeuralModel& model) {
  return detail::neural_state({{.hidden = model.hidden()}}, model, events, {});
}

HAWKES_API detail::FittedState fitted_of(const Events& events, const NeuralFit& result) {
  detail::FittedState state = fitted_of(events, result.model);
  state.adopt(result);
  return state;
}

}  // namespace hawkes
