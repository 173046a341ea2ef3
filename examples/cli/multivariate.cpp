// The commands on linear models, for events with types.
#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <hawkes/forecast/multivariate.hpp>
#include <hawkes/io/write_csv.hpp>
#include <hawkes/io/write_edges.hpp>
#include <hawkes/io/write_forecast.hpp>
#include <hawkes/multivariate/estimate.hpp>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

class Typed {
 public:
  explicit Typed(const Input& input)
      : input_(input),
        a_(input.arguments),
        model_(make_multivariate_model(input.choice.temporal)),
        types_(input.saved ? input.saved->types : input.data.events.types().names) {
    const auto refuse = [](bool given, const std::string& flag) {
      if (given) throw hawkes::InvalidInput(flag + " does not apply to events with types");
    };
    refuse(a_.command == "sample", "'sample' (see 'hawkes network')");
    refuse(a_.command == "backtest" || a_.with_backtest, "a backtest (see 'hawkes network --origin')");
    refuse(input.choice.background != "constant", "--background " + input.choice.background);
    refuse(!a_.spatial.empty() && a_.spatial != "none", "--spatial");
    refuse(input.choice.marks.used(), "--mark");
    refuse(!a_.per_event.empty(), "--per-event");
    refuse(!a_.posterior.empty(), "--posterior");
    refuse(!a_.initial.empty(), "--initial");
    refuse(!a_.cells.empty() || !a_.cells_out.empty(), "--cells");
    refuse(a_.replicate, "--replicate");
    refuse(!a_.method.empty() && a_.method != "ml" && a_.method != "em" && a_.method != "branching",
           "--method " + a_.method);
    if (input.saved && types_.empty())
      throw hawkes::InvalidInput("the saved model has no types, so it does not go with --type");
  }

  int run() {
    if (a_.command == "simulate") return simulate();
    const hawkes::MultivariateLikelihood likelihood(
        model_, input_.data.events, input_.backend,
        {training_window(input_), types_, input_.options.tolerance, a_.condition_on_first});
    const hawkes::TimeAxis& axis = input_.data.axis;
    json_ = {{"model", name()},
             {"events", likelihood.observations()},
             {"left_out", likelihood.left_out()},
             {"rows_skipped", input_.data.rows_skipped},
             {"start", axis.number(likelihood.start())},
             {"end", axis.number(likelihood.end())},
             {"types", types_}};
    heading_ = name() + " on " + std::to_string(likelihood.observations()) + " events of " +
               std::to_string(types_.size()) + " types from " + axis.format(likelihood.start()) + " to " +
               axis.format(likelihood.end()) + "\n";
    if (a_.command == "loglik") return loglik(likelihood);
    if (a_.command == "forecast") return forecast(likelihood);
    const hawkes::MultivariateFit fit = input_.run().fits ? estimate(likelihood) : saved_fit(likelihood);
    add_fit(fit);
    if (a_.command == "report") return report(likelihood, fit);
    if (!a_.save.empty() && !interrupted())
      hawkes::save_model(
          a_.save, {.name = name(), .parameters = to_named(model_, fit.parameters), .axis = axis, .types = types_});
    if (!a_.out.empty() && !interrupted()) hawkes::write_csv(a_.out, fit);
    return finish(to_table(fit));
  }

 private:
  [[nodiscard]] std::string name() const { return "constant/" + model_.kernel_name() + "/none"; }
  [[nodiscard]] hawkes::MultivariateParameters given() const { return from_named(model_, types_, input_.values); }

  static Json json_of(const hawkes::MultivariateParameters& values) {
    Json json = to_json(values.kernel);
    json["background"] = to_json(values.background);
    json["weights"] = to_json(values.weights);
    return json;
  }

  int finish(const std::string& text) {
    json_["seconds"] = watch_.seconds();
    return print(a_, json_, heading_ + text);
  }

  hawkes::MultivariateFit estimate(const hawkes::MultivariateLikelihood& likelihood) {
    hawkes::MultivariateFitOptions options{.fixed = input_.fixed.with(parse_assignments(a_.set)),
                                           .progress = progress_bar(),
                                           .choose_l1 = a_.l1 == "auto"};
    if (!a_.l1.empty() && !options.choose_l1) options.l1 = parse_number(a_.l1, "--l1");
    options.max_iterations = a_.max_iterations.value_or(options.max_iterations);
    if (input_.saved) options.start = given();
    return a_.method == "em" ? expectation_maximization(likelihood, options) : maximum_likelihood(likelihood, options);
  }

