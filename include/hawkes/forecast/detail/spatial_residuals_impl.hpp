// The definitions behind forecast/spatial_residuals.hpp.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "hawkes/forecast/spatial_residuals.hpp"

namespace hawkes::detail {

/// The area of a convex polygon within a rectangle, by clipping it to one side at a time.
inline double overlap(std::vector<Place> polygon, const Rectangle& box) {
  for (int side = 0; side < 4; ++side) {
    const auto inside = [&](const Place& p) {
      return side == 0 ? p.x - box.x0 : side == 1 ? box.x1 - p.x : side == 2 ? p.y - box.y0 : box.y1 - p.y;
    };
    std::vector<Place> kept;
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      const Place& a = polygon[k];
      const Place& b = polygon[(k + 1) % polygon.size()];
      if (inside(a) >= 0) kept.push_back(a);
      if ((inside(a) >= 0) == (inside(b) >= 0)) continue;
      const double share = inside(a) / (inside(a) - inside(b));
      kept.push_back({a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)});
    }
    polygon = kept;
  }
  double area = 0;
  for (std::size_t k = 2; k < polygon.size(); ++k) area += turn(polygon[0], polygon[k - 1], polygon[k]) / 2;
  return std::max(0.0, area);
}

inline void spread_evenly(const std::vector<Place>& polygon, double mass, SpatialResiduals& result) {
  const double area = overlap(polygon, {-1e150, 1e150, -1e150, 1e150});
  if (!(area > 0)) fail({"the places enclose no area, so the region must be given"});
  for (std::size_t cell = 0; cell < result.grid.cells(); ++cell)
    result.expected[cell] += mass * overlap(polygon, result.grid.cell(cell)) / area;
}

inline std::vector<Place> corners_of(const Rectangle& box) {
  return {{box.x0, box.y0}, {box.x1, box.y0}, {box.x1, box.y1}, {box.x0, box.y1}};
}

/// Shares out the mass around each event by points on a sunflower spiral at the kernel's quantiles. Events take
/// different subsets of the spiral, at least 16 points each and about two million in all.
inline void spread_around(const Catalogue& catalogue, const Distribution& squared_distance,
                          std::span<const double> masses, double spread, SpatialResiduals& result) {
  constexpr std::size_t points = 4096;
  std::vector<Place> spiral;
  for (std::size_t k = 0; k < points; ++k) {
    const double radius =
        std::sqrt(std::min(1e180, squared_distance.quantile((static_cast<double>(k) + 0.5) / points)));
    const double angle = 2 * std::numbers::pi * std::numbers::phi * static_cast<double>(k);
    spiral.push_back({radius * std::cos(angle), radius * std::sin(angle)});
  }
  const std::size_t stride = std::clamp<std::size_t>(std::bit_floor(catalogue.size / 512), 1, points / 16);
  for (std::size_t j = 0; j < catalogue.size; ++j) {
    const double stretch = spread != 0 ? std::exp(spread * catalogue.mark[j] / 2) : 1;
    for (std::size_t k = j % stride; k < points; k += stride) {
      const std::size_t cell =
          result.grid.cell_of(catalogue.x[j] + stretch * spiral[k].x, catalogue.y[j] + stretch * spiral[k].y);
      if (cell < result.grid.cells()) result.expected[cell] += masses[j] * static_cast<double>(stride) / points;
    }
  }
}

inline void add_scatter(const Scatter& scatter, const Catalogue& catalogue, const SpatialResidualOptions& options,
                        SpatialResiduals& result) {
  for (std::size_t k = 0; k < scatter.in_boxes.size(); ++k)
    spread_evenly(corners_of((*scatter.boxes)[k]), scatter.in_boxes[k], result);
  if (scatter.kernel) spread_around(catalogue, scatter.kernel, scatter.near_events, 0, result);
  // A million draws leave an error of 1% in a cell that holds a hundredth of the mass.
  constexpr std::size_t draws = 1000000;
  Random random(1);
  for (std::size_t n = 0; n < draws && scatter.sampler; ++n) {
    const Place place = scatter.sampler(random);
    const std::size_t cell = result.grid.cell_of(place.x, place.y);
    if (cell < result.grid.cells()) result.expected[cell] += scatter.sampled / draws;
  }
  if (scatter.even == 0) return;
  spread_evenly(options.region
                    ? corners_of(*options.region)
                    : survey_places({catalogue.x.data(), catalogue.size}, {catalogue.y.data(), catalogue.size}).hull,
                scatter.even, result);
}

HAWKES_API SpatialResiduals count_in_cells(const Clusters* clusters, const Events& events, const Grid& grid,
                                           const SpatialResidualOptions& options) {
  if (clusters == nullptr || !clusters->form.spatial) fail({"residuals in space need a spatial model"});
  if (options.region) check_rectangle(*options.region);
  Catalogue catalogue = clusters->form.arrange(events, options.window, options.condition_on_first);
  catalogue.add_places(events);
  SpatialResiduals result{grid, std::vector<std::size_t>(grid.cells() + 1), std::vector<double>(grid.cells())};
  Scatter scatter;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t j = segment.scored; j < segment.end; ++j)
      ++result.observed[grid.cell_of(catalogue.x[j], catalogue.y[j])];
    for (const Clusters::Stream& stream : clusters->streams) {
      if (!(segment.end_time > segment.start_time)) break;
      const Law law = stream.law(Outlook::over(catalogue, segment));
      const double mass = law.integral(segment.start_time, segment.end_time);
      law.scatter ? law.scatter(mass, {}, scatter) : void(scatter.even += mass);
    }
  }
  result.observed.pop_back();
  add_scatter(scatter, catalogue, options, result);
  for (const Clusters::Brood& brood : clusters->broods[0]) {
    const auto& [lag, squared, label] = clusters->kernels[brood.kernel];
    Vector triggered;
    for (const Segment& segment : catalogue.segments) {
      for (std::size_t j = segment.begin; j < segment.end; ++j) {
        const Birth parent = birth_at(catalogue, j);
        triggered.push_back(brood.ratio() * clusters->fertility(parent.mark) *
                            (lag.mass_to(segment.end_time - parent.t) - lag.mass_to(segment.start_time - parent.t)));
      }
    }
    spread_around(catalogue, squared, triggered, clusters->spread, result);
  }
  return result;
}

}  // namespace hawkes::detail
