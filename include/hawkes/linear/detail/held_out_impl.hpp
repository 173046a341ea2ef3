// The definitions behind linear/held_out.hpp.
#pragma once

#include <cstddef>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/linear/held_out.hpp"
#include "hawkes/process/detail/cluster_process.hpp"

namespace hawkes::detail {

HAWKES_API const Executor& executor_in(const Likelihood& likelihood) { return engine_of(likelihood).recipe().executor; }

inline Scoring scoring_after(const FittedState& state, const Events& events, double end) {
  check_interval(state.end, end);
  if (events.sequences().names.size() > 1)
    fail({"later events continue one sequence, but ", events.sequences().names.size(), " were given"});
  LikelihoodOptions observed = state.options;
  observed.window = {state.start, end};
  Scoring scoring = scoring_of(state.process->form, events, observed, state.end);
  scoring.split = false;
  return scoring;
}

HAWKES_API HeldOutScore score_later(const Fitted& fitted, const Events& events, double end, const Executor& executor) {
  const Scoring later = scoring_after(state_of(fitted), events, end);
  const double value = state_of(fitted).process->score(later, executor).whole;
  if (!(value < infinity))
    fail<NumericalError>({"the intensity is negative, undefined or too large for double precision"});
  return {value, later.events.scored};
}

HAWKES_API std::vector<double> rates_on_grid(const Fitted& fitted, const Grid& grid, double time,
                                             const Executor& executor) {
  const FittedState& state = state_of(fitted);
  if (!state.process->form.spatial) fail({"an intensity on a grid needs a spatial model"});
  // The sequence's own window, if it has one, ends before the time that is asked about.
  const Events known = state.events.until(state.end);
  const Scoring later =
      scoring_after(state, known.has_sequences() ? known.with_sequences(known.sequences()) : known, time);
  Points centres{
      grid.cells(), Vector(grid.cells() + lanes, time),     Vector(grid.cells() + lanes), Vector(grid.cells() + lanes),
      {},           {{0, 0, grid.cells(), state.end, time}}};
  for (std::size_t k = 0; k < grid.cells(); ++k) {
    const Rectangle cell = grid.cell(k);
    centres.x[k] = (cell.x0 + cell.x1) / 2;
    centres.y[k] = (cell.y0 + cell.y1) / 2;
  }
  Vector rates = dynamic_cast<const ClusterProcess&>(*state.process).intensities_at(centres, later, executor);
  for (std::size_t k = 0; k < rates.size(); ++k) {
    if (!state.process->clusters()->observes({centres.x[k], centres.y[k]})) rates[k] = 0;
  }
  for (const double rate : rates) {
    if (!(rate >= 0 && rate < largest_intensity)) fail<NumericalError>({"the intensity on the grid reaches ", rate});
  }
  return rates;
}

}  // namespace hawkes::detail
