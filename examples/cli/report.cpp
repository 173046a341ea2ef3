// hawkes report
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <hawkes/forecast/forecast.hpp>
#include <hawkes/io/report.hpp>
#include <hawkes/optimize/maximum_likelihood.hpp>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

/// Over the bulk of the places, so that a few far ones do not put all the others in one cell.
hawkes::Grid residual_grid(const hawkes::Events& events) {
  const auto range = [](std::span<const double> column) {
    std::vector<double> values(column.begin(), column.end());
    std::sort(values.begin(), values.end());
    const std::size_t cut = values.size() / 250;
    return std::pair(values[cut], values[values.size() - 1 - cut]);
  };
  const auto [x0, x1] = range(events.x());
  const auto [y0, y1] = range(events.y());
  const std::size_t side =
      std::clamp<std::size_t>(static_cast<std::size_t>(std::sqrt(static_cast<double>(events.size()) / 30)), 2, 24);
  return {{x0, x1, y0, y1}, side, side};
}

/// The saved parameters on these events. The criteria count them all, as if they had been fitted here.
hawkes::Fit saved_fit(const Input& input, const hawkes::Likelihood& likelihood) {
  hawkes::Fit fit = hawkes::maximum_likelihood(likelihood, {.fixed = input.values});
  const auto count = static_cast<double>(input.values.size() - input.fixed.size());
  fit.method = std::string("the saved model");
  fit.aic += 2 * count;
  fit.bic += count * std::log(static_cast<double>(likelihood.observations()));
  return fit;
}

}  // namespace

hawkes::Report begin_report(const Arguments& a, const hawkes::CsvResult& data, const std::string& description) {
  return {.title = a.file == "-" ? "Hawkes process" : std::filesystem::path(a.file).filename().string(),
          .description = description.substr(0, description.find('\n')) + ". Read " + data.description + ".",
          .events = data.events,
          .axis = data.axis,
          .x_name = data.events.has_places() ? data.x : data.time,
          .y_name = data.y};
}

void add_part(const std::string& name, const std::function<void()>& make) {
  try {
    if (!interrupted()) make();
  } catch (const hawkes::Error& error) {
    warn({{"report-part-missing", "the report has no " + name + ": " + error.what()}});
  }
}

int finish_report(const Arguments& a, hawkes::Report& report, Json json, const Stopwatch& watch) {
  report.warnings = warnings_so_far();
  json["seconds"] = watch.seconds();
  hawkes::write_report(a.out, report);
  return print(a, json, "wrote " + a.out + "\n");
}

int run_report(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const hawkes::Likelihood likelihood = input.likelihood();
  ModelChoice choice = input.choice;
  choice.marks.reference = likelihood.mark_reference();
  const hawkes::AnyModel model = make_model(choice);
  const hawkes::Events& events = input.data.events;
  hawkes::Report report = begin_report(a, input.data, input.heading(likelihood));
  const Run run = input.run();
  const hawkes::Fit& fit = report.fit.emplace(run.fits ? hawkes::maximum_likelihood(likelihood, fit_options(input))
                                                       : saved_fit(input, likelihood));
  warn(fit.warnings);
  report.kernels = hawkes::kernel_curves(model, fit.parameters);
  add_part("map", [&] { report.rates = likelihood.rates(fit.parameters); });
  if (!a.posterior.empty()) report.draws = load_posterior(input);
  if (run.samples) add_part("posterior", [&] { report.draws = sample_posterior(input, likelihood); });
  add_part("residuals in time", [&] {
    report.residuals = hawkes::residuals(
        model, fit.parameters, events,
        {.window = input.options.window, .seed = a.seed, .condition_on_first = a.condition_on_first}, input.backend);
  });
  if (model.is_spatial()) {
    add_part("residuals in space", [&] {
      report.spatial_residuals = hawkes::spatial_residuals(model, fit.parameters, events, residual_grid(events),
                                                           {input.options.window, input.region, a.condition_on_first});
    });
  }
  hawkes::ForecastOptions ahead = forecast_options(input, likelihood.start(), likelihood.end());
  ahead.region = input.region.value_or(hawkes::Rectangle{});  // counts do not depend on it
  add_part("forecast", [&] {
    report.forecast = report.draws && report.draws->size() > 0
                          ? hawkes::forecast(model, *report.draws, events, ahead, input.backend)
                          : hawkes::forecast(model, fit.parameters, events, ahead, input.backend);
  });
  if (a.with_backtest) add_part("backtest", [&] { report.backtest = compare_kernels(input, ahead.horizon); });
  Json json = input.describe(likelihood);
  add_json(json, fit);
  return finish_report(a, report, json, watch);
}

}  // namespace cli
