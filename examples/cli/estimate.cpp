#include "estimate.hpp"

#include <sstream>

#include "families.hpp"

#include <cstddef>
#include <optional>

namespace cli {

hawkes::FitOptions fit_options(const Input& input) {
  hawkes::FitOptions options{.fixed = input.fixed, .start = input.initial, .progress = progress_bar()};
  options.max_iterations = input.arguments.max_iterations.value_or(options.max_iterations);
  if (input.arguments.intervals == "profile") options.intervals = hawkes::Intervals::profile;
  if (input.arguments.intervals == "wald") options.intervals = hawkes::Intervals::wald;
  return options;
}

hawkes::FitSettings settings_for(const Input& input, const hawkes::Window& window) {
  const hawkes::LikelihoodOptions& options = input.options;
  return {.window = window,
          .region = input.region,
          .area = options.area,
          .types = input.types(),
          .condition_on_first = options.condition_on_first,
          .tolerance = options.tolerance,
          .summation = options.summation,
          .basis_bytes = options.basis_bytes};
}

namespace {

/// What the saved model's background counts time from, on the file's own axis.
std::optional<double> saved_origin(const Input& input) {
  if (!input.saved || !input.saved->elapsed_from) return std::nullopt;
  const hawkes::Events origin = hawkes::Events({*input.saved->elapsed_from}).with_frame({input.saved->axis});
  return hawkes::in_frame(origin, {input.data.axis}).time()[0];
}

}  // namespace

hawkes::Fitted fit_as_asked(const Input& input, const hawkes::AnyModel& model, const hawkes::Window& window) {
  const Arguments& a = input.arguments;
  const bool network = input.families[0] == "network";
  if (network && !a.max_lag && !input.saved) throw hawkes::InvalidInput("--family network needs --max-lag");
  const hawkes::FitOptions options = fit_options(input);
  hawkes::FitSettings settings = settings_for(input, window);
  settings.fixed = options.fixed.with(parse_assignments(a.set));
  settings.start = network ? parse_assignments(a.initial) : options.start;
  // Only these two commands show the intervals.
  settings.intervals = a.command == "fit" || a.command == "report" ? options.intervals : hawkes::Intervals::wald;
  settings.max_iterations = options.max_iterations;
  settings.progress = options.progress;
  hawkes::Fitted fitted = hawkes::fit(model, input.data.events, settings, input.backend);
  std::vector<hawkes::Warning> warnings = fitted.warnings();
  // The events after a fit that is about to be scored are not left out.
  if (a.command == "score")
    std::erase_if(warnings, [](const hawkes::Warning& warning) { return warning.code == "events-left-out"; });
  warn(warnings);
  return fitted;
}

hawkes::Fitted given_values(const Input& input, const hawkes::Events& events, const hawkes::Window& window) {
  if (input.neural) {
    if (!input.values.empty())
      throw hawkes::InvalidInput("a neural model has no parameter '" + input.values.begin()->name + "'");
    return input.neural->on(events, window);
  }
  hawkes::FitSettings settings = settings_for(input, window);
  settings.elapsed_from = saved_origin(input);
  if (!input.draws || input.arguments.command == "report") return {input.model(), input.values, events, settings};
  return hawkes::Fitted(input.model(), hawkes::summarize(*input.draws).medians, events, settings).with(*input.draws);
}

hawkes::Fitted given_or_fitted(const Input& input, const hawkes::AnyModel& model, const hawkes::Window& window) {
  if (!input.run().fits) return given_values(input, input.data.events, window);
  if (!input.arguments.model_file.empty())
    warn({{"ignored-option",
           "--model only starts a new fit of every parameter, since it lacks some that this model has"}});
  hawkes::Fitted fitted = fit_as_asked(input, model, window);
  // Training that reaches its limit of epochs has its best weights so far, and has said so.
  const bool usable =
      fitted.converged() || (input.families[0] == "neural" && fitted.status() == hawkes::FitStatus::iteration_limit);
  if (!usable)
    throw hawkes::NumericalError("the fit ended as " + std::string(to_string(fitted.status())) +
                                 "; see it with 'hawkes fit'");
  return fitted;
}

Json to_json(const hawkes::SumError& error) {
  return {{"rms", error.rms}, {"worst", error.worst}, {"events", error.events}};
}

void add_sum_error(Json& json, const Input& input, const std::optional<hawkes::SumError>& error) {
  if (error) json["sum_error"] = to_json(*error);
  if (!error && input.options.summation == hawkes::Summation::far_field && input.options.tolerance > 0 &&
      !input.typed() && !interrupted())
    warn({{"ignored-option",
           "--summation has no effect: the sums met the tolerance, since they have a recursion, the events are few, or "
           "a kernel is not smooth"}});
}

void add_result(Json& json, const hawkes::Fitted& fitted) {
  if (const auto* const fit = fitted.result<hawkes::Fit>()) add_json(json, *fit);
  if (const auto* const fit = fitted.result<hawkes::MultivariateFit>()) add_json(json, *fit);
  if (const auto* const fit = fitted.result<hawkes::NetworkPosterior>()) add_json(json, *fit);
  if (const auto* const fit = fitted.result<hawkes::NeuralFit>()) add_json(json, *fit);
}

void add_values(Json& json, const hawkes::Fitted& fitted) {
  if (const auto* const fit = fitted.result<hawkes::Fit>(); fit != nullptr && fit->sum_error)
    json["fit_sum_error"] = to_json(*fit->sum_error);
  fitted.model().has_types() ? add_result(json, fitted)
                             : void(json["parameters"] = parameters_json(fitted.parameters()));
}

Json parameters_json(const hawkes::Parameters& parameters) {
  Json json = to_json(parameters);
  if (const auto total = total_of_terms(parameters)) json["branching_ratio"] = *total;
  return json;
}

namespace {

hawkes::SampleOptions sample_options(const Input& input, hawkes::Proposal usual) {
  const Arguments& a = input.arguments;
  hawkes::SampleOptions options{.warmup = a.warmup,
                                .seed = a.seed,
                                .fixed = input.fixed,
                                .start = input.initial,
                                .target_ess = a.target_ess,
                                .progress = progress_bar()};
  options.chains = a.chains.value_or(options.chains);
  options.draws = a.draws.value_or(options.draws);
  if (a.prior == "paper") options.prior = hawkes::Prior::paper();
  if (a.sampler.empty()) options.proposal = usual;
  if (a.sampler == "nuts") options.proposal = hawkes::Proposal::no_u_turn;
  if (a.metric == "diagonal") options.metric = hawkes::Metric::diagonal;
  if (a.metric == "dense") options.metric = hawkes::Metric::dense;
  options.target_acceptance = a.target_acceptance.value_or(options.target_acceptance);
  options.max_tree_depth = a.max_tree_depth.value_or(options.max_tree_depth);
  if (a.sampler == "covariance") options.proposal = hawkes::Proposal::covariance;
  if (a.sampler == "coordinate") options.proposal = hawkes::Proposal::coordinate;
  if (!a.checkpoint.empty()) {
    options.checkpoint =
        hawkes::checkpoint_file(a.checkpoint, a.checkpoint_seconds.value_or(options.checkpoint.seconds));
    if (options.checkpoint.resume) note("resuming from '" + a.checkpoint + "'");
  }
  return options;
}

}  // namespace

hawkes::Draws sample_posterior(const Input& input, const hawkes::MultivariateLikelihood& likelihood) {
  const hawkes::SampleOptions options = sample_options(input, hawkes::Proposal::no_u_turn);
  return input.arguments.sampler == "surrogate" ? hawkes::surrogate_metropolis(likelihood, options)
                                                : hawkes::adaptive_metropolis(likelihood, options);
}

hawkes::Draws sample_posterior(const Input& input, const hawkes::Likelihood& likelihood) {
  const Arguments& a = input.arguments;
  const hawkes::SampleOptions options = sample_options(input, hawkes::suited_proposal(likelihood));
  if (a.resample_every) {
    if (a.sampler == "surrogate" || input.precision.time + input.precision.place == 0) {
      throw hawkes::InvalidInput("--resample-every needs --time-precision or --place-precision, and an exact sampler");
    }
    return hawkes::resampled_metropolis(likelihood, {input.precision, *a.resample_every}, options);
  }
  return a.sampler == "surrogate" ? hawkes::surrogate_metropolis(likelihood, options)
                                  : hawkes::adaptive_metropolis(likelihood, options);
}

void check_intensities(const Input& input) {
  const Arguments& a = input.arguments;
  if (a.intensity_out.empty()) return;
  if (const std::size_t count = input.data.events.sequences().names.size(); count > 1)
    throw hawkes::InvalidInput("--intensity-out is for one sequence, but there are " + std::to_string(count));
  if (a.intensity_points && (*a.intensity_points < 2 || *a.intensity_points > 100000000))
    throw hawkes::InvalidInput("--intensity-points must be from 2 to 1e8, but is " +
                               std::to_string(*a.intensity_points));
}

void write_intensities(const Input& input, const std::function<hawkes::Fitted()>& fitted) {
  const Arguments& a = input.arguments;
  if (!a.intensity_out.empty() && !interrupted())
    hawkes::write_csv(a.intensity_out, hawkes::intensities(fitted(), a.intensity_points.value_or(1000)),
                      input.data.axis);
}

std::string describe_range(const hawkes::Fitted& fitted) {
  const std::string name = fitted.model().name();
  if (fitted.model().has_types() || name.find(hawkes::Flexible::name) == std::string::npos ||
      name.find('+') != std::string::npos)
    return "";
  const hawkes::ModelChoice choice = hawkes::choice_of(fitted.description());
  std::ostringstream ends;
  ends.precision(3);
  for (const hawkes::KernelBand& band : hawkes::kernel_bands(fitted)) {
    const bool in_time = band.axis == "time";
    const std::string unit =
        hawkes::unit_name(in_time ? hawkes::Unit::time : hawkes::Unit::length, fitted.events().frame());
    if ((in_time ? choice.temporal : choice.spatial).starts_with(hawkes::Flexible::name))
      ends << (ends.str().empty() ? "a " : " or a ") << (in_time ? "lag" : "distance") << " of about " << band.at.back()
           << (unit.empty() ? "" : " ") << unit;
  }
  return "the branching ratio counts no children beyond " + ends.str() + ", where the kernel ends\n";
}

}  // namespace cli
