// The definitions behind simulate/thinning.hpp.
#pragma once

#include <cstddef>
#include <utility>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/simulate/detail/thinner.hpp"
#include "hawkes/simulate/detail/time_sorter.hpp"
#include "hawkes/simulate/thinning.hpp"

namespace hawkes::detail {

HAWKES_API Simulation thin(const Process& process, const SimulateOptions& options, const Executor& executor) {
  const Scenario scenario(process.form, options);
  List<List<Birth>> births(scenario.spans.size());
  std::size_t total = 0;
  for (std::size_t s = 0; s < births.size(); ++s) {
    if (scenario.spans[s].is_empty()) continue;
    births[s] = Thinner(process, scenario, s).run(Random(options.seed, s), total, executor);
    total += births[s].size();
  }
  Simulation path = TimeSorter(births, identity_order(births.size()), scenario, Executor{}).run();
  if (process.clusters() == nullptr) return {std::move(path.events), {}, {}, {}, std::move(path.warnings)};
  return path;
}

}  // namespace hawkes::detail
