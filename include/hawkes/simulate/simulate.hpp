// Exact simulation by the branching construction.
#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/backends/openmp.hpp"
#include "hawkes/simulate/branching.hpp"
#include "hawkes/simulate/simulation.hpp"

namespace hawkes {
namespace detail {

/// Grows the shares of a path, as Branching does.
template <class G>
concept Grower = requires(const G& grower, std::atomic<std::size_t>& total, std::vector<Birth>& births) {
  { grower.roots() } -> std::same_as<double>;
  grower.grow(0, 1, Random(0), total, births);
};

/// Path number `path`. The work is cut up by the expected number of events alone, each share with its own stream.
template <Grower G>
Simulation simulate_path(const G& branching, const Scenario& scenario, std::size_t path, const Executor& executor) {
  std::vector<std::vector<Birth>> parts(
      std::min<std::size_t>(1 + static_cast<std::size_t>(branching.roots() / 4096), 2048));
  std::atomic<std::size_t> total = 0;
  executor.for_each(parts.size(), [&](std::size_t part) {
    std::vector<Birth> births;
    births.reserve(static_cast<std::size_t>(3 * branching.roots() / static_cast<double>(parts.size())));
    branching.grow(part, parts.size(), Random(mix_bits(scenario.options.seed, path), part), total, births);
    parts[part] = std::move(births);
  });
  return TimeSorter(parts, scenario, executor).run();
}

/// Works out paths a few at a time in parallel, and hands each result to `take` in order, on the calling thread. Stops
/// if that returns false.
template <std::invocable<std::size_t> Make, class Take>
bool stream_paths(std::size_t first, std::size_t last, const Executor& executor, const Make& make, const Take& take) {
  std::vector<std::invoke_result_t<Make, std::size_t>> batch(
      executor.threads == 1 ? 1 : 4 * static_cast<std::size_t>(executor.threads));
  for (std::size_t begin = first; begin < last; begin += batch.size()) {
    const std::size_t count = std::min(batch.size(), last - begin);
    executor.for_each(count, [&](std::size_t k) { batch[k] = make(begin + k); });
    for (std::size_t k = 0; k < count; ++k) {
      if (!take(begin + k, batch[k])) return false;
    }
  }
  return true;
}

}  // namespace detail

/// A Model, or an AnyModel.
template <class M>
concept Simulable = requires(const M& model, const Parameters& parameters) {
  { process_of(model, parameters) } -> std::same_as<detail::Process>;
};

/// One path. The same seed gives the same path on any number of threads.
template <Simulable M, Backend Where = OpenMp>
Simulation simulate(const M& model, const Parameters& parameters, const SimulateOptions& options,
                    const Where& backend = {}) {
  const detail::Process process = process_of(model, parameters);
  const detail::Scenario scenario(process, options);
  return detail::simulate_path(detail::Branching(process, scenario), scenario, 0, executor_of(backend));
}

/// Many independent paths, in parallel. Each goes to `reduce(number, path)` in order, on the calling thread, and is
/// then dropped, so memory does not grow with their number. Path 0 is that of `simulate`.
template <Simulable M, std::invocable<std::size_t, const Simulation&> Reduce, Backend Where = OpenMp>
void simulate_paths(const M& model, const Parameters& parameters, const SimulateOptions& options, std::size_t paths,
                    Reduce&& reduce, const Where& backend = {}) {
  const detail::Process process = process_of(model, parameters);
  const detail::Scenario scenario(process, options);
  const detail::Branching branching(process, scenario);
  detail::stream_paths(
      0, paths, executor_of(backend),
      [&](std::size_t path) { return detail::simulate_path(branching, scenario, path, detail::Executor{}); },
      [&](std::size_t path, const Simulation& simulation) { return reduce(path, simulation), true; });
}

}  // namespace hawkes
