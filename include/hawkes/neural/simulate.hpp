// Simulation of the models with inhibition, by thinning. They have no family tree, so paths are plain events.
#pragma once

#include "hawkes/neural/model.hpp"
#include "hawkes/neural/nonlinear_model.hpp"
#include "hawkes/simulate/thinning.hpp"

namespace hawkes {

/// One path, with types, on one thread. Throws NumericalError if it explodes or passes `max_events`.
HAWKES_API Events simulate(const NonlinearModel& model, const MultivariateParameters& parameters,
                           const SimulateOptions& options);

/// One path that continues `options.history`. The model knows nothing of first events, so it throws InvalidInput unless
/// that has one by the start.
HAWKES_API Events simulate(const NeuralModel& model, const SimulateOptions& options);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/neural/detail/simulate_impl.hpp"
#endif
