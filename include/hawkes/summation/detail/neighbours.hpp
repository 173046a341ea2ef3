// The neighbour sum: pairs that are too far apart in space or time to matter are left out.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/summation/detail/block_sum.hpp"
#include "hawkes/summation/detail/place_tree.hpp"
#include "hawkes/summation/detail/tail_bounds.hpp"

namespace hawkes::detail {

/// A source is left out only if a bound on its term is at most tolerance / N times the floor plus what has been summed
/// so far, so all that are left out stay within the accuracy. Near sources come first, to raise that level early.
class NeighbourSearch {
 public:
  /// The targets are those of `seating`, or without one the sources themselves.
  NeighbourSearch(const PlaceTree& tree, const Seating* seating, Sides sides, const TailBounds& bounds,
                  const BlockSum& block, const Accuracy& accuracy)
      : tree_(tree),
        seating_(seating),
        bounds_(bounds),
        block_(block),
        columns_(sources_of(tree.points, tree.position.data())),
        mirrored_(sides != Sides::earlier),
        share_(accuracy.tolerance / static_cast<double>(tree.points.size)),
        floor_(accuracy.floor),
        floor_reach_(bounds.time.reach(share_ * floor_ / bounds.space.peak())),
        work_(block.workspace()) {}

  /// Sums for the events in rows `begin` to `end` of the targets, except those marked in `done`, if that is not empty.
  void run(std::size_t begin, std::size_t end, std::span<const std::uint8_t> done, JetArrays& out) {
    const Sources own = seating_ != nullptr ? sources_of(seating_->points, seating_->position.data()) : columns_;
    const auto end_of = [&](Index node) { return seating_ != nullptr ? seating_->ends[node] : tree_.nodes[node].end; };
    const Index* leaf = std::partition_point(tree_.leaves.data(), tree_.leaves.data() + tree_.leaves.size(),
                                             [&](Index node) { return end_of(node) <= begin; });
    for (std::size_t row = begin; row < end; ++leaf) {
      for (const std::size_t stop = std::min<std::size_t>(end, end_of(*leaf)); row < stop;) {
        std::size_t count = 0;
        for (; row < stop && count < lanes; ++row) {
          rows_[count] = row;
          count += done.empty() || done[own.position[row]] == 0 ? 1U : 0U;
        }
        if (count == 0) continue;
        load_targets(targets_, own, rows_, count);
        block_.clear(work_);
        add_own_leaf(tree_.nodes[*leaf]);
        if (tree_.nodes[*leaf].parent != *leaf) add_other_leaves(*leaf);
        block_.store(targets_, work_, out);
      }
    }
  }

 private:
  using Node = PlaceTree::Node;

  [[nodiscard]] double negligible() const {
    double least = work_[0];
    for (std::size_t lane = 1; lane < lanes; ++lane) least = std::min(least, work_[lane]);
    return share_ * (floor_ + least);
  }

  void add(std::size_t begin, std::size_t end) { block_.add(targets_, columns_.rows(begin, end), work_); }

  /// The rows of a leaf that matter, if time alone must bring a term down to `level`.
  [[nodiscard]] std::pair<std::size_t, std::size_t> rows_above(const Node& leaf, double level) const {
    const Points& points = tree_.points;
    const double first = targets_.t.front();
    const double last = targets_.t.back();
    const bool cut = mirrored_ || bounds_.time.from(std::max(0.0, first - points.t[leaf.begin])) <= level;
    const double reach = cut ? bounds_.time.reach(level) : infinity;
    const std::size_t begin = cut ? points.first_from(leaf.begin, leaf.end, first - reach) : leaf.begin;
    return {begin,
            mirrored_ ? points.first_after(begin, leaf.end, last + reach) : points.first_from(begin, leaf.end, last)};
  }

  /// When each event has only a few predecessors in reach, each lane takes its own and not those of the whole block.
  bool add_diagonals(const Node& leaf) {
    constexpr std::size_t most = 12;
    const std::size_t first = rows_[0];
    if (seating_ != nullptr || !block_.takes_diagonals() || targets_.count < lanes || rows_.back() != first + lanes - 1)
      return false;
    for (std::size_t back = 1; back <= most && first >= leaf.begin + back; ++back) {
      double least_lag = infinity;
      HAWKES_UNROLL
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        least_lag = std::min(least_lag, targets_.t[lane] - columns_.t[first + lane - back]);
      }
      if (least_lag > floor_reach_) {
        block_.add(targets_, columns_.rows(first + 1 - back, first, true), work_);
        return true;
      }
    }
    return false;
  }

