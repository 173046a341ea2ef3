// Scores and predictions of a neural model.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "hawkes/backends/openmp.hpp"
#include "hawkes/core/score.hpp"
#include "hawkes/neural/model.hpp"

namespace hawkes {

/// What a neural model predicts of the event after a history.
struct NextEvent {
  double mean_time = 0;  ///< Times, not waits.
  double median_time = 0;
  std::vector<double> type_probabilities;  ///< In the order of the model's types, whenever the event comes.
  std::string likeliest_type;
};

namespace detail {

HAWKES_API HeldOutScore score_neural(const NeuralModel& model, const Events& events, const Window& window,
                                     const Executor& executor);

}  // namespace detail

/// The log-likelihood of the events in the window, each given all before it, with the integral by quadrature. The first
/// event of each sequence is history. Throws InvalidInput for a type that the model lacks, and NumericalError if its
/// weights are out of range.
template <Backend Where = OpenMp>
HeldOutScore held_out_score(const NeuralModel& model, const Events& events, const Window& window = {},
                            const Where& backend = {}) {
  return detail::score_neural(model, events, window, executor_of(backend));
}

/// The event after the last of one sequence. It integrates the survival function by Simpson's rule, in steps that are
/// short beside both the intensity and the cells' decay. Throws InvalidInput for no events, or several sequences.
HAWKES_API NextEvent predict_next(const NeuralModel& model, const Events& history);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/neural/detail/score_impl.hpp"
#endif
