// Whole paths by branching, and many paths in parallel.
#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/simulate/detail/branching.hpp"
#include "hawkes/simulate/detail/time_sorter.hpp"

namespace hawkes::detail {

/// Path number `path`. The work is cut up by the expected number of events alone, each share with its own stream.
inline Simulation simulate_path(const Branching& branching, const Scenario& scenario, std::size_t path,
                                const Executor& executor) {
  // A share with this many roots stays in the cache. These two fix the random streams, so a change changes every path.
  constexpr double roots_in_share = 4096;
  constexpr std::size_t most_shares = 2048;
  List<Branching::Share> shares;
  std::vector<Index> sequences;
  for (std::size_t s = 0; s < scenario.spans.size(); ++s) {
    const std::size_t count = 1 + static_cast<std::size_t>(std::min(static_cast<double>(most_shares - 1),
                                                                    branching.roots(s) / roots_in_share));
    for (std::size_t part = 0; part < count; ++part) shares.push_back({s, part, count});
    sequences.resize(shares.size(), static_cast<Index>(s));
  }
  List<List<Birth>> parts(shares.size());
  std::atomic<std::size_t> total = 0;
  executor.for_each(parts.size(), [&](std::size_t k) {
    const Branching::Share& share = shares[k];
    const double roots = std::min(static_cast<double>(scenario.options.max_events), branching.roots(share.sequence));
    List<Birth> births;
    births.reserve(static_cast<std::size_t>(3 * roots / static_cast<double>(share.parts)));
    branching.grow(share, Random(mix_bits(scenario.options.seed, path), share.sequence * most_shares + share.part),
                   total, births);
    parts[k] = std::move(births);
  });
  return TimeSorter(parts, sequences, scenario, executor).run();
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

}  // namespace hawkes::detail
