// A piece of the plane, as the edges that have it on their left.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "hawkes/geometry/detail/box_tree.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

struct Edge {
  Place from;
  Place to;

  [[nodiscard]] Rectangle box() const {
    return {std::min(from.x, to.x), std::max(from.x, to.x), std::min(from.y, to.y), std::max(from.y, to.y)};
  }
  /// For an edge that is not vertical.
  [[nodiscard]] double height_at(double x) const { return from.y + (x - from.x) / (to.x - from.x) * (to.y - from.y); }

  [[nodiscard]] double squared_distance_to(const Place& place) const {
    const double dx = to.x - from.x;
    const double dy = to.y - from.y;
    const double x = place.x - from.x;
    const double y = place.y - from.y;
    const double along = std::clamp((x * dx + y * dy) / (dx * dx + dy * dy), 0.0, 1.0);
    return squared_distance({x, y}, Place{along * dx, along * dy});
  }
};

HAWKES_API List<Edge> edges_of(const Rectangle& r);

/// Negative if they run clockwise.
inline double area_within(std::span<const Edge> edges) {
  double area = 0;
  for (const Edge& edge : edges) area += turn(edges[0].from, edge.from, edge.to) / 2;
  return area;
}

class Outline {
 public:
  HAWKES_API explicit Outline(List<Edge> given);

  List<Edge> edges;
  double area;
  BoxTree tree;
  double slack = 0;  ///< A place this near to an edge is on it.

  /// Edges included.
  [[nodiscard]] bool contains(const Place& place) const {
    int winding = 0;
    bool touches = false;
    tree.search(
        [&](const Rectangle& box) {
          return box.x0 - slack <= place.x && place.x <= box.x1 + slack && place.y <= box.y1 + slack;
        },
        [&](Index k) {
          const Edge& edge = edges[k];
          touches = touches || edge.squared_distance_to(place) <= slack * slack;
          if ((edge.from.x <= place.x) != (edge.to.x <= place.x) && edge.height_at(place.x) > place.y)
            winding += edge.from.x > edge.to.x ? 1 : -1;
        });
    return touches || winding > 0;
  }

  /// To the nearest edge.
  [[nodiscard]] double squared_distance_to(const Place& place) const {
    return tree.nearest(place, [&](Index k) { return edges[k].squared_distance_to(place); }).first;
  }

  /// The area that it shares with what other edges enclose, exactly, even where edges coincide. Each region is a signed
  /// sum of the strips under its edges, so what they share is a signed sum of the gaps between pairs of edges.
  [[nodiscard]] HAWKES_API double overlap(std::span<const Edge> others) const;

  /// The share of what other edges enclose that lies inside. Rounding alone makes none.
  [[nodiscard]] double share_of(std::span<const Edge> others) const {
    const double share = overlap(others) / area_within(others);
    return share > 1e-9 ? std::min(share, 1.0) : 0;
  }
};

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/geometry/detail/outline_impl.hpp"
#endif
