// The piece of the plane in which events were observed.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/geometry/projection.hpp"
#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

namespace detail {
class Outline;
}  // namespace detail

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
  HAWKES_API explicit Boundary(std::initializer_list<Polygon> polygons);
  HAWKES_API explicit Boundary(const Rectangle& r);
  [[nodiscard]] HAWKES_API const std::vector<Polygon>& polygons() const;
  [[nodiscard]] HAWKES_API double area() const;
  [[nodiscard]] HAWKES_API const Rectangle& bounds() const;
  [[nodiscard]] HAWKES_API bool contains(double x, double y) const;

  /// The events that lie inside. Throws InvalidInput if they have no places.
  [[nodiscard]] HAWKES_API Events select(const Events& events) const;

  /// Removes the positions of the events that lie outside, and returns how many there were.
  template <std::unsigned_integral Position>
  friend std::size_t drop_outside(const Boundary& boundary, const Events& events, std::vector<Position>& positions) {
    if (!events.empty() && !events.has_places())
      detail::fail({"the model has a boundary, but the events have no places"});
    return std::erase_if(positions, [&](Position i) { return !boundary.contains(events.x()[i], events.y()[i]); });
  }

  /// A place inside, evenly at random.
  HAWKES_API std::array<double, 2> draw(Random& random) const;

  friend HAWKES_API const detail::Outline& outline_of(const Boundary& boundary);

 private:
  struct Shape;

  std::shared_ptr<const Shape> shape_;
};

/// From longitude and latitude to km. Edges are straight in degrees, as in GeoJSON, so long ones get more corners.
/// Throws InvalidInput for a corner that is not a longitude and a latitude.
HAWKES_API Polygon projected(const Polygon& polygon, const Projection& projection);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/geometry/detail/boundary_impl.hpp"
#endif
