// Fitting and sampling as the options ask, for every operation that does either.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hawkes/sample/adaptive_metropolis.hpp"
#include "hawkes/sample/no_u_turn.hpp"
#include "hawkes/sample/resampled_metropolis.hpp"
#include "hawkes/sample/surrogate_metropolis.hpp"
#include "hawkes/spec/detail/inputs.hpp"
#include "hawkes/store/checkpoint_file.hpp"

namespace hawkes::detail::spec {

/// Returns the settings that say which events count, and how they are summed.
inline FitSettings settings_for(const Inputs& inputs, const Window& window) {
  const LikelihoodOptions& options = inputs.options;
  const std::optional<Boundary>& boundary = inputs.choice.boundary;
  return {.window = window,
          .region = inputs.region,
          .area = boundary && inputs.region && !options.area ? boundary->area() : options.area,
          .types = inputs.types(),
          .condition_on_first = options.condition_on_first,
          .tolerance = options.tolerance,
          .summation = options.summation,
          .basis_bytes = options.basis_bytes};
}

inline Prior prior_of(const Arguments& a) { return a.prior == "paper" ? Prior::paper() : Prior{}; }

/// Passes on the method and the options that belong to it. The others have been refused or warned of.
inline void choose_method(const Arguments& a, FitSettings& settings) {
  if (a.method == "em") settings.method = FitMethod::em;
  if (a.method == "mode") settings.method = FitMethod::posterior_mode, settings.prior = prior_of(a);
  if (a.method == "moments") {
    settings.method = FitMethod::moments;
    settings.bin_width = a.bin_width;
    settings.burn_in = a.burn_in;
  }
  if (a.l1.empty()) return;
  settings.choose_l1 = a.l1 == "auto";
  if (!settings.choose_l1) settings.l1 = parse_number(a.l1, "`l1`");
  settings.refit = a.refit;
}

/// Fits a model of any family, and passes on the warnings of the fit.
inline Fitted fit_as_asked(const Inputs& inputs, const AnyModel& model, const Window& window) {
  const Arguments& a = inputs.a;
  FitSettings settings = settings_for(inputs, window);
  settings.fixed = inputs.fixed.with(parse_assignments(a.set));
  settings.start = inputs.families[0] == "network" ? parse_assignments(a.initial) : inputs.initial;
  // A forecast shows no intervals, but it is their profile that finds a parameter to be undetermined.
  if (a.intervals == "wald") settings.intervals = Intervals::wald;
  if (a.intervals == "profile") settings.intervals = Intervals::profile;
  settings.max_iterations = a.max_iterations.value_or(settings.max_iterations);
  settings.progress = inputs.context.progress();
  choose_method(a, settings);
  Fitted fitted = fit(model, inputs.data.events, settings, inputs.backend);
  std::vector<Warning> warnings = fitted.warnings();
  // The events after a fit that is about to be scored are not left out.
  if (a.is("score")) drop_warning(warnings, "events-left-out");
  inputs.context.add_warnings(warnings);
  return fitted;
}

/// Returns the time that the saved model's background counts from, on the events' own axis.
inline std::optional<double> saved_origin(const Inputs& inputs) {
  if (!inputs.saved || !inputs.saved->elapsed_from) return std::nullopt;
  const Events origin = Events({*inputs.saved->elapsed_from}).with_frame({inputs.saved->axis});
  return in_frame(origin, {inputs.data.axis}).time()[0];
}

/// Returns the model at these values, with no doubts about where they came from.
inline Fitted at_values(const Inputs& inputs, const Parameters& values, const Events& events, const Window& window) {
  FitSettings settings = settings_for(inputs, window);
  settings.elapsed_from = saved_origin(inputs);
  return {inputs.model(), values, events, settings};
}

/// Returns the values of `model`, `set` and `posterior` on these events, with the doubts that were saved with them.
inline Fitted given_values(const Inputs& inputs, const Events& events, const Window& window) {
  if (inputs.neural) {
    if (!inputs.values.empty()) fail({"a neural model has no parameter ", in_quotes(inputs.values.begin()->name)});
    return inputs.neural->on(events, window);
  }
  const bool drawn = inputs.draws && !inputs.a.is("report");
  Fitted fitted = at_values(inputs, drawn ? summarize(*inputs.draws).medians : inputs.values, events, window);
  if (!inputs.a.model.empty()) fitted = fitted.inheriting(*inputs.saved);
  return drawn ? fitted.with(*inputs.draws) : fitted;
}

/// Returns the given values if they are complete, and otherwise a fit of `model`. Throws NumericalError unless that fit
/// reaches a maximum, since something is about to be built on it.
inline Fitted given_or_fitted(const Inputs& inputs, const AnyModel& model, const Window& window) {
  if (!inputs.task.fits) return given_values(inputs, inputs.data.events, window);
  if (!inputs.a.model.empty())
    inputs.context.add_warning(Warning{
        "ignored-option", "`model` only starts a new fit of every parameter, since it lacks some that this model has"});
  Fitted fitted = fit_as_asked(inputs, model, window);
  // Training that reaches its limit of epochs has its best weights so far, and has said so.
  if (!fitted.converged() && !(inputs.families[0] == "neural" && fitted.status() == FitStatus::iteration_limit))
    fail<NumericalError>({"the fit ended as ", to_string(fitted.status()), "; run 'fit' to see it"});
  return fitted;
}

inline SampleOptions sample_options(const Inputs& inputs, Proposal usual) {
  const Arguments& a = inputs.a;
  SampleOptions options{.warmup = a.warmup,
                        .seed = a.seed,
                        .fixed = inputs.fixed,
                        .start = inputs.initial,
                        .target_ess = a.target_ess,
                        .progress = inputs.context.progress()};
  options.chains = a.chains.value_or(options.chains);
  options.draws = a.draws.value_or(options.draws);
  options.prior = prior_of(a);
  if (a.sampler.empty()) options.proposal = usual;
  if (a.sampler == "nuts") options.proposal = Proposal::no_u_turn;
  if (a.sampler == "covariance") options.proposal = Proposal::covariance;
  if (a.sampler == "coordinate") options.proposal = Proposal::coordinate;
  if (a.metric == "diagonal") options.metric = Metric::diagonal;
  if (a.metric == "dense") options.metric = Metric::dense;
  options.target_acceptance = a.target_acceptance.value_or(options.target_acceptance);
  options.max_tree_depth = a.max_tree_depth.value_or(options.max_tree_depth);
  if (!a.checkpoint.empty()) {
    options.checkpoint = checkpoint_file(a.checkpoint, a.checkpoint_seconds.value_or(options.checkpoint.seconds));
    if (options.checkpoint.resume) inputs.context.note(concat({"resuming from ", in_quotes(a.checkpoint)}));
  }
  return options;
}

inline Draws sample_posterior(const Inputs& inputs, const MultivariateLikelihood& likelihood) {
  const SampleOptions options = sample_options(inputs, Proposal::no_u_turn);
  return inputs.a.sampler == "surrogate" ? surrogate_metropolis(likelihood, options)
                                         : adaptive_metropolis(likelihood, options);
}

inline Draws sample_posterior(const Inputs& inputs, const Likelihood& likelihood) {
  const Arguments& a = inputs.a;
  const SampleOptions options = sample_options(inputs, suited_proposal(likelihood));
  if (a.resample_every) return resampled_metropolis(likelihood, {inputs.precision(), *a.resample_every}, options);
  return a.sampler == "surrogate" ? surrogate_metropolis(likelihood, options)
                                  : adaptive_metropolis(likelihood, options);
}

}  // namespace hawkes::detail::spec
