// Forecasts by simulating many paths from the observed history.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>

#include "hawkes/estimation/doubts.hpp"
#include "hawkes/estimation/fitted.hpp"
#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/process/detail/as_process.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

namespace detail {

using ProcessAt = Function<std::shared_ptr<const Process>(std::size_t)>;

/// The paths are shared evenly among some of the `count` processes, which are evenly spaced. The drift of the level is
/// measured under `central`, or else under the first.
HAWKES_API Forecast run_forecast(const ProcessAt& process_at, std::size_t count, const Events& history,
                                 const ForecastOptions& options, const Executor& executor,
                                 const std::shared_ptr<const Process>& central = {});
HAWKES_API Forecast forecast_fitted(const Fitted& fitted, ForecastOptions options, const Executor& executor);
/// The clusters of one draw, once it is known to be for that model and the history's unit, with its reference mark.
HAWKES_API std::shared_ptr<const Process> checked_draw(Clusters clusters, const Draws& draws, const Events& history);

}  // namespace detail

/// The counts after a fit's events, for any family: from its draws if it has any, and otherwise from its estimate.
/// Unless the options say otherwise, the origin is the fit's end, and the region and the start of the observation are
/// the fit's. Each of several sequences continues from its own events and its own end, unless an origin is given.
///
/// Throws InvalidInput if it was loaded and has no events yet, and NumericalError if a path
/// passes `max_events`.
template <Backend Where = OpenMp>
Forecast forecast(const Fitted& fitted, const ForecastOptions& options, const Where& backend = {}) {
  return detail::forecast_fitted(fitted, options, executor_of(backend));
}

/// From a point estimate. A smooth background continues at its recent level, corrected for the edge of the data.
/// It throws what `simulate` does.
template <Simulable M, Backend Where = OpenMp>
Forecast forecast(const M& model, const Parameters& parameters, const Events& history, const ForecastOptions& options,
                  const Where& backend = {}) {
  return detail::run_forecast([&](std::size_t /*only*/) { return detail::as_process(process_of(model, parameters)); },
                              1, history, options, executor_of(backend));
}

/// From evenly spaced posterior draws, so that the intervals include the uncertainty in the parameters. Throws
/// InvalidInput if they say that they are for another model, time unit or reference mark.
template <Simulable M, std::same_as<Draws> D, Backend Where = OpenMp>
Forecast forecast(const M& model, const D& draws, const Events& history, const ForecastOptions& options,
                  const Where& backend = {}) {
  const auto process_at = [&](std::size_t k) {
    return detail::checked_draw(process_of(model, draws.at(k)), draws, history);
  };
  Forecast result = detail::run_forecast(process_at, draws.size(), history, options, executor_of(backend));
  warn_if_doubtful(result.warnings, draws);
  return result;
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/forecast_impl.hpp"
#endif
