// The far-field sum as lists that run without searching, on threads or on a device.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/summation/detail/block_sum.hpp"

namespace hawkes::detail {

/// Some targets that lie close together, each with the packs that make up its sum.
struct PackLists {
  std::vector<Index> targets;  ///< Their positions.
  std::vector<Index> ends;     ///< Of each one's entries.
  std::vector<Index> entries;

  [[nodiscard]] std::span<const Index> of(std::size_t k) const {
    const Index begin = k > 0 ? ends[k - 1] : 0;
    return std::span(entries).subspan(begin, ends[k] - begin);
  }
};

/// Writes each target's sums at its position. The kernel of `block` is tilted.
inline void sum_lists(std::span<const PackLists> groups, const SourcePack* packs, const Points& targets,
                      const BlockSum& block, const Executor& executor, JetArrays& out) {
  executor.for_each(groups.size(), [&](std::size_t g) {
    Buffer work = block.workspace();
    for (std::size_t k = 0; k < groups[g].targets.size(); ++k) {
      const Index i = groups[g].targets[k];
      block.clear(work);
      block.add(targets.t[i], targets.has_places() ? Place{targets.x[i], targets.y[i]} : Place{}, packs,
                groups[g].of(k), work);
      for (std::size_t c = 0; c < block.layout().components(); ++c)
        out[c][i] = Pack<2, lanes / 2>::load(&work[c * lanes]).sum();
    }
  });
}

}  // namespace hawkes::detail
