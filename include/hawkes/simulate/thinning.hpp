// Simulation by Ogata's thinning. It follows the intensity, not the family tree, so it checks the branching simulator.
#pragma once

#include "hawkes/process/detail/as_process.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

namespace detail {

HAWKES_API Simulation thin(const Process& process, const SimulateOptions& options, const Executor& executor = {});

}  // namespace detail

/// One path with the same distribution as that of `simulate`, in up to O(N²) time on one thread. It throws what that
/// does, and InvalidInput for a kernel with no tail bound or an infinite peak.
template <Simulable M>
Simulation simulate_by_thinning(const M& model, const Parameters& parameters, const SimulateOptions& options) {
  return detail::thin(*detail::as_process(process_of(model, parameters)), options);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/simulate/detail/thinning_impl.hpp"
#endif
