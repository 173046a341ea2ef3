// hawkes sample
#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {

void add_json(Json& json, const hawkes::Summary& summary) {
  json["chains"] = summary.chains;
  json["draws"] = summary.iterations;
  for (const hawkes::ParameterSummary& row : summary.rows) {
    json["summary"][row.name] = {
        {"mean", row.mean},   {"sd", row.sd},     {"median", row.median},     {"lower", row.lower},
        {"upper", row.upper}, {"rhat", row.rhat}, {"ess_bulk", row.ess_bulk}, {"ess_tail", row.ess_tail}};
  }
  json["converged"] = summary.converged();
  if (summary.mean_leapfrogs > 0)
    json["nuts"] = {{"divergences", summary.divergences},
                    {"deepest_tree", summary.deepest_tree},
                    {"mean_leapfrogs", summary.mean_leapfrogs}};
}

namespace {

/// What `sample` does with the draws of any linear model.
int conclude_sample(const Input& input, const hawkes::Draws& draws, const hawkes::Fitted& fitted,
                    const Stopwatch& watch,
                    const std::function<std::optional<hawkes::SumError>(const hawkes::Parameters&)>& error_at) {
  const Arguments& a = input.arguments;
  const hawkes::Summary summary = hawkes::summarize(draws);
  const double seconds = watch.seconds();
  warn(summary.warnings);
  if (!a.kernel_out.empty())
    input.typed() ? hawkes::write_csv(a.kernel_out, hawkes::pair_curves(fitted))
                  : hawkes::write_csv(a.kernel_out, hawkes::kernel_bands(fitted));
  Json json = input.describe(fitted);
  add_json(json, summary);
  json["fixed"] = to_json(draws.fixed);

  const std::optional<hawkes::SumError> error = interrupted() || !error_at ? std::nullopt : error_at(summary.medians);
  add_sum_error(json, input, error);
  if (error)
    note("the draws are from far-field sums, whose rates are off by " + show(error->rms, 2) + " rms at their medians");
  json["acceptance"] = draws.acceptance;
  json["evaluations"] = draws.evaluations;
  json["seconds"] = seconds;
  if (draws.surrogate) json["surrogate"] = {{"used", draws.surrogate->used}, {"error", draws.surrogate->error}};
  if (draws.surrogate && draws.surrogate->used) {
    note("the draws are from a surrogate, which was off by at most " + show(draws.surrogate->error, 2) +
         " nats where it was checked");
  }
  const std::string range = draws.transitions.empty() || interrupted() ? "" : describe_range(fitted);
  std::string numbers;
  const std::vector<std::string>& types = fitted.description().types;
  for (std::size_t k = 0; k < std::min<std::size_t>(types.size(), 40); ++k)
    numbers += (k > 0 ? ", " : "types: ") + std::to_string(k) + " is " +
               Json(types[k]).dump(-1, ' ', false, Json::error_handler_t::replace);
  return print(a, json,
               input.heading(fitted) + (numbers.empty() ? "" : numbers + "\n") + to_table(summary, fitted.units()) +
                   range + std::to_string(draws.evaluations) + " evaluations in " + show(seconds, 3) + " s\n");
}

/// Writes them at once, since they may have taken hours.
bool keep_draws(const Input& input, hawkes::Draws& draws) {
  if (draws.model) draws.model->region = input.region;
  if (draws.size() == 0) note("interrupted before every chain had a draw");
  if (draws.size() > 0 && !input.arguments.out.empty()) hawkes::write_csv(input.arguments.out, draws);
  return draws.size() > 0;
}

}  // namespace

int run_sample(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  if (!a.out.empty() && !hawkes::is_stream(a.out)) hawkes::check_writable(hawkes::description_path(a.out));
  if (input.typed()) {
    const hawkes::MultivariateLikelihood likelihood =
        input.typed_likelihood(hawkes::MultivariateModel(hawkes::make_model(input.choice)));
    hawkes::Draws draws = sample_posterior(input, likelihood);
    return keep_draws(input, draws) ? conclude_sample(input, draws, {likelihood, draws}, watch, {})
                                    : interrupted_status;
  }
  const hawkes::Likelihood likelihood = input.likelihood();
  hawkes::Draws draws = sample_posterior(input, likelihood);
  const auto error_at = [&](const hawkes::Parameters& values) { return likelihood.sum_error(values); };
  return keep_draws(input, draws) ? conclude_sample(input, draws, {likelihood, draws}, watch, error_at)
                                  : interrupted_status;
}

}  // namespace cli
