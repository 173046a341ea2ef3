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
[[noreturn]] inline void fail_apart(std::span<const double> x, std::span<const double> y, const Rectangle& bounds,
                                    std::string_view region) {
  const auto extent = [](const Rectangle& r) {
    return concat({"x from ", format_number(r.x0, 6), " to ", format_number(r.x1, 6), " and y from ",
                   format_number(r.y0, 6), " to ", format_number(r.y1, 6)});
  };
  fail({"no event lies within ", region, ", with ", extent(bounds), ": the events have ", extent(bounding_box(x, y)),
        "; both must be in the same coordinates, with longitude first"});
}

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

inline List<Place> sorted_places(std::span<const double> x, std::span<const double> y) {
  List<Place> order(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) order[i] = {x[i], y[i]};
  std::sort(order.begin(), order.end(), [](const Place& a, const Place& b) { return by_x_then_y(a, b); });
  return order;
}

/// Andrew's monotone chain, anticlockwise, on sorted places.
inline List<Place> convex_hull(std::span<const Place> order) {
  List<Place> hull;
  for (int side = 0; side < 2 && !order.empty(); ++side) {
    const std::size_t kept = hull.size();
    for (std::size_t k = 0; k < order.size(); ++k) {
      const Place& place = order[side == 0 ? k : order.size() - 1 - k];
      while (hull.size() >= kept + 2 && turn(hull[hull.size() - 2], hull.back(), place) <= 0) hull.pop_back();
      hull.push_back(place);
    }
    hull.pop_back();
  }
  return hull;
}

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
inline PlaceSurvey survey_places(std::span<const double> x, std::span<const double> y) {
  PlaceSurvey survey;
  const List<Place> order = sorted_places(x, y);
  for (std::size_t k = 1; k < order.size(); ++k) {
    const double dx = order[k].x - order[k - 1].x;
    const double step = dx > 0 ? dx : order[k].y - order[k - 1].y;
    step > 0 ? void(survey.resolution = std::min(survey.resolution, step)) : void(++survey.repeats);
  }
  survey.hull = convex_hull(order);
  survey.hull_area = convex_area(survey.hull);
  // Places on one line leave an area of rounding error.
  if (!x.empty() && survey.hull_area < 1e-13 * squared_diagonal(bounding_box(x, y))) survey.hull_area = 0;
  return survey;
}

}  // namespace hawkes::detail
