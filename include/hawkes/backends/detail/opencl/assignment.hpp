// The tiles that one process's devices sum, beside the targets that the host has claimed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

/// It is kept while the lists and the claims stay the same.
struct Assignment {
  static constexpr Index skipped = ~Index{0};

  std::vector<std::uint8_t> claimed;
  std::vector<Index> numbers;  ///< Of the tiles.
  std::size_t version;
  List<TargetTile> tiles = {};  ///< Once they are listed.
  // For sums that are held.
  std::vector<Index> positions = {};  ///< Of each entry of each tile, or `skipped` if no device takes its logarithm.
  std::vector<Index> on_host = {};    ///< The scored targets that are claimed.

  /// This process's share of the tiles with a target that the host has not claimed.
  Assignment(const DeviceCall& call, const TileLists& lists, const Team& team, std::size_t new_version)
      : claimed(call.claimed.begin(), call.claimed.end()), version(new_version) {
    for (std::size_t k = team.rank; k < lists.tiles.size(); k += team.size) {
      const Index* const first = &call.tree.position[lists.tiles[k].first];
      if (std::any_of(first, first + lists.tiles[k].count, [&](Index i) { return call.wants(i); }))
        numbers.push_back(static_cast<Index>(k));
    }
  }

  void prepare_to_hold(const DeviceCall& call, std::size_t tile_size) {
    if (!positions.empty()) return;
    positions.assign(tiles.size() * tile_size, skipped);
    // A tile lies within one sequence, whose rows are its positions in another order.
    const Segment* segment = call.segments.data();
    for (std::size_t k = 0; k < tiles.size(); ++k) {
      while (segment->end <= tiles[k].first) ++segment;
      for (Index entry = 0; entry < tiles[k].count; ++entry) {
        const Index i = call.tree.position[tiles[k].first + entry];
        if (i >= segment->scored && call.wants(i)) positions[k * tile_size + entry] = i;
      }
    }
    for (const Segment& each : call.segments) {
      for (std::size_t i = each.scored; i < each.end && !claimed.empty(); ++i) {
        if (claimed[i] != 0) on_host.push_back(static_cast<Index>(i));
      }
    }
  }
};

}  // namespace hawkes::detail::cl
