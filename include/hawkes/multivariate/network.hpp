// Who excites whom, with uncertainty: the Gibbs sampler of Linderman and Adams.
#pragma once

#include "hawkes/backends/openmp.hpp"
#include "hawkes/multivariate/network/options.hpp"
#include "hawkes/multivariate/network/posterior.hpp"
#include "hawkes/multivariate/spectral_radius.hpp"

namespace hawkes {

namespace detail {

HAWKES_API NetworkPosterior run_network(const Events& events, const NetworkOptions& options, const Executor& executor);

}  // namespace detail

/// A sweep is linear in the number of events. The same seed gives the same draws on any number of threads.
/// Throws InvalidInput for bad options, no events, more pairs than the memory can hold, or a backend with devices.
template <Backend Where = OpenMp>
NetworkPosterior sample_network(const Events& events, const NetworkOptions& options, const Where& backend = {}) {
  return detail::run_network(events, options, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/network_impl.hpp"
#endif

// Programs may count on this header for these too.
#include "hawkes/sample/options.hpp"
