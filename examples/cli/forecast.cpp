// hawkes forecast
#include <cmath>
#include <cstddef>
#include <hawkes/forecast/forecast.hpp>
#include <hawkes/forecast/held_out.hpp>
#include <hawkes/io/write_forecast.hpp>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

Json count_json(const hawkes::CountDistribution& counts, double level) {
  const auto [lower, upper] = counts.interval(level);
  return {{"mean", counts.mean()},
          {"sd", counts.sd()},
          {"median", counts.quantile(0.5)},
          {"lower", lower},
          {"upper", upper}};
}

}  // namespace

hawkes::ForecastOptions forecast_options(const Arguments& a, double start, double end) {
  hawkes::ForecastOptions options{.origin = end,
                                  .horizon = a.horizon.value_or((end - start) / 10),
                                  .observed_from = start,
                                  .seed = a.seed,
                                  .progress = progress_bar()};
  options.periods = a.periods.value_or(a.command == "report" ? 12 : options.periods);
  options.paths = a.paths.value_or(options.paths);
  options.level = a.level.value_or(options.level);
  options.max_events = a.max_events.value_or(options.max_events);
  return options;
}

void add_json(Json& json, const hawkes::Forecast& forecast, const hawkes::TimeAxis& axis) {
  json["origin"] = axis.number(forecast.origin);
  json["horizon"] = forecast.horizon;
  json["level"] = forecast.level;
  json["paths"] = forecast.total.paths();
  json["total"] = count_json(forecast.total, forecast.level);
  for (std::size_t k = 0; k < forecast.periods.size(); ++k) {
    Json period = count_json(forecast.periods[k], forecast.level);
    period["start"] = axis.number(forecast.period_start(k));
    period["end"] = axis.number(forecast.period_start(k + 1));
    if (axis.unit) period["dates"] = {axis.format(forecast.period_start(k)), axis.format(forecast.period_start(k + 1))};
    json["periods"].push_back(period);
  }
  for (const hawkes::CountDistribution& cell : forecast.cells)
    json["cells"].push_back(count_json(cell, forecast.level));
  for (std::size_t k = 0; k < forecast.types.size(); ++k)
    json["by_type"][forecast.type_names[k]] = count_json(forecast.types[k], forecast.level);
}

int run_forecast(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  hawkes::LikelihoodOptions training = input.options;
  if (!a.origin.empty()) training.window.end = input.parse_time(a.origin);
  ModelChoice choice = input.choice;
  const hawkes::Likelihood likelihood(make_model(choice), input.data.events, input.backend, training);
  choice.marks.reference = likelihood.mark_reference();
  const hawkes::AnyModel model = make_model(choice);

  hawkes::ForecastOptions options = forecast_options(a, likelihood.start(), likelihood.end());
  options.region = input.region;
  if (!a.cells.empty() || !a.cells_out.empty()) options.grid = input.make_grid(a.cells.empty() ? "10,10" : a.cells);
  hawkes::Parameters parameters = input.values;
  hawkes::Forecast forecast;
  if (!a.posterior.empty()) {
    const hawkes::Draws draws = load_posterior(input);
    parameters = hawkes::summarize(draws).medians;
    forecast = hawkes::forecast(model, draws, input.data.events, options, input.backend);
  } else {
    if (parameters.size() < likelihood.parameters().size()) parameters = converged_fit(input, likelihood).parameters;
    forecast = hawkes::forecast(model, parameters, input.data.events, options, input.backend);
  }
  warn(forecast.warnings);

  Json json = input.describe(likelihood);
  json["parameters"] = to_json(parameters);
  add_json(json, forecast, input.data.axis);
  json["seconds"] = watch.seconds();
  if (!a.out.empty()) hawkes::write_csv(a.out, forecast, input.data.axis);
  if (!a.cells_out.empty()) {
    const double just_after = forecast.origin + 1e-6 * forecast.horizon;
    hawkes::write_cells_csv(a.cells_out, forecast,
                            hawkes::intensity_on_grid(model, likelihood, parameters, *options.grid, just_after));
  }
  return print(a, json, input.heading(likelihood) + to_table(forecast, [&](double time) {
                          return input.data.axis.format(time);
                        }));
}

}  // namespace cli
