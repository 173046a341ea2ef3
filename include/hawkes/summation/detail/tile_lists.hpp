// The neighbour sum as lists that a device can run without searching: tiles of targets, each with runs of sources.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hawkes/summation/detail/device_sum.hpp"

namespace hawkes::detail {

/// Consecutive rows of one leaf of a PlaceTree.
struct TargetTile {
  struct Run {
    Index begin;
    Index end;
  };
  Index first = 0;
  Index count = 0;
  Index leaf = 0;
  double floor = 0;  ///< What is left out is at most the tolerance times this.
  std::vector<Run> runs = {};
  std::size_t sources = 0;
};

inline std::vector<TargetTile> cut_into_tiles(const PlaceTree& tree, Index size, double floor) {
  std::vector<TargetTile> tiles;
  for (const Index leaf : tree.leaves) {
    const PlaceTree::Node& node = tree.nodes[leaf];
    for (Index row = node.begin; row < node.end; row += size)
      tiles.push_back({row, std::min(size, node.end - row), leaf, floor});
  }
  return tiles;
}

/// A source is left out only if a bound on its term is at most tolerance / N times the tile's floor.
inline void list_sources(const DeviceCall& call, Sides sides, TargetTile& tile) {
  const PlaceTree& tree = call.tree;
  const Points& points = tree.points;
  const double first = points.t[tile.first];
  const double last = points.t[tile.first + tile.count - 1];
  tile.runs.clear();
  tile.sources = 0;
  const auto add = [&](const PlaceTree::Node& leaf, double reach) {
    const std::size_t begin = points.first_from(leaf.begin, leaf.end, first - reach);
    const std::size_t end = sides == Sides::earlier ? points.first_from(begin, leaf.end, last)
                                                    : points.first_after(begin, leaf.end, last + reach);
    if (begin < end) tile.runs.push_back({static_cast<Index>(begin), static_cast<Index>(end)});
    tile.sources += end - begin;
  };
  if (call.accuracy.tolerance == 0) return add(tree.nodes[tile.leaf], infinity);

  Rectangle box = points.has_places() ? empty_box : tree.nodes[tile.leaf].box;
  for (Index i = tile.first; i < tile.first + tile.count && points.has_places(); ++i)
    include(box, points.x[i], points.y[i]);
  const double level = call.accuracy.tolerance / static_cast<double>(points.size) * tile.floor;
  std::vector<Index> pending{tile.leaf};
  while (tree.nodes[pending[0]].parent != pending[0]) pending[0] = tree.nodes[pending[0]].parent;
  while (!pending.empty()) {
    const PlaceTree::Node& node = tree.nodes[pending.back()];
    pending.pop_back();
    const double in_space = call.bounds->space.from(squared_distance(box, node.box));
    if (in_space * call.bounds->time.peak() <= level) continue;
    if (node.children == 0) {
      add(node, call.bounds->time.reach(level / in_space));
    } else {
      pending.insert(pending.end(), {node.children + 1, node.children});
    }
  }
}

}  // namespace hawkes::detail
