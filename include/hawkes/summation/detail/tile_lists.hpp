// The neighbour sum as lists that a device can run without searching: tiles of targets, each with runs of sources.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/device_sum.hpp"
#include "hawkes/summation/detail/reach_steps.hpp"

namespace hawkes::detail {

/// Consecutive rows of targets that a device sums together.
struct TargetTile {
  Index first = 0;
  Index count = 0;
  Index first_job = 0;
  Index jobs = 0;  ///< The pieces that its sources are cut into; 0 until they are listed.
  std::size_t sources = 0;
};

/// The tiles of a tree's leaves, each listed when it is first needed. What a tile lists depends on it and the reach
/// alone, so sums depend neither on earlier calls nor on how tiles are batched.
class TileLists {
 public:
  /// A tile is cut into at most this many jobs, so that crowded and sparse tiles load the compute units evenly.
  static constexpr std::size_t most_jobs = 16;

  struct Run {
    Index begin;
    Index end;
  };
  /// A tile's first row and its number of rows, then the first and the end of some of its runs.
  using Job = std::array<Index, 4>;

  TileLists(const PlaceTree& tree, Index size) {
    for (const Index leaf : tree.leaves) {
      const PlaceTree::Node& node = tree.nodes[leaf];
      for (Index row = node.begin; row < node.end; row += size) {
        tiles.push_back({row, std::min(size, node.end - row)});
        leaves_.push_back(leaf);
      }
    }
  }

  List<TargetTile> tiles;
  List<Job> jobs;
  List<Run> runs;

  /// Lists those of the `wanted` tiles that are not listed yet, and returns whether there were any.
  bool list(const PlaceTree& tree, Sides sides, std::span<const Index> wanted,
            const Function<ReachSteps(const TargetTile&)>& reach_of, const Executor& executor) {
    std::vector<Index> unlisted;
    for (const Index k : wanted) {
      if (tiles[k].jobs == 0) unlisted.push_back(k);
    }
    List<List<Run>> found(unlisted.size());
    executor.for_ranges(unlisted.size(), 128, [&](std::size_t begin, std::size_t end) {
      for (std::size_t m = begin; m < end; ++m)
        found[m] = search(tree, sides, unlisted[m], reach_of(tiles[unlisted[m]]));
    });
    for (std::size_t m = 0; m < unlisted.size(); ++m) cut_into_jobs(tiles[unlisted[m]], found[m]);
    return !unlisted.empty();
  }

 private:
  [[nodiscard]] List<Run> search(const PlaceTree& tree, Sides sides, Index k, const ReachSteps& reach) const {
    const Points& points = tree.points;
    const TargetTile& tile = tiles[k];
    const double first = points.t[tile.first];
    const double last = points.t[tile.first + tile.count - 1];
    Rectangle box = points.has_places() ? empty_box : tree.nodes[leaves_[k]].box;
    for (Index i = tile.first; i < tile.first + tile.count && points.has_places(); ++i)
      include(box, points.x[i], points.y[i]);
    List<Run> own;
    std::vector<Index> pending{leaves_[k]};
    while (tree.nodes[pending[0]].parent != pending[0]) pending[0] = tree.nodes[pending[0]].parent;
    while (!pending.empty()) {
      const PlaceTree::Node& node = tree.nodes[pending.back()];
      pending.pop_back();
      const double lag = reach.lag_at(squared_distance(box, node.box));
      if (lag > 0 && node.children != 0) pending.insert(pending.end(), {node.children + 1, node.children});
      if (lag == 0 || node.children != 0) continue;
      const std::size_t begin = points.first_from(node.begin, node.end, first - lag);
      const std::size_t end = sides == Sides::earlier ? points.first_from(begin, node.end, last)
                                                      : points.first_after(begin, node.end, last + lag);
      if (begin < end) own.push_back({static_cast<Index>(begin), static_cast<Index>(end)});
    }
    return own;
  }

  void cut_into_jobs(TargetTile& tile, std::span<const Run> own) {
    if (runs.size() + own.size() + most_jobs > std::numeric_limits<Index>::max())
      fail<DeviceError>({"the lists of neighbours have more than ", runs.size(), " entries, too many for a device"});
    for (const Run& run : own) tile.sources += run.end - run.begin;
    const auto size = static_cast<Index>(std::max<std::size_t>(4096, tile.sources / most_jobs + 1));
    tile.first_job = static_cast<Index>(jobs.size());
    Index room = 0;
    const auto open_job = [&] {
      jobs.push_back({tile.first, tile.count, static_cast<Index>(runs.size()), static_cast<Index>(runs.size())});
      ++tile.jobs;
      room = size;
    };
    open_job();
    for (Run left : own) {
      while (left.begin < left.end) {
        if (room == 0) open_job();
        const Index taken = std::min(room, left.end - left.begin);
        runs.push_back({left.begin, left.begin + taken});
        ++jobs.back()[3];
        left.begin += taken;
        room -= taken;
      }
    }
  }

  std::vector<Index> leaves_;  ///< Of each tile.
};

}  // namespace hawkes::detail
