// The definitions behind geometry/boundary.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/geometry/boundary.hpp"
#include "hawkes/geometry/detail/outline.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes {

namespace detail {

/// The share of a region's area that may be covered twice, or with its sign reversed.
inline constexpr double most_overlap = 1e-3;

inline std::string describe_corner(const std::array<double, 2>& corner) {
  return concat({"(", format_number(corner[0], 9), ", ", format_number(corner[1], 9), ")"});
}

/// Adds its edges anticlockwise, or for a hole clockwise.
inline void add_ring(const Ring& ring, bool hole, const std::string& name, List<Edge>& edges) {
  List<Edge> own;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    if (!(std::abs(ring[k][0]) <= 1e50 && std::abs(ring[k][1]) <= 1e50))
      fail({"corner ", k + 1, " of ", name, " is ", describe_corner(ring[k]), "; it must be finite and within 1e50"});
    const auto& next = ring[(k + 1) % ring.size()];
    const Edge edge{{ring[k][0], ring[k][1]}, {next[0], next[1]}};
    if (squared_distance(edge.from, edge.to) > 1e-200) own.push_back(edge);
  }
  if (own.size() < 3) fail({name, " has ", own.size(), " different corners, where a ring needs 3"});
  const double area = area_within(own);
  if (area == 0) fail({name, ", which begins at ", describe_corner(ring[0]), ", has no area or crosses itself"});
  for (const Edge& edge : own) edges.push_back((area < 0) != hole ? Edge{edge.to, edge.from} : edge);
}

/// The overlap of a sound region with itself is its area. Any part that is covered twice or in reverse adds to that.
inline double excess_of(const Outline& outline) { return (outline.overlap(outline.edges) - outline.area) / 2; }

/// Neighbours share edges, which run both ways and bound nothing.
inline List<Edge> without_shared(List<Edge> edges) {
  using Key = std::array<double, 4>;
  std::map<Key, int> counts;
  for (const Edge& edge : edges) ++counts[{edge.from.x, edge.from.y, edge.to.x, edge.to.y}];
  edges.erase_if([&](const Edge& edge) {
    const auto reverse = counts.find({edge.to.x, edge.to.y, edge.from.x, edge.from.y});
    return reverse != counts.end() && reverse->second-- > 0;
  });
  return edges;
}

inline Ring projected_ring(const Ring& ring, const Projection& projection) {
  constexpr double longest = 0.1;  // degrees; such a chord is within a few metres of its curve
  Ring result;
  for (const auto& corner : ring) (void)projection.to_km(corner[0], corner[1]);
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const auto& from = ring[k];
    const auto& to = ring[(k + 1) % ring.size()];
    const auto pieces = 1 + static_cast<int>(std::hypot(to[0] - from[0], to[1] - from[1]) / longest);
    for (int n = 0; n < pieces; ++n) {
      // The same corners come out in either direction, so that neighbours still share their edges.
      const auto between = [&](std::size_t axis) {
        return n == 0 ? from[axis] : (from[axis] * (pieces - n) + to[axis] * n) / pieces;
      };
      result.push_back(projection.to_km(std::clamp(between(0), -360.0, 360.0), std::clamp(between(1), -90.0, 90.0)));
    }
  }
  return result;
}

}  // namespace detail

struct Boundary::Shape {
  std::vector<Polygon> polygons;
  detail::List<detail::Outline> parts;
  std::vector<double> totals;  ///< Of their areas so far.
  detail::Outline whole;
};

HAWKES_API Boundary::Boundary(std::vector<Polygon> polygons) {
  using namespace detail;
  if (polygons.empty()) fail({"there is no polygon"});
  detail::List<Outline> parts;
  std::vector<double> totals;
  detail::List<Edge> all;
  for (const Polygon& polygon : polygons) {
    const std::string name = concat({"polygon ", parts.size() + 1});
    detail::List<Edge> edges;
    add_ring(polygon.outer, false, name, edges);
    for (std::size_t h = 0; h < polygon.holes.size(); ++h)
      add_ring(polygon.holes[h], true, concat({"hole ", h + 1, " of ", name}), edges);
    all.append(edges.begin(), edges.end());
    totals.push_back((totals.empty() ? 0 : totals.back()) + std::max(0.0, parts.emplace_back(std::move(edges)).area));
  }
  for (std::size_t k = 0; k < parts.size(); ++k) {
    // Places are drawn by rejection from the box.
    const bool empty = !(parts[k].area > 1e-9 * parts[k].tree.bounds().area());
    if (!empty && excess_of(parts[k]) <= most_overlap * totals.back()) continue;
    fail({"polygon ", k + 1, ", which begins at ", describe_corner(polygons[k].outer[0]), ", ",
          empty ? "has no area, or " : "", "crosses itself",
          polygons[k].holes.empty() ? "" : ", or has a hole that is not inside it"});
  }
  Outline whole(without_shared(std::move(all)));
  if (const double excess = parts.size() > 1 ? excess_of(whole) : 0; excess > most_overlap * whole.area) {
    for (std::size_t k = 0; k < parts.size(); ++k) {
      if (whole.overlap(parts[k].edges) - parts[k].area < excess / static_cast<double>(parts.size())) continue;
      fail({"polygon ", k + 1, ", which begins at ", describe_corner(polygons[k].outer[0]), ", overlaps another"});
    }
  }
  shape_ =
      std::make_shared<const Shape>(Shape{std::move(polygons), std::move(parts), std::move(totals), std::move(whole)});
}

HAWKES_API Polygon projected(const Polygon& polygon, const Projection& projection) {
  Polygon result{detail::projected_ring(polygon.outer, projection)};
  for (const Ring& hole : polygon.holes) result.holes.push_back(detail::projected_ring(hole, projection));
  return result;
}

HAWKES_API Boundary::Boundary(std::initializer_list<Polygon> polygons) : Boundary(std::vector(polygons)) {}

HAWKES_API Boundary::Boundary(const Rectangle& r)
    : Boundary(std::vector{Polygon{{{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}}}}) {}

HAWKES_API const std::vector<Polygon>& Boundary::polygons() const { return shape_->polygons; }

HAWKES_API double Boundary::area() const { return shape_->whole.area; }

HAWKES_API const Rectangle& Boundary::bounds() const { return shape_->whole.tree.bounds(); }

HAWKES_API bool Boundary::contains(double x, double y) const { return shape_->whole.contains({x, y}); }

HAWKES_API Events Boundary::select(const Events& events) const {
  std::vector<std::size_t> inside(events.size());
  std::iota(inside.begin(), inside.end(), std::size_t{0});
  drop_outside(*this, events, inside);
  return events.select(inside);
}

HAWKES_API std::array<double, 2> Boundary::draw(Random& random) const {
  const std::vector<double>& totals = shape_->totals;
  const auto chosen = std::upper_bound(totals.begin(), totals.end() - 1, random.uniform() * totals.back());
  const detail::Outline& part = shape_->parts[static_cast<std::size_t>(chosen - totals.begin())];
  const Rectangle& box = part.tree.bounds();
  for (;;) {
    const std::array place{random.uniform(box.x0, box.x1), random.uniform(box.y0, box.y1)};
    if (part.contains({place[0], place[1]})) return place;
  }
}

HAWKES_API const detail::Outline& outline_of(const Boundary& boundary) { return boundary.shape_->whole; }

}  // namespace hawkes
