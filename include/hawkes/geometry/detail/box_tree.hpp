// An index of things that have bounding boxes.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

class BoxTree {
 public:
  /// O(N log² N).
  HAWKES_API explicit BoxTree(std::span<const Rectangle> boxes = {});

  [[nodiscard]] const Rectangle& bounds() const { return nodes_[0].box; }

  /// Visits at least the items whose boxes are `wanted`, in a fixed order. A box that holds a wanted one must be
  /// wanted.
  template <std::predicate<const Rectangle&> Test, std::invocable<Index> Visit>
  void search(const Test& wanted, const Visit& visit) const {
    std::array<Index, most_depth> pending;
    pending[0] = 0;
    for (std::size_t count = 1; count > 0;) {
      const Node& node = nodes_[pending[--count]];
      if (!wanted(node.box)) continue;
      if (node.children != 0) pending[count++] = node.children + 1, pending[count++] = node.children;
      for (Index k = node.begin; k < node.end && node.children == 0; ++k) visit(items_[k]);
    }
  }

  /// The least of `squared(item)`, which is no less than the squared distance to the item's box, and that item.
  template <std::invocable<Index> Squared>
  [[nodiscard]] std::pair<double, Index> nearest(const Place& place, const Squared& squared) const {
    const Rectangle point{place.x, place.x, place.y, place.y};
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), 0};
    std::array<std::pair<double, Index>, most_depth> pending;
    for (std::size_t count = 1; count > 0;) {
      const auto [least, n] = pending[--count];
      const Node& node = nodes_[n];
      if (least >= best.first) continue;
      for (Index k = node.begin; k < node.end && node.children == 0; ++k)
        best = std::min(best, {squared(items_[k]), items_[k]});
      if (node.children == 0) continue;
      for (const Index child : {node.children, node.children + 1})
        pending[count++] = {squared_distance(point, nodes_[child].box), child};
      if (pending[count - 2].first < pending[count - 1].first) std::swap(pending[count - 2], pending[count - 1]);
    }
    return best;
  }

 private:
  static constexpr Index leaf_size = 4;
  static constexpr std::size_t most_depth = 34;  ///< Every node is halved, and items are numbered in 32 bits.

  struct Node {
    Index begin = 0;
    Index end = 0;
    Index children = 0;  ///< The first of two neighbouring nodes; 0 for a leaf.
    Rectangle box = empty_box;
  };

  std::vector<Index> items_;
  List<Node> nodes_;
};

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/geometry/detail/box_tree_impl.hpp"
#endif
