// The definitions behind geometry/detail/measures.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

HAWKES_API void fail_apart(std::span<const double> x, std::span<const double> y, const Rectangle& bounds,
                           std::string_view region) {
  const auto extent = [](const Rectangle& r) {
    return concat({"x from ", format_number(r.x0, 6), " to ", format_number(r.x1, 6), " and y from ",
                   format_number(r.y0, 6), " to ", format_number(r.y1, 6)});
  };
  fail({"no event lies within ", region, ", with ", extent(bounds), ": the events have ", extent(bounding_box(x, y)),
        "; both must be in the same coordinates, with longitude first"});
}

HAWKES_API List<Place> sorted_places(std::span<const double> x, std::span<const double> y) {
  List<Place> order(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) order[i] = {x[i], y[i]};
  std::sort(order.begin(), order.end(), [](const Place& a, const Place& b) { return by_x_then_y(a, b); });
  return order;
}

HAWKES_API List<Place> convex_hull(std::span<const Place> order) {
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

HAWKES_API PlaceSurvey survey_places(std::span<const double> x, std::span<const double> y) {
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