  void add_own_leaf(const Node& leaf) {
    if (add_diagonals(leaf)) return;
    const auto [begin, end] = rows_above(leaf, share_ * floor_ / bounds_.space.peak());
    if (end - begin <= 64) return add(begin, end);
    constexpr std::size_t nearest = 16;
    const Points& points = tree_.points;
    const std::size_t near_begin =
        std::max(begin + nearest, points.first_from(begin, end, targets_.t.front())) - nearest;
    const std::size_t near_end = std::min(end, points.first_after(begin, end, targets_.t.back()) + nearest);
    add(near_begin, near_end);
    const auto [far_begin, far_end] = rows_above(leaf, negligible() / bounds_.space.peak());
    add(far_begin, near_begin);
    add(near_end, far_end);
  }

  /// Climbs from the leaf, and searches the other child of each ancestor.
  void add_other_leaves(Index leaf) {
    box_ = empty_box;
    for (std::size_t lane = 0; lane < targets_.count; ++lane) include(box_, targets_.x[lane], targets_.y[lane]);
    update_level();
    for (Index node = leaf; tree_.nodes[node].parent != node; node = tree_.nodes[node].parent) {
      const Index children = tree_.nodes[tree_.nodes[node].parent].children;
      pending_.push_back(node == children ? children + 1 : children);
      while (!pending_.empty()) {
        const Node& next = tree_.nodes[pending_.back()];
        pending_.pop_back();
        if (bounds_.space.from(squared_distance(box_, next.box)) * bounds_.time.peak() <= level_) continue;
        if (next.children == 0) {
          add_leaf(next);
          continue;
        }
        const bool second_nearer = squared_distance(box_, tree_.nodes[next.children + 1].box) <
                                   squared_distance(box_, tree_.nodes[next.children].box);
        pending_.push_back(next.children + (second_nearer ? 0 : 1));
        pending_.push_back(next.children + (second_nearer ? 1 : 0));
      }
    }
  }

  /// Here each target is tested by itself, against its own sum.
  void add_leaf(const Node& leaf) {
    double level = infinity;
    for (std::size_t lane = 0; lane < targets_.count; ++lane) {
      const Rectangle place{targets_.x[lane], targets_.x[lane], targets_.y[lane], targets_.y[lane]};
      const double in_space = bounds_.space.from(squared_distance(place, leaf.box));
      if (in_space > 0) level = std::min(level, share_ * (floor_ + work_[lane]) / in_space);
    }
    if (bounds_.time.peak() <= level) return;
    const auto [begin, end] = rows_above(leaf, level);
    add(begin, end);
    update_level();
  }

  void update_level() { level_ = negligible(); }

  const PlaceTree& tree_;
  const Seating* seating_;
  const TailBounds& bounds_;
  const BlockSum& block_;
  Sources columns_;
  bool mirrored_;
  double share_;
  double floor_;
  double floor_reach_;
  Buffer work_;
  Targets targets_;
  std::array<std::size_t, lanes> rows_{};
  Rectangle box_;
  double level_ = 0;
  std::vector<Index> pending_;
};

inline void sum_neighbours(const PlaceTree& tree, const Seating* seating, Sides sides, const TailBounds& bounds,
                           const BlockSum& block, const Accuracy& accuracy, std::span<const std::uint8_t> done,
                           const Executor& executor, JetArrays& out) {
  const std::size_t targets = seating != nullptr ? seating->points.size : tree.points.size;
  // At least 32 tasks once there is much to share, and none so short that setting it up shows.
  const std::size_t grain = targets < std::size_t{32} * 1024 ? 256 : 1024;
  executor.for_ranges(targets, grain, [&](std::size_t begin, std::size_t end) {
    if (executor.team.owns(begin / grain))
      NeighbourSearch(tree, seating, sides, bounds, block, accuracy).run(begin, end, done, out);
  });
}

}  // namespace hawkes::detail
