// hawkes sample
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

int run_sample(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  if (!a.out.empty() && !a.out.starts_with("/dev/")) hawkes::check_writable(hawkes::description_path(a.out));
  const hawkes::Likelihood likelihood = input.likelihood();
  hawkes::Draws draws = sample_posterior(input, likelihood);
  if (draws.model) draws.model->region = input.region;
  if (draws.size() == 0) {
    note("interrupted before every chain had a draw");
    return interrupted_status;
  }
  const hawkes::Summary summary = hawkes::summarize(draws);
  const double seconds = watch.seconds();
  warn(summary.warnings);
  if (!a.out.empty()) hawkes::write_csv(a.out, draws);

  if (!a.kernel_out.empty()) hawkes::write_csv(a.kernel_out, hawkes::kernel_bands({likelihood, draws}));
  Json json = input.describe(likelihood);
  add_json(json, summary);
  json["fixed"] = to_json(draws.fixed);

  const std::optional<hawkes::SumError> error = interrupted() ? std::nullopt : likelihood.sum_error(summary.medians);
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
  const std::string range = draws.transitions.empty() || interrupted() ? "" : describe_range({likelihood, draws});
  return print(a, json,
               input.heading(likelihood) + to_table(summary) + range + std::to_string(draws.evaluations) +
                   " evaluations in " + show(seconds, 3) + " s\n");
}

}  // namespace cli
