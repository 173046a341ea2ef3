// Goodness of fit in time.
#pragma once

#include "hawkes/estimation/doubts.hpp"
#include "hawkes/estimation/fitted.hpp"
#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/process/detail/as_process.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

namespace detail {

HAWKES_API Residuals residuals_of(const Process& process, const Events& events, const ResidualOptions& options,
                                  const Executor& executor);

}  // namespace detail

/// Time-rescaled residuals of a fit's own events, for any family, in its window unless the options give one. For other
/// events, pass `fitted.on(events)`. Each type's events are rescaled by that type's own intensity, and the gaps of all
/// the types are tested together. Throws InvalidInput if no event lies after the window's start.
template <Backend Where = OpenMp>
Residuals residuals(const Fitted& fitted, ResidualOptions options = {}, const Where& backend = {}) {
  const detail::FittedState& state = state_of(fitted);
  if (state.events.empty()) detail::fail({"there are no events to check; a loaded model gets them from Fitted::on"});
  if (!options.window.start) options.window.start = state.options.window.start;
  if (!options.window.end) options.window.end = state.options.window.end;
  options.condition_on_first = options.condition_on_first || state.options.condition_on_first;
  Residuals result = detail::residuals_of(*state.process, state.events, options, executor_of(backend));
  warn_if_doubtful(result.warnings, fitted);
  return result;
}

/// Time-rescaled residuals of the events, wherever they fell, under a model at these parameters. O(N log N) for any
/// kernel. Throws InvalidInput if no event lies after the window's start.
template <Simulable M, Backend Where = OpenMp>
Residuals residuals(const M& model, const Parameters& parameters, const Events& events,
                    const ResidualOptions& options = {}, const Where& backend = {}) {
  return detail::residuals_of(*detail::as_process(process_of(model, parameters)), events, options,
                              executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/residuals_impl.hpp"
#endif
