// hawkes fit and hawkes loglik, for a linear model with types.
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

/// `absent` stands for a weight that is 0.
Json json_of(const hawkes::MultivariateFit& fit, const hawkes::MultivariateParameters& values,
             const hawkes::Parameters& shared, const Json& absent) {
  Json json = to_json(values.kernel.with(shared));
  json["background"] = to_json(values.background);
  for (std::size_t b = 0; b < fit.shape_names.size(); ++b)
    json["shapes"][fit.shape_names[b]] = to_json(Eigen::VectorXd(values.shapes.col(static_cast<Eigen::Index>(b))));
  if (values.weights.size() == 0) return json;
  json["weights"] = to_json(values.weights);
  // Matrices for each term of more types would dwarf the rest.
  const std::size_t types = values.types.size();
  if (fit.terms == 1 || types > 300) return json;
  Json& terms = json["term_weights"] = Json(fit.terms, Json(types, Json(types, absent)));
  for (const hawkes::TermWeight& entry : values.by_term) terms[entry.term][entry.source][entry.target] = entry.weight;
  return json;
}

Json edges_of(const hawkes::MultivariateFit& fit) {
  std::map<std::pair<std::size_t, std::size_t>, std::vector<double>> by_term;
  for (const hawkes::TermWeight& entry : fit.parameters.by_term)
    by_term.try_emplace({entry.source, entry.target}, fit.terms).first->second[entry.term] = entry.weight;
  Json list = Json::array();
  for (const hawkes::EdgeEstimate& edge : fit.edges) {
    list.push_back({{"source", fit.parameters.types[edge.source]},
                    {"target", fit.parameters.types[edge.target]},
                    {"weight", edge.weight},
                    {"refitted", edge.refitted},
                    {"standard_error", edge.standard_error},
                    {"clear", edge.clear}});
    if (fit.terms > 1) list.back()["by_term"] = by_term[{edge.source, edge.target}];
  }
  return list;
}

hawkes::MultivariateFit fit_with_types(const Input& input, const hawkes::MultivariateLikelihood& likelihood) {
  const Arguments& a = input.arguments;
  hawkes::MultivariateFitOptions options{
      .fixed = input.fixed, .progress = progress_bar(), .choose_l1 = a.l1 == "auto", .refit = a.refit};
  if (!a.l1.empty() && !options.choose_l1) options.l1 = parse_number(a.l1, "--l1");
  options.max_iterations = a.max_iterations.value_or(options.max_iterations);
  // The weights of flexible kernels mean nothing on the knots that a fit learns afresh.
  if (input.saved && likelihood.model().kernel_name() != hawkes::Flexible::name)
    options.start = from_named(likelihood.model(), likelihood.types(), input.values);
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
               {"parameters", json_of(fit, fit.parameters, fit.shared, 0.0)},
               {"standard_errors", json_of(fit, fit.standard_errors, fit.shared_errors, nullptr)},
               {"edges", edges_of(fit)},
               {"iterations", fit.iterations},
               {"l1", fit.l1},
               {"refitted", fit.refitted},
               {"rivals", to_json(fit.rivals)}});
  if (fit.roughness) json["roughness"] = *fit.roughness;
}

int run_multivariate(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const bool fits = a.command == "fit";
  std::optional<hawkes::MultivariateLikelihood> likelihood;
  const auto estimate = [&] {
    likelihood.emplace(input.typed_likelihood(hawkes::MultivariateModel(hawkes::make_model(input.choice))));
    const hawkes::Fitted found(*likelihood, fit_with_types(input, *likelihood));
    return input.region && found.model().is_spatial() ? found.within(*input.region) : found;
  };
  const hawkes::Fitted fitted =
      fits ? estimate() : hawkes::assess(given_values(input, input.data.events, input.options.window), input.backend);
  const hawkes::MultivariateFit& fit = *fitted.result<hawkes::MultivariateFit>();
  warn(fit.warnings);
  Json json = input.describe(fitted);
  if (fits && a.json) add_json(json, fit);
  json["log_likelihood"] = fit.log_likelihood;
  json["seconds"] = watch.seconds();
  if (!a.save.empty() && !interrupted()) hawkes::save(a.save, fitted);
  if (!a.out.empty() && !interrupted()) hawkes::write_csv(a.out, fit);
  if (!a.kernel_out.empty() && !interrupted()) hawkes::write_csv(a.kernel_out, hawkes::pair_curves(fitted));
  if (!a.per_event.empty() && !interrupted()) {
    if (!likelihood) likelihood.emplace(input.typed_likelihood(hawkes::multivariate_model(fitted)));
    hawkes::write_csv(a.per_event, likelihood->rates(fit.parameters), input.data.rows, input.data.events);
  }
  write_intensities(input, [&] { return hawkes::Fitted(fitted); });
  return print(a, json,
               input.heading(fitted) +
                   (fits ? to_table(fit, fitted.units()) : "log-likelihood " + show(fit.log_likelihood, 15) + "\n"));
}

}  // namespace cli
