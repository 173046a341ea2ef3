// The piece of the plane in which events were observed.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <numeric>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/geometry/detail/outline.hpp"
#include "hawkes/geometry/projection.hpp"
#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

/// The x and y of each corner in turn, either way round. The first may be repeated at the end.
using Ring = std::vector<std::array<double, 2>>;

/// One piece of land, with its lakes.
struct Polygon {
  Ring outer;
  std::vector<Ring> holes = {};

  bool operator==(const Polygon&) const = default;
};

/// Polygons with holes and islands, edges included. It never changes, and is cheap to copy.
class Boundary {
 public:
  /// The polygons may touch. Throws InvalidInput, naming the polygon, for a coordinate that is not finite, a ring that
  /// encloses nothing or crosses itself, a hole outside its polygon, or polygons that overlap. Faults of under a
  /// thousandth of the area pass, since simplified maps have them.
  HAWKES_API explicit Boundary(std::vector<Polygon> polygons);
  explicit Boundary(std::initializer_list<Polygon> polygons) : Boundary(std::vector(polygons)) {}
  explicit Boundary(const Rectangle& r)
      : Boundary(std::vector{Polygon{{{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}}}}) {}

  [[nodiscard]] const std::vector<Polygon>& polygons() const { return shape_->polygons; }
  [[nodiscard]] double area() const { return shape_->whole.area; }
  [[nodiscard]] const Rectangle& bounds() const { return shape_->whole.tree.bounds(); }
  [[nodiscard]] bool contains(double x, double y) const { return shape_->whole.contains({x, y}); }

  /// The events that lie inside. Throws InvalidInput if they have no places.
  [[nodiscard]] Events select(const Events& events) const {
    std::vector<std::size_t> inside(events.size());
    std::iota(inside.begin(), inside.end(), std::size_t{0});
    drop_outside(*this, events, inside);
    return events.select(inside);
  }

  /// Removes the positions of the events that lie outside, and returns how many there were.
  template <std::unsigned_integral Position>
  friend std::size_t drop_outside(const Boundary& boundary, const Events& events, std::vector<Position>& positions) {
    if (!events.empty() && !events.has_places())
      detail::fail({"the model has a boundary, but the events have no places"});
    return std::erase_if(positions, [&](Position i) { return !boundary.contains(events.x()[i], events.y()[i]); });
  }

  /// A place inside, evenly at random.
  std::array<double, 2> draw(Random& random) const {
    const std::vector<double>& totals = shape_->totals;
    const auto chosen = std::upper_bound(totals.begin(), totals.end() - 1, random.uniform() * totals.back());
    const detail::Outline& part = shape_->parts[static_cast<std::size_t>(chosen - totals.begin())];
    const Rectangle& box = part.tree.bounds();
    for (;;) {
      const std::array place{random.uniform(box.x0, box.x1), random.uniform(box.y0, box.y1)};
      if (part.contains({place[0], place[1]})) return place;
    }
  }

  friend const detail::Outline& outline_of(const Boundary& boundary) { return boundary.shape_->whole; }

 private:
  struct Shape {
    std::vector<Polygon> polygons;
    detail::List<detail::Outline> parts;
    std::vector<double> totals;  ///< Of their areas so far.
    detail::Outline whole;
  };

  std::shared_ptr<const Shape> shape_;
};

/// From longitude and latitude to km. Edges are straight in degrees, as in GeoJSON, so long ones get more corners.
/// Throws InvalidInput for a corner that is not a longitude and a latitude.
HAWKES_API Polygon projected(const Polygon& polygon, const Projection& projection);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/geometry/detail/boundary_impl.hpp"
#endif
