// hawkes fit
#include <algorithm>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

hawkes::Fit fit_by_method(const Input& input, const hawkes::Likelihood& likelihood, Json& json) {
  const Arguments& a = input.arguments;
  if (!a.prior.empty() && a.method != "mode") throw hawkes::InvalidInput("--prior needs --method mode");
  if ((a.bin_width || a.burn_in) && a.method != "moments")
    throw hawkes::InvalidInput("--bin-width and --burn-in need --method moments");
  if (!a.l1.empty() || !a.out.empty()) throw hawkes::InvalidInput("--l1 and --out need --type");
  if (a.method == "em") return hawkes::expectation_maximization(likelihood, fit_options(input));
  if (a.method == "mode")
    return hawkes::posterior_mode(likelihood, a.prior == "paper" ? hawkes::Prior::paper() : hawkes::Prior{},
                                  fit_options(input));
  if (a.method != "moments") return hawkes::maximum_likelihood(likelihood, fit_options(input));
  const hawkes::MomentFit fit = hawkes::method_of_moments(likelihood, {input.fixed, a.bin_width, a.burn_in});
  json["bin_width"] = fit.bin_width;
  json["burn_in"] = fit.burn_in;
  if (fit.time_step > 0) json["time_step"] = fit.time_step;
  note("bins of width " + show(fit.bin_width) + " after a burn-in of " + show(fit.burn_in) +
       (fit.time_step > 0 ? ", aligned with the times' steps of " + show(fit.time_step) : ""));
  return static_cast<const hawkes::Fit&>(fit);
}

}  // namespace

Json to_json(const std::vector<hawkes::Rival>& rivals) {
  Json list = Json::array();
  for (const hawkes::Rival& rival : rivals)
    list.push_back({{"log_likelihood", rival.log_likelihood}, {"parameters", to_json(rival.parameters)}});
  return list;
}

void add_json(Json& json, const hawkes::Fit& fit) {
  json["method"] = fit.method;
  json["status"] = to_string(fit.status);
  json["converged"] = fit.converged();
  json["log_likelihood"] = fit.log_likelihood;
  json["aic"] = fit.aic;
  json["bic"] = fit.bic;
  json["criteria_comparable"] = fit.criteria_comparable;
  if (!fit.criteria_comparable) json["criteria_note"] = hawkes::incomparable_note;
  json["parameters"] = parameters_json(fit.parameters);
  Json profiled = Json::array();
  std::vector<hawkes::Estimate> estimates = fit.estimates;
  estimates.insert(estimates.end(), fit.derived_estimates.begin(), fit.derived_estimates.end());
  for (const hawkes::Estimate& estimate : estimates) {
    add_new(json["standard_errors"], estimate.name, estimate.standard_error);
    add_new(json["intervals"], estimate.name, {estimate.lower, estimate.upper});
    add_new(json["conditions"], estimate.name, to_string(estimate.condition));
    if (estimate.profiled) profiled.push_back(estimate.name);
  }
  json["profiled"] = profiled;
  json["rivals"] = to_json(fit.rivals);
  json["derived"] = to_json(fit.derived);
  if (fit.effective_parameters) {
    json["effective_parameters"] = *fit.effective_parameters;
    json["penalty_scales"] = to_json(fit.penalty_scales);
  }
  json["iterations"] = fit.iterations;
  json["evaluations"] = fit.evaluations;
  if (fit.sum_error) json["sum_error"] = to_json(*fit.sum_error);
}

int run_fit(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const hawkes::Likelihood likelihood = input.likelihood();
  const Scope scope(likelihood);
  Json json = input.describe(scope);
  const hawkes::Fit fit = fit_by_method(input, likelihood, json);
  add_json(json, fit);
  json["seconds"] = watch.seconds();
  warn(fit.warnings);
  if (a.method != "moments") add_sum_error(json, input, fit.sum_error);
  if (!a.save.empty() && !interrupted()) {
    const hawkes::Fitted fitted(likelihood, fit);
    hawkes::save(a.save, input.region ? fitted.within(*input.region) : fitted);
  }
  if (!a.kernel_out.empty() && !interrupted()) hawkes::write_csv(a.kernel_out, hawkes::kernel_bands({likelihood, fit}));
  if (!a.per_event.empty() && !interrupted())
    hawkes::write_csv(a.per_event, likelihood.parentage(fit.parameters, a.seed), input.data.rows, input.data.events);
  write_intensities(input, [&] { return hawkes::Fitted(likelihood, fit); });
  const std::string range = fit.effective_parameters && !interrupted() ? describe_range({likelihood, fit}) : "";
  return print(a, json, input.heading(scope) + to_table(fit, scope.units) + range);
}

}  // namespace cli
