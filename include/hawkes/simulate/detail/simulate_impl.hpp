// The definitions behind simulate/simulate.hpp.
#pragma once

#include <cstddef>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/simulate/detail/paths.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes::detail {

HAWKES_API Simulation simulate_clusters(const Clusters& clusters, const SimulateOptions& options,
                                        const Executor& executor) {
  const Scenario scenario(clusters.form, options);
  return simulate_path(Branching(clusters, scenario), scenario, 0, executor);
}

HAWKES_API void simulate_clusters(const Clusters& clusters, const SimulateOptions& options, std::size_t paths,
                                  const Function<void(std::size_t, const Simulation&)>& reduce,
                                  const Executor& executor) {
  const Scenario scenario(clusters.form, options);
  const Branching branching(clusters, scenario);
  stream_paths(
      0, paths, executor, [&](std::size_t path) { return simulate_path(branching, scenario, path, Executor{}); },
      [&](std::size_t path, const Simulation& simulation) { return reduce(path, simulation), true; });
}

}  // namespace hawkes::detail
