// The definitions behind forecast/spatial_residuals.hpp.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/forecast/spatial_residuals.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

inline List<Edge> edges_around(const List<Place>& corners) {
  List<Edge> edges;
  for (std::size_t k = 0; k < corners.size(); ++k) edges.push_back({corners[k], corners[(k + 1) % corners.size()]});
  return edges;
}

inline void spread_evenly(const Outline& region, double mass, SpatialResiduals& result) {
  if (!(region.area > 0)) fail({"the places enclose no area, so the region must be given"});
  for (std::size_t cell = 0; cell < result.grid.cells(); ++cell) {
    const Rectangle box = result.grid.cell(cell);
    result.expected[cell] += mass * region.share_of(edges_of(box)) * box.area() / region.area;
  }
}

/// `mass` is that of the whole box, of which only what is inside the boundary counts.
inline void spread_in_box(const Rectangle& box, double mass, const std::optional<Boundary>& boundary,
                          SpatialResiduals& result) {
  for (std::size_t cell = 0; cell < result.grid.cells(); ++cell) {
    const Rectangle other = result.grid.cell(cell);
    const Rectangle both{std::max(box.x0, other.x0), std::min(box.x1, other.x1), std::max(box.y0, other.y0),
                         std::min(box.y1, other.y1)};
    if (both.x0 < both.x1 && both.y0 < both.y1)
      result.expected[cell] +=
          mass * both.area() / box.area() * (boundary ? outline_of(*boundary).share_of(edges_of(both)) : 1);
  }
}

/// Shares out the mass around each event by points on a sunflower spiral at the kernel's quantiles. Events take
/// different subsets of the spiral, at least 16 points each and about two million in all.
inline void spread_around(const Catalogue& catalogue, const Distribution& squared_distance,
                          std::span<const double> masses, double spread, const Clusters& clusters,
                          SpatialResiduals& result) {
  constexpr std::size_t points = 4096;
  List<Place> spiral;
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
      const Place place{catalogue.x[j] + stretch * spiral[k].x, catalogue.y[j] + stretch * spiral[k].y};
      const std::size_t cell = result.grid.cell_of(place.x, place.y);
      if (cell < result.grid.cells() && clusters.observes(place))
        result.expected[cell] += masses[j] * static_cast<double>(stride) / points;
    }
  }
}

inline void add_scatter(const Scatter& scatter, const Catalogue& catalogue, const SpatialResidualOptions& options,
                        const Clusters& clusters, SpatialResiduals& result) {
  const std::optional<Boundary>& boundary = clusters.form.boundary;
  for (std::size_t k = 0; k < scatter.in_boxes.size(); ++k)
    spread_in_box((*scatter.boxes)[k], scatter.in_boxes[k], boundary, result);
  if (scatter.kernel) spread_around(catalogue, scatter.kernel, scatter.near_events, 0, clusters, result);
  // A million draws leave an error of 1% in a cell that holds a hundredth of the mass.
  constexpr std::size_t draws = 1000000;
  Random random(1);
  for (std::size_t n = 0; n < draws && scatter.sampler; ++n) {
    const Place place = scatter.sampler(random);
    const std::size_t cell = result.grid.cell_of(place.x, place.y);
    if (cell < result.grid.cells()) result.expected[cell] += scatter.sampled / draws;
  }
  if (scatter.even == 0) return;
  if (boundary) return spread_evenly(outline_of(*boundary), scatter.even, result);
  if (options.region) return spread_in_box(*options.region, scatter.even, {}, result);
  const PlaceSurvey survey = survey_places({catalogue.x.data(), catalogue.size}, {catalogue.y.data(), catalogue.size});
  spread_evenly(Outline(edges_around(survey.hull)), scatter.even, result);
}

HAWKES_API SpatialResiduals count_in_cells(const Clusters* clusters, const Events& events, const Grid& grid,
                                           const SpatialResidualOptions& options, bool background_alone) {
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
      // Each type may have its own shape in space, and a Scatter holds one.
      if (law.scatter && clusters->streams.size() > 1)
        add_scatter(std::exchange(scatter, {}), catalogue, options, *clusters, result);
    }
  }
  result.observed.pop_back();
  add_scatter(scatter, catalogue, options, *clusters, result);
  if (background_alone) return result;
  const Vector boosts = clusters->boosts(catalogue.covariates);
  for (std::size_t k = 0; k < clusters->kernels.size(); ++k) {
    const Distribution& lag = clusters->kernels[k].lag;
    const Distribution& squared = clusters->kernels[k].squared_distance;
    Vector ratios(clusters->broods.size());
    for (std::size_t type = 0; type < ratios.size(); ++type) {
      for (const Clusters::Brood& brood : clusters->broods[type]) ratios[type] += brood.kernel == k ? brood.ratio() : 0;
    }
    Vector triggered;
    for (const Segment& segment : catalogue.segments) {
      for (std::size_t j = segment.begin; j < segment.end; ++j) {
        const Birth parent = birth_at(catalogue, j);
        triggered.push_back(ratios[parent.type] * clusters->fertility(parent.mark) * (boosts.empty() ? 1 : boosts[j]) *
                            (lag.mass_to(segment.end_time - parent.t) - lag.mass_to(segment.start_time - parent.t)));
      }
    }
    spread_around(catalogue, squared, triggered, clusters->spread, *clusters, result);
  }
  return result;
}

}  // namespace hawkes::detail
