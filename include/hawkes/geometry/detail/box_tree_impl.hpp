// The definitions behind geometry/detail/box_tree.hpp.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/geometry/detail/box_tree.hpp"

namespace hawkes::detail {

HAWKES_API BoxTree::BoxTree(std::span<const Rectangle> boxes) : items_(identity_order(boxes.size())), nodes_(1) {
  std::array<std::vector<double>, 2> centres;
  for (const Rectangle& box : boxes) centres[0].push_back(box.x0 + box.x1), centres[1].push_back(box.y0 + box.y1);
  nodes_[0].end = static_cast<Index>(boxes.size());
  for (std::size_t n = 0; n < nodes_.size(); ++n) {
    const Index begin = nodes_[n].begin;
    const Index end = nodes_[n].end;
    Rectangle& box = nodes_[n].box;
    for (Index k = begin; k < end; ++k) {
      include(box, boxes[items_[k]].x0, boxes[items_[k]].y0);
      include(box, boxes[items_[k]].x1, boxes[items_[k]].y1);
    }
    if (end - begin <= leaf_size) continue;
    sort_by(std::span(items_).subspan(begin, end - begin), centres[box.x1 - box.x0 >= box.y1 - box.y0 ? 0 : 1]);
    nodes_[n].children = static_cast<Index>(nodes_.size());
    nodes_.push_back({begin, begin + (end - begin) / 2});
    nodes_.push_back({begin + (end - begin) / 2, end});
  }
}

}  // namespace hawkes::detail
