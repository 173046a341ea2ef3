// hawkes forecast
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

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

/// Parameters that were fitted elsewhere spoil a forecast just as much.
void warn_if_narrow(const Input& input, const hawkes::Fitted& fitted) {
  if (!fitted.parameters().contains("background_weight") || fitted.observations() == 0) return;
  const hawkes::Fitted assessed = hawkes::assess(fitted, input.backend);
  for (const hawkes::Warning& warning : assessed.warnings()) {
    if (warning.code == "narrow-smoother") warn({warning});
  }
}

}  // namespace

hawkes::Window training_window(const Input& input) {
  hawkes::Window window = input.options.window;
  const std::optional<double> origin = input.parse_time(input.arguments.origin);
  if (!origin) return window;
  const auto times = input.data.events.time();
  if (!window.end && input.arguments.simulate_gap && !times.empty())
    window.end = *std::max_element(times.begin(), times.end());
  window.end = std::min(*origin, window.end.value_or(*origin));
  return window;
}

hawkes::ForecastOptions forecast_options(const Input& input) {
  const Arguments& a = input.arguments;
  hawkes::ForecastOptions options{.origin = input.parse_time(a.origin),
                                  .horizon = a.horizon.value_or(0),
                                  .seed = a.seed,
                                  .progress = progress_bar(),
                                  .observed_until = input.options.window.end,
                                  .simulate_gap = a.simulate_gap,
                                  .steady_level = a.steady_level,
                                  .magnitudes = a.magnitudes};
  for (const hawkes::Window& own : input.data.events.windows()) {
    if (own.end) options.observed_until = std::min(*own.end, options.observed_until.value_or(*own.end));
  }
  options.periods = a.periods.value_or(a.command == "report" ? 12 : options.periods);
  options.paths = a.paths.value_or(options.paths);
  options.level = a.level.value_or(options.level);
  options.max_events = a.max_events.value_or(options.max_events);
  return options;
}

void add_json(Json& json, const hawkes::Forecast& forecast, const hawkes::Frame& frame) {
  const hawkes::TimeAxis& axis = frame.axis;
  json["origin"] = axis.number(forecast.origin);
  if (axis.unit) json["origin_date"] = axis.format(forecast.origin);
  json["simulated_from"] = axis.number(forecast.simulated_from);
  json["horizon"] = forecast.horizon;
  json["level"] = forecast.level;
  json["level_sd"] = forecast.level_sd;
  json["paths"] = forecast.total.paths();
  json["total"] = count_json(forecast.total, forecast.level);
  for (std::size_t k = 0; k < forecast.periods.size(); ++k) {
    Json period = count_json(forecast.periods[k], forecast.level);
    period["start"] = axis.number(forecast.period_start(k));
    period["end"] = axis.number(forecast.period_start(k + 1));
    if (axis.unit) period["dates"] = {axis.format(forecast.period_start(k)), axis.format(forecast.period_start(k + 1))};
    json["periods"].push_back(period);
  }
  for (std::size_t k = 0; k < forecast.cells.size(); ++k) {
    Json& cell = json["cells"].emplace_back(count_json(forecast.cells[k], forecast.level));
    if (!frame.projection) continue;
    const hawkes::Rectangle box = forecast.grid->cell(k);
    const auto [longitude, latitude] = frame.projection->to_degrees((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2);
    cell.update({{"longitude", longitude}, {"latitude", latitude}});
  }
  for (std::size_t k = 0; k < forecast.types.size(); ++k)
    json["by_type"][forecast.type_names[k]] = count_json(forecast.types[k], forecast.level);
  for (const hawkes::MagnitudeCounts& large : forecast.magnitudes) {
    Json entry{{"magnitude", large.magnitude}, {"chance", large.total.chance_of_any()}};
    entry.update(count_json(large.total, forecast.level));
    for (const hawkes::CountDistribution& counts : large.cumulative)
      entry["chance_by_period_end"].push_back(counts.chance_of_any());
    json["by_magnitude"].push_back(entry);
  }
}

int run_forecast(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  hawkes::ForecastOptions options = forecast_options(input);
  if (!a.cells.empty() || !a.cells_out.empty())
    options.grid = input.make_grid(a.cells.empty() ? "10,10" : a.cells, input.data.events);
  hawkes::check_forecast(options);
  std::optional<hawkes::CatalogueWriter> catalogues;
  if (!a.catalogues_out.empty()) {
    hawkes::CatalogueWriter::check(input.data.events);
    catalogues.emplace(a.catalogues_out);
    options.each_path = [&](std::size_t /*number*/, const hawkes::Events& path) { catalogues->add(path); };
  }
  // Given parameters belong to the grid of the whole file. A fit made here must not see past the origin.
  const bool fits = input.run().fits;
  const hawkes::ModelChoice choice =
      fits && options.origin ? input.choice_for(input.data.events.until(*options.origin)) : input.choice;
  const hawkes::Fitted fitted =
      given_or_fitted(input, input.model_in(input.families[0], choice), training_window(input));
  const hawkes::Forecast forecast = hawkes::forecast(fitted, options, input.backend);
  if (!fits && !interrupted()) warn_if_narrow(input, fitted);
  warn(forecast.warnings);

  const hawkes::Frame frame{input.data.axis, fitted.description().projection};
  Json json = input.describe(fitted);
  add_values(json, fitted);
  if (a.json) add_json(json, forecast, frame);
  json["seconds"] = watch.seconds();
  if (catalogues && forecast.total.paths() > 0) catalogues->commit();
  if (!a.out.empty()) hawkes::write_csv(a.out, forecast, input.data.axis);
  if (!a.cells_out.empty()) {
    // After an unobserved gap the intensity is itself random, and the file has its mean.
    std::vector<double> intensity;
    if (forecast.simulated_from == forecast.origin && !interrupted() && !input.typed()) {
      const hawkes::Fitted watched =
          fitted.on(input.data.events, {input.options.window.start, forecast.origin}, a.condition_on_first);
      intensity =
          hawkes::intensity_on_grid(watched, *options.grid, forecast.origin + 1e-6 * forecast.horizon, input.backend);
    }
    const auto write =
        in_lower_case(a.cells_out).ends_with(".geojson") ? hawkes::write_cells_geojson : hawkes::write_cells_csv;
    write(a.cells_out, forecast, intensity, frame);
  }
  return print(a, json,
               input.heading(fitted) + to_table(forecast, [&](double time) { return input.data.axis.format(time); }));
}

}  // namespace cli
