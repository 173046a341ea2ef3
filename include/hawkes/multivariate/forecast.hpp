// Forecasts and residuals for a model with many types, from its parameters.
#pragma once

#include <cstddef>

#include "hawkes/forecast/forecast.hpp"
#include "hawkes/forecast/residuals.hpp"
#include "hawkes/multivariate/simulate.hpp"

namespace hawkes {

/// Counts by period and by type. It throws as for a Model.
template <Backend Where = OpenMp>
Forecast forecast(const MultivariateModel& model, const MultivariateParameters& parameters, const Events& history,
                  const ForecastOptions& options, const Where& backend = {}) {
  const auto process = [&](std::size_t /*only*/) {
    return detail::as_process(detail::typed_clusters(model, parameters));
  };
  return detail::run_forecast(process, 1, history, options, executor_of(backend));
}

/// Each type's events are rescaled by that type's own intensity, and the gaps of all the types are tested together.
/// It throws as for a Model.
template <Backend Where = OpenMp>
Residuals residuals(const MultivariateModel& model, const MultivariateParameters& parameters, const Events& events,
                    const ResidualOptions& options = {}, const Where& backend = {}) {
  return detail::residuals_of(*detail::as_process(detail::typed_clusters(model, parameters)), events, options,
                              executor_of(backend));
}

}  // namespace hawkes
