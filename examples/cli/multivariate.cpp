// hawkes fit and hawkes loglik, for a linear model with types.
#include <string>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

Json json_of(const hawkes::MultivariateParameters& values) {
  Json json = to_json(values.kernel);
  json["background"] = to_json(values.background);
  json["weights"] = to_json(values.weights);
  return json;
}

hawkes::MultivariateFit fit_with_types(const Input& input, const hawkes::MultivariateLikelihood& likelihood) {
  const Arguments& a = input.arguments;
  hawkes::MultivariateFitOptions options{.fixed = input.fixed, .progress = progress_bar(), .choose_l1 = a.l1 == "auto"};
  if (!a.l1.empty() && !options.choose_l1) options.l1 = parse_number(a.l1, "--l1");
  options.max_iterations = a.max_iterations.value_or(options.max_iterations);
  if (input.saved) options.start = from_named(likelihood.model(), likelihood.types(), input.values);
  return a.method == "em" ? expectation_maximization(likelihood, options) : maximum_likelihood(likelihood, options);
}

}  // namespace

void add_json(Json& json, const hawkes::MultivariateFit& fit) {
  json.update({{"method", fit.method},
               {"status", to_string(fit.status)},
               {"converged", fit.converged()},
               {"log_likelihood", fit.log_likelihood},
               {"aic", fit.aic},
               {"bic", fit.bic},
               {"spectral_radius", fit.spectral_radius},
               {"parameters", json_of(fit.parameters)},
               {"standard_errors", json_of(fit.standard_errors)},
               {"iterations", fit.iterations},
               {"l1", fit.l1},
               {"rivals", to_json(fit.rivals)}});
}

int run_multivariate(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const auto estimate = [&] {
    const hawkes::MultivariateLikelihood likelihood(
        hawkes::make_multivariate_model(input.choice.temporal), input.data.events, input.backend,
        {input.options.window, input.types(), input.options.tolerance, a.condition_on_first});
    return hawkes::Fitted(likelihood, fit_with_types(input, likelihood));
  };
  const bool fits = a.command == "fit";
  const hawkes::Fitted fitted =
      fits ? estimate() : hawkes::assess(given_values(input, input.data.events, input.options.window), input.backend);
  const hawkes::MultivariateFit& fit = *fitted.result<hawkes::MultivariateFit>();
  warn(fit.warnings);
  Json json = input.describe(fitted);
  fits ? add_json(json, fit) : void(json["log_likelihood"] = fit.log_likelihood);
  json["seconds"] = watch.seconds();
  if (!a.save.empty() && !interrupted()) hawkes::save(a.save, fitted);
  if (!a.out.empty() && !interrupted()) hawkes::write_csv(a.out, fit);
  return print(
      a, json,
      input.heading(fitted) + (fits ? to_table(fit) : "log-likelihood " + show(fit.log_likelihood, 15) + "\n"));
}

}  // namespace cli
