// The operation `forecast`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/forecast/forecast.hpp"
#include "hawkes/linear/held_out.hpp"
#include "hawkes/spec/detail/estimate.hpp"
#include "hawkes/spec/detail/scope.hpp"
#include "hawkes/write/write_catalogues.hpp"
#include "hawkes/write/write_forecast.hpp"
#include "hawkes/write/write_map.hpp"

namespace hawkes::detail::spec {

/// Returns the window that a forecast is fitted to. It ends at the origin, or where the observation ended if that is
/// earlier.
inline Window training_window(const Inputs& inputs) {
  Window window = inputs.options.window;
  const std::optional<double> origin = inputs.time_of(inputs.a.origin);
  if (!origin) return window;
  const auto times = inputs.data.events.time();
  if (!window.end && inputs.a.simulate_gap && !times.empty()) {
    window.end = *std::max_element(times.begin(), times.end());
    for (const Window& own : inputs.data.events.windows()) window.end = std::max(window.end, own.end);
  }
  window.end = std::min(*origin, window.end.value_or(*origin));
  return window;
}

/// The horizon is 0 if it was not given.
inline ForecastOptions forecast_options(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  ForecastOptions options{.origin = inputs.time_of(a.origin),
                          .horizon = a.horizon.value_or(0),
                          .seed = a.seed,
                          .progress = inputs.context.progress(),
                          .observed_until = inputs.options.window.end,
                          .simulate_gap = a.simulate_gap,
                          .steady_level = a.steady_level,
                          .magnitudes = a.magnitudes};
  options.periods = a.periods.value_or(a.is("report") ? 12 : options.periods);
  options.paths = a.paths.value_or(options.paths);
  options.level = a.level.value_or(options.level);
  options.max_events = a.max_events.value_or(options.max_events);
  return options;
}

/// A smoother that is too narrow spoils a forecast whether or not it was fitted here.
inline void warn_if_narrow(const Inputs& inputs, const Fitted& fitted) {
  if (!fitted.parameters().contains("background_weight") || fitted.observations() == 0) return;
  const Fitted assessed = assess(fitted, inputs.backend);
  for (const Warning& warning : assessed.warnings()) {
    if (warning.code == "narrow-smoother") inputs.context.add_warning(warning);
  }
}

inline void write_cells(const Inputs& inputs, const Fitted& fitted, const Forecast& forecast, const Frame& frame) {
  const Arguments& a = inputs.a;
  // After an unobserved gap the intensity is itself random, and the file has only its mean.
  std::vector<double> intensity;
  if (forecast.simulated_from == forecast.origin && forecast.sequences.empty() && !inputs.context.cancelled()) {
    const Fitted watched =
        fitted.on(inputs.data.events, {inputs.options.window.start, forecast.origin}, a.condition_on_first);
    intensity = intensity_on_grid(watched, *forecast.grid, forecast.origin + 1e-6 * forecast.horizon, inputs.backend);
  }
  const auto write = in_lower_case(a.cells_out).ends_with(".geojson") ? write_cells_geojson : write_cells_csv;
  write(a.cells_out, forecast, intensity, frame);
}

inline void run_forecast(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  Context& context = inputs.context;
  const Events& events = inputs.data.events;
  const Stopwatch watch;
  ForecastOptions options = forecast_options(inputs);
  if (!a.cells.empty() || !a.cells_out.empty())
    options.grid = inputs.make_grid(a.cells.empty() ? "10,10" : a.cells, events);
  check_forecast(options);
  std::optional<CatalogueWriter> catalogues;
  if (!a.catalogues_out.empty()) {
    CatalogueWriter::check(events);
    catalogues.emplace(a.catalogues_out);
    options.each_path = [&](std::size_t /*number*/, const Events& path) { catalogues->add(path); };
  }
  // Given parameters belong to the grid of all the events. A fit made here must not see past the origin.
  const ModelChoice choice =
      inputs.task.fits && options.origin ? inputs.choice_for(events.until(*options.origin)) : inputs.choice;
  const Fitted& fitted = context.result.fitted.emplace(
      given_or_fitted(inputs, inputs.model_in(inputs.families[0], choice), training_window(inputs)));
  const Forecast& counts = context.result.forecast.emplace(forecast(fitted, options, inputs.backend));
  if (!inputs.task.fits && !context.cancelled()) warn_if_narrow(inputs, fitted);
  context.add_warnings(counts.warnings);
  const Frame frame{inputs.data.axis, fitted.description().projection};
  Record& record = begin_result(inputs, fitted, to_table(counts, [&](double time) { return frame.axis.format(time); }));
  if (!context.options.text_only) {
    add_values(record, fitted);
    record.update(record_of(counts, frame));
  }
  record["seconds"] = watch.seconds();
  if (catalogues && counts.total.paths() > 0) catalogues->commit();
  if (!a.out.empty()) write_csv(a.out, counts, frame.axis);
  if (!a.cells_out.empty()) write_cells(inputs, fitted, counts, frame);
}

}  // namespace hawkes::detail::spec
