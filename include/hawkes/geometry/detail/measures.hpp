// Measures of a set of places.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string_view>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/core/window.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A box that holds nothing, and grows by `include`.
inline constexpr Rectangle empty_box{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity(),
                                     std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};

inline void include(Rectangle& box, double x, double y) {
  box = {std::min(box.x0, x), std::max(box.x1, x), std::min(box.y0, y), std::max(box.y1, y)};
}

inline Rectangle bounding_box(std::span<const double> x, std::span<const double> y) {
  Rectangle box = empty_box;
  for (std::size_t i = 0; i < x.size(); ++i) include(box, x[i], y[i]);
  return box;
}

/// For places of which none lies in `region`, whose box is `bounds`.
[[noreturn]] HAWKES_API void fail_apart(std::span<const double> x, std::span<const double> y, const Rectangle& bounds,
                                        std::string_view region);

inline double squared_distance(const Rectangle& a, const Rectangle& b) {
  const double dx = std::max(0.0, std::max(a.x0 - b.x1, b.x0 - a.x1));
  const double dy = std::max(0.0, std::max(a.y0 - b.y1, b.y0 - a.y1));
  return dx * dx + dy * dy;
}

inline double squared_diagonal(const Rectangle& box) {
  return (box.x1 - box.x0) * (box.x1 - box.x0) + (box.y1 - box.y0) * (box.y1 - box.y0);
}

struct Place {
  double x = 0;
  double y = 0;
};

inline double squared_distance(const Place& a, const Place& b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

struct PlaceSurvey {
  List<Place> hull;  ///< Anticlockwise.
  double hull_area = 0;
  std::size_t repeats = 0;  ///< Places equal to another, not counting the first of each.
  /// No two different places are closer than this.
  double resolution = std::numeric_limits<double>::infinity();
};

/// Twice the signed area of a triangle.
inline double turn(const Place& a, const Place& b, const Place& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

inline bool by_x_then_y(const Place& a, const Place& b) { return a.x < b.x || (a.x == b.x && a.y < b.y); }

HAWKES_API List<Place> sorted_places(std::span<const double> x, std::span<const double> y);

/// Andrew's monotone chain, anticlockwise, on sorted places.
HAWKES_API List<Place> convex_hull(std::span<const Place> order);

inline double convex_area(std::span<const Place> hull) {
  double area = 0;
  for (std::size_t k = 2; k < hull.size(); ++k) area += turn(hull[0], hull[k - 1], hull[k]) / 2;
  return area;
}

/// Edges included. O(log corners).
inline bool in_hull(const List<Place>& hull, const Place& place) {
  const auto next = std::partition_point(hull.begin() + 1, hull.end() - 1,
                                         [&](const Place& corner) { return turn(hull[0], corner, place) >= 0; });
  return next != hull.begin() + 1 && turn(hull[0], hull.back(), place) <= 0 && turn(*(next - 1), *next, place) >= 0;
}

/// O(N log N).
HAWKES_API PlaceSurvey survey_places(std::span<const double> x, std::span<const double> y);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/geometry/detail/measures_impl.hpp"
#endif
