// Exact simulation of a model with many types, by the branching construction.
#pragma once

#include "hawkes/multivariate/model.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

namespace detail {

/// Throws InvalidInput unless the parameters fit together and are allowed.
HAWKES_API Clusters typed_clusters(const MultivariateModel& model, const MultivariateParameters& parameters);

}  // namespace detail

/// One path, with types. The same seed gives the same path on any number of threads. It throws as for a Model.
template <Backend Where = OpenMp>
Simulation simulate(const MultivariateModel& model, const MultivariateParameters& parameters,
                    const SimulateOptions& options, const Where& backend = {}) {
  return detail::simulate_clusters(detail::typed_clusters(model, parameters), options, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/simulate_impl.hpp"
#endif
