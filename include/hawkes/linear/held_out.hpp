// The intensity of a linear model after the end of its training data: scores of later events, and maps.
#pragma once

#include <vector>

#include "hawkes/forecast/score.hpp"
#include "hawkes/geometry/grid.hpp"
#include "hawkes/linear/family.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

namespace detail {

HAWKES_API HeldOutScore score_later(const Fitted& fitted, const Events& events, double end, const Executor& executor);
HAWKES_API std::vector<double> rates_on_grid(const Fitted& fitted, const Grid& grid, double time,
                                             const Executor& executor);
HAWKES_API const Executor& executor_in(const Likelihood& likelihood);

}  // namespace detail

/// The intensity at the centre of each cell at a time after the fit's end, given the events up to that end and none
/// since. With types, it is that of all of them together. Throws InvalidInput for a model without places, several
/// sequences, or a time that is not later.
template <Backend Where = OpenMp>
std::vector<double> intensity_on_grid(const Fitted& fitted, const Grid& grid, double time, const Where& backend = {}) {
  return detail::rates_on_grid(fitted, grid, time, executor_of(backend));
}

/// The same, where `fitted` is the likelihood of the training data under the model.
template <Simulable M>
std::vector<double> intensity_on_grid(const M& /*model*/, const Likelihood& fitted, const Parameters& parameters,
                                      const Grid& grid, double time) {
  return detail::rates_on_grid(Fitted(fitted, parameters), grid, time, detail::executor_in(fitted));
}

/// The log-likelihood of the events after `fitted.end()` and up to `end`, each given all before it. `fitted` is the
/// likelihood of the training data under the model, and `events` holds both those and the later ones. Unlike `score`,
/// it gives -infinity for an event with no intensity, and takes a time with no events.
template <Simulable M>
HeldOutScore held_out_score(const M& /*model*/, const Likelihood& fitted, const Parameters& parameters,
                            const Events& events, double end) {
  return detail::score_later(Fitted(fitted, parameters), events, end, detail::executor_in(fitted));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/linear/detail/held_out_impl.hpp"
#endif
