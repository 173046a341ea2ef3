// The definitions behind geometry/detail/outline.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/geometry/detail/outline.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

HAWKES_API List<Edge> edges_of(const Rectangle& r) {
  return {{{r.x0, r.y0}, {r.x1, r.y0}},
          {{r.x1, r.y0}, {r.x1, r.y1}},
          {{r.x1, r.y1}, {r.x0, r.y1}},
          {{r.x0, r.y1}, {r.x0, r.y0}}};
}

HAWKES_API Outline::Outline(List<Edge> given) : edges(std::move(given)), area(area_within(edges)) {
  std::vector<Rectangle> boxes;
  for (const Edge& edge : edges) boxes.push_back(edge.box());
  tree = BoxTree(boxes);
  const Rectangle& box = tree.bounds();
  slack = 1e-12 * std::max({-box.x0, box.x1, -box.y0, box.y1});
}

HAWKES_API double Outline::overlap(std::span<const Edge> others) const {
  double total = 0;
  for (const Edge& other : others) {
    const Rectangle range = other.box();
    tree.search([&](const Rectangle& box) { return box.x0 < range.x1 && range.x0 < box.x1; },
                [&](Index k) {
                  const Edge& own = edges[k];
                  const double left = std::max(range.x0, own.box().x0);
                  const double right = std::min(range.x1, own.box().x1);
                  if (!(left < right)) return;
                  const double a = own.height_at(left) - other.height_at(left);
                  const double b = own.height_at(right) - other.height_at(right);
                  const double gap = a * b >= 0 ? std::abs(a + b) / 2 : (a * a + b * b) / (2 * std::abs(a - b));
                  const bool alike = (own.from.x < own.to.x) == (other.from.x < other.to.x);
                  total += (alike ? -0.5 : 0.5) * gap * (right - left);
                });
  }
  return total;
}

}  // namespace hawkes::detail
