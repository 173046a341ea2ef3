// Forecasts and residuals for a model with many types.
#pragma once

#include <cstddef>
#include <vector>

#include "hawkes/forecast/forecast.hpp"
#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/simulate/multivariate.hpp"
#include "hawkes/summation/cdf_sums.hpp"

namespace hawkes {

/// Counts by period and by type.
template <Backend Where = OpenMp>
Forecast forecast(const MultivariateModel& model, const MultivariateParameters& parameters, const Events& history,
                  const ForecastOptions& options, const Where& backend = {}) {
  using namespace detail;
  if (options.grid) fail({"a forecast by cell needs a spatial model"});
  Forecast result = empty_forecast(history.time(), options);
  result.type_names = parameters.types;
  result.types.resize(parameters.types.size());
  const Scenario scenario = typed_scenario(continuation(history, result, options));
  count_paths(TypedBranching(model, parameters, scenario), 0, options.paths, options, executor_of(backend), result);
  return result;
}

/// Each type's events are rescaled by that type's own intensity, and the gaps of all the types are tested together.
template <Backend Where = OpenMp>
Residuals residuals(const MultivariateModel& model, const MultivariateParameters& parameters, const Events& events,
                    const ResidualOptions& options = {}, const Where& backend = {}) {
  using namespace detail;
  const std::vector<double> values = flatten(parameters, model.kernel_parameters());
  const Distribution lag = lags_of(model, parameters.kernel);
  Residuals result;
  const TypedCatalogue catalogue(spread_times(events, options, result), options.window, parameters.types,
                                 options.condition_on_first);
  std::vector<std::vector<std::vector<double>>> integrated(catalogue.types());  // by type, then sequence
  executor_of(backend).for_each(catalogue.types(), [&](std::size_t k) {
    const double* const column = &values[k * (catalogue.types() + 1)];
    for (const Segment& segment : catalogue.segments) {
      std::vector<double> sources;
      std::vector<double> weights;
      std::vector<double> times{segment.start_time};
      for (std::size_t i = segment.begin; i < segment.end; ++i) {
        if (catalogue.type[i] == k && catalogue.t[i] > segment.start_time) times.push_back(catalogue.t[i]);
        if (column[1 + catalogue.type[i]] == 0) continue;
        sources.push_back(catalogue.t[i]);
        weights.push_back(column[1 + catalogue.type[i]]);
      }
      times.push_back(segment.end_time);
      std::vector<double>& total = integrated[k].emplace_back(CdfSums(sources, weights, lag.cdf, false).at(times, {}));
      for (std::size_t i = 0; i < times.size(); ++i) total[i] += column[0] * (times[i] - segment.start_time);
    }
  });
  double carried = 0;
  for (const auto& sequences : integrated) {
    for (const std::vector<double>& sequence : sequences) add_gaps(sequence, carried, result);
  }
  test_gaps(result);
  return result;
}

}  // namespace hawkes
