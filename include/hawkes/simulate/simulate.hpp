// Exact simulation by the branching construction.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>

#include "hawkes/backends/openmp.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/simulate/options.hpp"
#include "hawkes/simulate/simulation.hpp"

namespace hawkes {

namespace detail {

struct Clusters;

HAWKES_API Simulation simulate_clusters(const Clusters& clusters, const SimulateOptions& options,
                                        const Executor& executor);
HAWKES_API void simulate_clusters(const Clusters& clusters, const SimulateOptions& options, std::size_t paths,
                                  const Function<void(std::size_t, const Simulation&)>& reduce,
                                  const Executor& executor);

}  // namespace detail

/// A Model, or an AnyModel that holds one.
template <class M>
concept Simulable = requires(const M& model, const Parameters& parameters) {
  { process_of(model, parameters) } -> std::convertible_to<const detail::Clusters&>;
};

/// One path of a model at these parameters. The same seed gives the same path on any number of threads.
///
/// Throws InvalidInput if a parameter is missing or the options lack what the model needs, and NumericalError if the
/// path passes `max_events`.
template <Simulable M, Backend Where = OpenMp>
Simulation simulate(const M& model, const Parameters& parameters, const SimulateOptions& options,
                    const Where& backend = {}) {
  return detail::simulate_clusters(process_of(model, parameters), options, executor_of(backend));
}

/// Many independent paths, in parallel. Each goes to `reduce(number, path)` in order, on the calling thread, and is
/// then dropped, so memory does not grow with their number. Path 0 is that of `simulate`, whose errors this throws too.
template <Simulable M, std::invocable<std::size_t, const Simulation&> Reduce, Backend Where = OpenMp>
void simulate_paths(const M& model, const Parameters& parameters, const SimulateOptions& options, std::size_t paths,
                    Reduce&& reduce, const Where& backend = {}) {
  detail::simulate_clusters(
      process_of(model, parameters), options, paths,
      [&](std::size_t path, const Simulation& simulation) { reduce(path, simulation); }, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/simulate/detail/simulate_impl.hpp"
#endif
