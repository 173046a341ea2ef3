// Exact simulation of a model with many types, by the branching construction.
#pragma once

#include "hawkes/multivariate/detail/typed_clusters.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

/// One path, with types. The same seed gives the same path on any number of threads. It throws as for a Model.
template <Backend Where = OpenMp>
Simulation simulate(const MultivariateModel& model, const MultivariateParameters& parameters,
                    const SimulateOptions& options, const Where& backend = {}) {
  return detail::simulate_clusters(detail::typed_clusters(model, parameters), options, executor_of(backend));
}

}  // namespace hawkes
