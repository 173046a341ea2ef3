// The index of the neighbour sum: a k-d tree over places, whose leaves keep their events in time order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A node is split while it has more than `capacity` events and a side longer than `least_side`.
struct TreeShape {
  std::size_t capacity = 0;
  double least_side = 0;

  bool operator==(const TreeShape&) const = default;
};

struct PlaceTree {
  struct Node {
    Rectangle box{0, 0, 0, 0};
    Index begin = 0;
    Index end = 0;
    Index parent = 0;    ///< A root is its own parent.
    Index children = 0;  ///< The first of two neighbouring nodes; 0 for a leaf.
  };

  Points points;                ///< Reordered within each sequence.
  std::vector<Index> position;  ///< Of each of them before that.
  List<Node> nodes;             ///< Node k is the root of sequence k.
  std::vector<Index> leaves;    ///< In the order of their events.

  TreeShape shape;

  /// O(N log N).
  PlaceTree(const Points& source, const TreeShape& wanted) : position(identity_order(source.size)), shape(wanted) {
    for (const Segment& segment : source.segments) {
      nodes.push_back({{0, 0, 0, 0},
                       static_cast<Index>(segment.begin),
                       static_cast<Index>(segment.end),
                       static_cast<Index>(nodes.size()),
                       0});
    }
    List<Member> members(source.has_places() ? source.size : 0);
    List<Member> spare(members.size());
    for (std::size_t i = 0; i < members.size(); ++i) members[i] = {{source.x[i], source.y[i]}, position[i]};

    std::vector<Index> pending = identity_order(nodes.size());
    std::reverse(pending.begin(), pending.end());
    while (!pending.empty()) {
      const Index node = pending.back();
      pending.pop_back();
      if (!members.empty() && split(node, members, spare)) {
        pending.push_back(nodes[node].children + 1);
        pending.push_back(nodes[node].children);
      } else {
        leaves.push_back(node);
      }
    }

    for (std::size_t i = 0; i < members.size(); ++i) position[i] = members[i].position;
    copy_points(source);
  }

  /// The leaf of a sequence that is nearest to one of some points, or about so.
  [[nodiscard]] Index leaf_near(Index root, const Points& others, std::size_t i) const {
    Index node = root;
    for (Index first = 0; (first = nodes[node].children) != 0;) {
      const Rectangle place{others.x[i], others.x[i], others.y[i], others.y[i]};
      node =
          first + (squared_distance(place, nodes[first + 1].box) < squared_distance(place, nodes[first].box) ? 1 : 0);
    }
    return node;
  }

  /// Adds any points that one sequence with places has gained at its end, each to the nearest leaf. O(N).
  void extend(const Points& source) {
    if (source.size == points.size) return;
    std::vector<std::vector<Index>> gained(nodes.size());
    for (std::size_t i = points.size; i < source.size; ++i) {
      Index node = leaf_near(0, source, i);
      gained[node].push_back(static_cast<Index>(i));
      for (; node != 0; node = nodes[node].parent) include(nodes[node].box, source.x[i], source.y[i]);
      include(nodes[0].box, source.x[i], source.y[i]);
    }
    std::vector<Index> merged;
    merged.reserve(source.size);
    for (const Index leaf : leaves) {
      Node& node = nodes[leaf];
      const Index begin = std::exchange(node.begin, static_cast<Index>(merged.size()));
      merged.insert(merged.end(), position.begin() + begin, position.begin() + node.end);
      merged.insert(merged.end(), gained[leaf].begin(), gained[leaf].end());
      node.end = static_cast<Index>(merged.size());
    }
    for (std::size_t k = nodes.size(); k-- > 0;) {  // children come after their parent
      if (const Index first = nodes[k].children; first != 0)
        nodes[k].begin = nodes[first].begin, nodes[k].end = nodes[first + 1].end;
    }
    position = std::move(merged);
    copy_points(source);
  }

 private:
  void copy_points(const Points& source) {
    points.size = source.size;
    points.t = gather_padded(source.t, position);
    if (source.has_places()) points.x = gather_padded(source.x, position);
    if (source.has_places()) points.y = gather_padded(source.y, position);
    if (source.has_marks()) points.mark = gather_padded(source.mark, position);
  }

  struct Member {
    Place place;
    Index position;
  };

  /// Cuts the longer side at the mean, which tends to fall between crowds and not through them.
  bool split(Index index, List<Member>& members, List<Member>& spare) {
    const Index begin = nodes[index].begin;
    const Index end = nodes[index].end;
    Rectangle box = empty_box;
    Place total;
    for (Index i = begin; i < end; ++i) {
      const Place& place = members[i].place;
      include(box, place.x, place.y);
      total = {total.x + place.x, total.y + place.y};
    }
    nodes[index].box = box;
    if (end - begin <= shape.capacity || std::max(box.x1 - box.x0, box.y1 - box.y0) <= shape.least_side) return false;

    const bool along_x = box.x1 - box.x0 >= box.y1 - box.y0;
    const double cut = (along_x ? total.x : total.y) / (end - begin);
    Index middle = begin;
    std::size_t moved = 0;
    for (Index i = begin; i < end; ++i) {
      const Member member = members[i];
      const bool low = (along_x ? member.place.x : member.place.y) < cut;
      members[middle] = spare[moved] = member;  // both written, so that there is no branch to mispredict
      middle += low ? 1 : 0;
      moved += low ? 0 : 1;
    }
    std::copy_n(spare.begin(), moved, members.begin() + middle);
    if (middle == begin || middle == end) return false;
    nodes[index].children = static_cast<Index>(nodes.size());
    nodes.push_back({box, begin, middle, index, 0});
    nodes.push_back({box, middle, end, index, 0});
    return true;
  }
};

/// Targets that are not the tree's own points, each put with the leaf that is nearest to it, in time order.
struct Seating {
  Points points;
  std::vector<Index> position;  ///< Of each of them before that.
  std::vector<Index> ends;      ///< By node: where the targets of a leaf end.

  Seating(const PlaceTree& tree, const Points& targets) : position(targets.size), ends(tree.nodes.size()) {
    std::vector<Index> leaf(targets.size);
    for (Index root = 0; root < targets.segments.size(); ++root) {
      for (std::size_t i = targets.segments[root].begin; i < targets.segments[root].end; ++i)
        ++ends[leaf[i] = tree.leaf_near(root, targets, i)];
    }
    Index total = 0;
    for (const Index node : tree.leaves) total += std::exchange(ends[node], total);
    for (Index i = 0; i < targets.size; ++i) position[ends[leaf[i]]++] = i;
    points.size = targets.size;
    points.t = gather_padded(targets.t, position);
    if (targets.has_places()) points.x = gather_padded(targets.x, position);
    if (targets.has_places()) points.y = gather_padded(targets.y, position);
  }
};

}  // namespace hawkes::detail
