// The definitions behind diagnostics/detail/missing_map.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/missing_map.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

HAWKES_API void review_towns(const Scope& scope, const RateSample& sample, std::vector<Warning>& warnings) {
  const Catalogue& catalogue = scope.subject.catalogue;
  const std::size_t most_in_cell = std::max<std::size_t>(24, sample.events.size() / 256);
  const Vector x = gather(catalogue.x, sample.events);
  const Vector y = gather(catalogue.y, sample.events);
  const std::optional<Boundary>& boundary = scope.subject.setting.boundary;
  std::vector<std::pair<Rectangle, std::vector<Index>>> pending{{bounding_box(x, y), identity_order(x.size())}};
  const double least_area = 1e-8 * pending[0].first.area();  // repeated places would be split for ever
  if (!(least_area > 0)) return;
  std::vector<Index> cells(x.size());
  Vector shares;
  while (!pending.empty()) {
    const auto [box, members] = std::move(pending.back());
    pending.pop_back();
    if (members.size() <= most_in_cell || box.area() < least_area) {
      for (const Index k : members) cells[k] = static_cast<Index>(shares.size());
      shares.push_back(box.area() * (boundary ? outline_of(*boundary).share_of(edges_of(box)) : 1) /
                       scope.subject.even_area);
      continue;
    }
    const Place middle{(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    const std::size_t first = pending.size();
    for (const auto& [y0, y1] : {std::pair(box.y0, middle.y), std::pair(middle.y, box.y1)}) {
      pending.push_back({{box.x0, middle.x, y0, y1}, {}});
      pending.push_back({{middle.x, box.x1, y0, y1}, {}});
    }
    for (const Index k : members)
      pending[first + (x[k] >= middle.x ? 1 : 0) + (y[k] >= middle.y ? 2 : 0)].second.push_back(k);
  }
  scope.warn_above({sample, sample.background, cells, shares}, static_cast<double>(shares.size()) + 10,
                   "a map of busy and quiet places", {"background", "map"}, warnings);
}

HAWKES_API void review_rim(const Scope& scope, const RateSample& sample, std::vector<Warning>& warnings) {
  constexpr double most_outside = 0.1;
  const Vector x = gather(scope.subject.catalogue.x, sample.events);
  const Vector y = gather(scope.subject.catalogue.y, sample.events);
  List<Place> left = sorted_places(x, y);
  List<Place> core;
  double best = 0;
  double rim_events = 0;  // as shares
  double rim_area = 0;
  for (double outside = 0; outside <= most_outside;) {
    const List<Place> hull = convex_hull(left);
    const double area = 1 - convex_area(hull) / scope.subject.even_area;
    if (!(area < 1)) break;
    if (area > outside) {
      const double gain =
          (outside > 0 ? outside * std::log(outside / area) : 0) + (1 - outside) * std::log((1 - outside) / (1 - area));
      if (gain > best) best = gain, core = hull, rim_events = outside, rim_area = area;
    }
    List<Place> corners = hull;
    std::sort(corners.begin(), corners.end(), by_x_then_y);
    left.erase_if([&](const Place& p) { return std::binary_search(corners.begin(), corners.end(), p, by_x_then_y); });
    outside = 1 - static_cast<double>(left.size()) / static_cast<double>(x.size());
  }
  if (core.empty()) return;
  std::vector<Index> cells(x.size());
  for (std::size_t k = 0; k < x.size(); ++k) cells[k] = in_hull(core, {x[k], y[k]}) ? 0 : 1;
  scope.warn_above({sample, sample.background, cells, {1 - rim_area, rim_area}}, 12, "a quiet outer rim",
                   {"background", "map"}, warnings,
                   concat({"; drop any misplaced events, as the outermost ", format_fixed(100 * rim_events, 1),
                           "% of the events have ", format_fixed(std::floor(100 * rim_area), 0), "% of the area"}));
}

}  // namespace hawkes::detail
