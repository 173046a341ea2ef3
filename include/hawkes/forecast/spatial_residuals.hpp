// Goodness of fit in space: observed against expected counts.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <vector>

#include "hawkes/core/grid.hpp"
#include "hawkes/forecast/residuals.hpp"

namespace hawkes {

struct SpatialResidualOptions {
  Window window = {};
  std::optional<Rectangle> region =
      {};                           ///< Where an even background falls. The convex hull of the places unless given.
  bool condition_on_first = false;  ///< As in LikelihoodOptions.
};

struct SpatialResiduals {
  Grid grid;
  std::vector<std::size_t> observed;  ///< Scored events in each cell.
  std::vector<double> expected;       ///< The intensity integrated over each cell and the window.

  /// (observed - expected) / sqrt(expected), with an expectation of at least one event so that empty cells stay finite.
  [[nodiscard]] double standardised(std::size_t cell) const {
    return (static_cast<double>(observed.at(cell)) - expected[cell]) / std::sqrt(std::max(1.0, expected[cell]));
  }
};

namespace detail {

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

inline SpatialResiduals count_in_cells(const Process& process, const Events& events, const Grid& grid,
                                       const SpatialResidualOptions& options) {
  if (!process.squared_distance) fail({"residuals in space need a spatial model"});
  if (options.region) check_rectangle(*options.region);
  Catalogue catalogue = catalogue_for(process, events, options.window, options.condition_on_first);
  catalogue.add_places(events);
  SpatialResiduals result{grid, std::vector<std::size_t>(grid.cells() + 1), std::vector<double>(grid.cells())};
  std::vector<double> triggered(catalogue.size);
  std::vector<double> smoothed(catalogue.size);
  double even = 0;
  for (const Segment& segment : catalogue.segments) {
    const double duration = segment.end_time - segment.start_time;
    if (!process.smoother_lag && process.cells.empty())
      even += process.cumulative ? process.cumulative(duration) : process.weights[0] * duration;
    for (std::size_t j = segment.begin; j < segment.end; ++j) {
      if (j >= segment.scored) ++result.observed[grid.cell_of(catalogue.x[j], catalogue.y[j])];
      const auto within = [&](const Distribution& lag) {
        return lag.mass_to(segment.end_time - catalogue.t[j]) - lag.mass_to(segment.start_time - catalogue.t[j]);
      };
      triggered[j] = process.ratio * within(process.lag) *
                     (process.productivity != 0 ? std::exp(process.productivity * catalogue.mark[j]) : 1);
      if (process.smoother_lag)
        smoothed[j] =
            process.weights[0] *
            (within(process.smoother_lag) + process.smoother_lag.mass_to(catalogue.t[j] - segment.start_time)) / 2;
      even += smoothed[j];
    }
  }
  result.observed.pop_back();
  spread_around(catalogue, process.squared_distance, triggered, process.spread, result);
  for (std::size_t k = 0; k < process.cells.size(); ++k)
    spread_evenly(corners_of(process.cells[k]), process.weights[k] * catalogue.duration, result);
  if (process.smoother_squared_distance) {
    spread_around(catalogue, process.smoother_squared_distance, smoothed, 0, result);
  } else if (process.cells.empty()) {
    spread_evenly(options.region
                      ? corners_of(*options.region)
                      : survey_places({catalogue.x.data(), catalogue.size}, {catalogue.y.data(), catalogue.size}).hull,
                  even, result);
  }
  return result;
}

}  // namespace detail

template <Simulable M>
SpatialResiduals spatial_residuals(const M& model, const Parameters& parameters, const Events& events, const Grid& grid,
                                   const SpatialResidualOptions& options = {}) {
  return detail::count_in_cells(process_of(model, parameters), events, grid, options);
}

}  // namespace hawkes
