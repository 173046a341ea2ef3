// The sum over every pair of events: O(N²), exact, and the reference for the other methods.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/summation/detail/block_sum.hpp"

namespace hawkes::detail {

/// `at` are the targets, in the same sequences as the sources.
inline void sum_all_pairs(const Points& points, const Points& at, Sides sides, const BlockSum& block,
                          const Executor& executor, JetArrays& out) {
  const std::size_t grain = at.size < 4096 && points.size > 4096 ? lanes : 64;  // a sample's targets are long work
  const Sources columns = sources_of(points);
  const std::size_t tasks = (at.size + grain - 1) / grain;
  executor.for_each(tasks, [&](std::size_t task) {
    if (!executor.team.owns(task)) return;
    Buffer work = block.workspace();
    Targets targets;
    std::size_t i = (tasks - 1 - task) * grain;  // late events have the most sources
    for (const std::size_t stop = std::min(at.size, i + grain); i < stop; i += targets.count) {
      const Segment* const own = segment_at(at, i);
      const Segment& segment = points.segments[static_cast<std::size_t>(own - at.segments.data())];
      std::array<std::size_t, lanes> rows{};
      std::iota(rows.begin(), rows.end(), i);
      load_targets(targets, sources_of(at), rows, std::min({lanes, stop - i, own->end - i}));
      const std::size_t end =
          sides == Sides::earlier ? points.first_from(segment.begin, segment.end, targets.t.back()) : segment.end;
      block.clear(work);
      block.add(targets, columns.rows(segment.begin, end), work);
      block.store(targets, work, out);
    }
  });
}

/// The values alone at a few targets, on this process's threads.
inline std::vector<double> exact_sums(const Points& points, const Points& at, const PairKernel& kernel, Values values,
                                      Values tilts, Executor executor) {
  executor.team = {};
  JetArrays out;
  out.reset({}, at.size);
  sum_all_pairs(points, at, kernel.sides, BlockSum(kernel, values, {}, executor.instructions, tilts), executor, out);
  return {out[0], out[0] + at.size};
}

}  // namespace hawkes::detail
