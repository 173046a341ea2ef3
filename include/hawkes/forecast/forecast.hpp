// Forecasts by simulating many paths from the observed history.
#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <functional>
#include <vector>

#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/sample/draws.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {
namespace detail {

inline SimulateOptions continuation(const Events& history, const Forecast& forecast, const ForecastOptions& options) {
  return {forecast.simulated_from,
          forecast.origin + options.horizon,
          options.region,
          history,
          {},
          options.observed_from,
          options.marks,
          options.seed,
          options.max_events};
}

/// Adds paths `first` to `last` to the forecast's counts. Where it has types, a birth's mark is its type.
template <Grower G>
void count_paths(const G& branching, std::size_t first, std::size_t last, const ForecastOptions& options,
                 const Executor& executor, Forecast& forecast) {
  const auto count_path = [&](std::size_t path) {
    std::vector<Birth> births;
    std::atomic<std::size_t> total = 0;
    branching.grow(0, 1, Random(options.seed, path), total, births);
    PathCounts counts(forecast);
    for (const Birth& birth : births) {
      if (birth.t < forecast.origin) continue;
      counts.add_time(forecast, birth.t);
      if (options.grid) ++counts.cells[options.grid->cell_of(birth.place.x, birth.place.y)];
      if (!counts.types.empty()) ++counts.types[static_cast<std::size_t>(birth.mark)];
    }
    return counts;
  };
  const auto take = [&](std::size_t path, const PathCounts& counts) {
    counts.add_to(forecast);
    return carry_on(options.progress, {"simulating", path + 1, options.paths});
  };
  try {
    if (!stream_paths(first, last, executor, count_path, take)) mark_cancelled(forecast);
  } catch (const Cancelled&) {
    mark_cancelled(forecast);
  }
}

/// The paths are shared evenly among `count` processes.
inline Forecast run_forecast(const std::function<Process(std::size_t)>& process_at, std::size_t count,
                             const Events& history, const ForecastOptions& options, const Executor& executor) {
  Forecast forecast = empty_forecast(history.time(), options);
  const Scenario scenario(process_at(0), continuation(history, forecast, options));
  if (options.grid && !scenario.spatial) fail({"a forecast by cell needs a spatial model"});
  for (std::size_t k = 0; k < count && !forecast.cancelled; ++k) {
    const Process process = process_at(k);
    count_paths(Branching(process, scenario), k * options.paths / count, (k + 1) * options.paths / count, options,
                executor, forecast);
  }
  return forecast;
}

}  // namespace detail

/// From a point estimate. A smooth background continues at its recent level, corrected for the edge of the data.
template <Simulable M, Backend Where = OpenMp>
Forecast forecast(const M& model, const Parameters& parameters, const Events& history, const ForecastOptions& options,
                  const Where& backend = {}) {
  return detail::run_forecast([&](std::size_t /*only*/) { return process_of(model, parameters); }, 1, history, options,
                              executor_of(backend));
}

/// From evenly spaced posterior draws, so that the intervals include the uncertainty in the parameters.
template <Simulable M, std::same_as<Draws> D, Backend Where = OpenMp>
Forecast forecast(const M& model, const D& draws, const Events& history, const ForecastOptions& options,
                  const Where& backend = {}) {
  if (draws.size() == 0) detail::fail({"there are no draws to forecast from"});
  detail::check_options(options);
  const std::size_t count = std::min({draws.size(), options.paths, options.max_draws});
  const auto process_at = [&](std::size_t k) {
    return process_of(model, draws.at((2 * k + 1) * draws.size() / (2 * count)));
  };
  return detail::run_forecast(process_at, count, history, options, executor_of(backend));
}

}  // namespace hawkes