  /// The saved parameters on these events, shown as fixed.
  [[nodiscard]] hawkes::MultivariateFit saved_fit(const hawkes::MultivariateLikelihood& likelihood) const {
    hawkes::MultivariateFit fit;
    fit.method = std::string("the saved model");
    fit.parameters = fit.standard_errors = given();
    fit.standard_errors.background.setZero();
    fit.standard_errors.weights.setZero();
    for (const auto& [parameter, value] : fit.parameters.kernel) fit.standard_errors.kernel.set(parameter, 0);
    fit.spectral_radius = hawkes::spectral_radius(fit.parameters.weights);
    fit.log_likelihood = value_at_given(likelihood);
    const auto count = static_cast<double>(
        std::count_if(input_.values.begin(), input_.values.end(), [](const auto& entry) { return entry.value != 0; }));
    fit.aic = 2 * count - 2 * fit.log_likelihood;
    fit.bic = count * std::log(std::max(1.0, static_cast<double>(likelihood.observations()))) - 2 * fit.log_likelihood;
    return fit;
  }

  [[nodiscard]] double value_at_given(const hawkes::MultivariateLikelihood& likelihood) const {
    const double value = likelihood(given());
    if (!std::isfinite(value))
      throw hawkes::NumericalError("the log-likelihood is minus infinity: some event has an intensity of 0");
    warn(likelihood.warnings());
    return value;
  }

  void add_fit(const hawkes::MultivariateFit& fit) {
    warn(fit.warnings);
    json_.update({{"method", fit.method},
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

  int loglik(const hawkes::MultivariateLikelihood& likelihood) {
    const double value = value_at_given(likelihood);
    json_["log_likelihood"] = value;
    return finish("log-likelihood " + show(value, 15) + "\n");
  }

  int simulate() {
    if (!input_.options.window.end) throw hawkes::InvalidInput("simulate needs --end");
    if (types_.empty()) throw hawkes::InvalidInput("to simulate types, give --model, or a file to continue");
    hawkes::SimulateOptions options{.start = input_.options.window.start,
                                    .end = *input_.options.window.end,
                                    .history = input_.data.events,
                                    .seed = a_.seed};
    options.max_events = a_.max_events.value_or(options.max_events);
    const hawkes::Simulation simulation = hawkes::simulate(model_, given(), options, input_.backend);
    return finish_simulation(input_, name(), simulation, watch_.seconds());
  }

  int forecast(const hawkes::MultivariateLikelihood& likelihood) {
    const hawkes::ForecastOptions options = forecast_options(input_, likelihood.start(), likelihood.end());
    hawkes::check_forecast(options);
    std::optional<hawkes::MultivariateFit> fit;
    if (input_.run().fits) add_fit(fit.emplace(estimate(likelihood)));
    const hawkes::Forecast result =
        hawkes::forecast(model_, fit ? fit->parameters : given(), input_.data.events, options, input_.backend);
    warn(result.warnings);
    add_json(json_, result, input_.data.axis);
    if (!a_.out.empty()) hawkes::write_csv(a_.out, result, input_.data.axis);
    return finish(to_table(result, [&](double time) { return input_.data.axis.format(time); }));
  }

  int report(const hawkes::MultivariateLikelihood& likelihood, const hawkes::MultivariateFit& fit) {
    const hawkes::Events& events = input_.data.events;
    hawkes::Report page = begin_report(a_, input_.data, heading_);
    page.multivariate_fit = fit;
    page.kernels = kernel_curves(model_, fit.parameters);
    add_part("residuals", [&] {
      page.residuals =
          residuals(model_, fit.parameters, events,
                    {.window = input_.options.window, .seed = a_.seed, .condition_on_first = a_.condition_on_first},
                    input_.backend);
    });
    add_part("forecast", [&] {
      page.forecast = hawkes::forecast(model_, fit.parameters, events,
                                       forecast_options(input_, likelihood.start(), likelihood.end()), input_.backend);
    });
    return finish_report(a_, page, json_, watch_);
  }

  const Input& input_;
  const Arguments& a_;
  hawkes::MultivariateModel model_;
  std::vector<std::string> types_;
  Stopwatch watch_;
  Json json_;
  std::string heading_;
};

}  // namespace

int run_multivariate(const Input& input) { return Typed(input).run(); }
}  // namespace cli
