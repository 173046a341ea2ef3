// The definitions behind simulate/thinning.hpp.
#pragma once

#include <utility>
#include <vector>

#include "hawkes/simulate/detail/thinner.hpp"
#include "hawkes/simulate/detail/time_sorter.hpp"
#include "hawkes/simulate/thinning.hpp"

namespace hawkes::detail {

HAWKES_API Simulation thin(const Process& process, const SimulateOptions& options, const Executor& executor) {
  const Scenario scenario(process.form, options);
  const std::vector<Birth> births = Thinner(process, scenario).run(Random(options.seed), executor);
  Simulation path = TimeSorter({&births, 1}, scenario, Executor{}).run();
  if (process.clusters() == nullptr) return {std::move(path.events), {}, {}, {}, std::move(path.warnings)};
  return path;
}

}  // namespace hawkes::detail
