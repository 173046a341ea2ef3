// Measures of a set of places.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/core/window.hpp"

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
  std::vector<Place> hull;  ///< Anticlockwise.
  double hull_area = 0;
  std::size_t repeats = 0;  ///< Places equal to another, not counting the first of each.
  /// No two different places are closer than this.
  double resolution = std::numeric_limits<double>::infinity();
};

/// Twice the signed area of a triangle.
inline double turn(const Place& a, const Place& b, const Place& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// O(N log N). The hull is Andrew's monotone chain.
inline PlaceSurvey survey_places(std::span<const double> x, std::span<const double> y) {
  PlaceSurvey survey;
  std::vector<Place> order(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) order[i] = {x[i], y[i]};
  std::sort(order.begin(), order.end(),
            [](const Place& a, const Place& b) { return a.x < b.x || (a.x == b.x && a.y < b.y); });
  for (std::size_t k = 1; k < order.size(); ++k) {
    const double dx = order[k].x - order[k - 1].x;
    const double step = dx > 0 ? dx : order[k].y - order[k - 1].y;
    step > 0 ? void(survey.resolution = std::min(survey.resolution, step)) : void(++survey.repeats);
  }
  std::vector<Place>& hull = survey.hull;
  for (int side = 0; side < 2 && !order.empty(); ++side) {
    const std::size_t kept = hull.size();
    for (const Place& place : order) {
      while (hull.size() >= kept + 2 && turn(hull[hull.size() - 2], hull.back(), place) <= 0) hull.pop_back();
      hull.push_back(place);
    }
    hull.pop_back();
    std::reverse(order.begin(), order.end());
  }
  for (std::size_t k = 2; k < hull.size(); ++k) survey.hull_area += turn(hull[0], hull[k - 1], hull[k]) / 2;
  // Places on one line leave an area of rounding error.
  if (!x.empty() && survey.hull_area < 1e-13 * squared_diagonal(bounding_box(x, y))) survey.hull_area = 0;
  return survey;
}

}  // namespace hawkes::detail
