// Goodness of fit in space: observed against expected counts.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/estimation/doubts.hpp"
#include "hawkes/forecast/residuals.hpp"
#include "hawkes/geometry/grid.hpp"
#include "hawkes/process/detail/clusters.hpp"

namespace hawkes {

/// The options of `spatial_residuals`.
struct SpatialResidualOptions {
  Window window = {};
  std::optional<Rectangle> region =
      {};                           ///< Where an even background falls. The convex hull of the places unless given.
  bool condition_on_first = false;  ///< As in LikelihoodOptions.
};

/// The counts in the cells of a grid, beside those that the model expects.
struct SpatialResiduals {
  Grid grid;
  std::vector<std::size_t> observed;  ///< Scored events in each cell.
  std::vector<double> expected;       ///< The intensity integrated over each cell and the window.
  std::vector<Warning> warnings = {};

  /// (observed - expected) / sqrt(expected), with an expectation of at least one event so that empty cells stay finite.
  [[nodiscard]] double standardised(std::size_t cell) const {
    return (static_cast<double>(observed.at(cell)) - expected[cell]) / std::sqrt(std::max(1.0, expected[cell]));
  }
};

namespace detail {

/// With `background_alone`, no children are expected.
HAWKES_API SpatialResiduals count_in_cells(const Clusters* clusters, const Events& events, const Grid& grid,
                                           const SpatialResidualOptions& options, bool background_alone = false);

}  // namespace detail

/// The observed and expected counts of a fit's own events in each cell. Throws InvalidInput for a model without places.
inline SpatialResiduals spatial_residuals(const Fitted& fitted, const Grid& grid) {
  const detail::FittedState& state = state_of(fitted);
  SpatialResiduals result =
      detail::count_in_cells(state.process->clusters(), state.events, grid,
                             {state.options.window, state.description.region, state.options.condition_on_first});
  warn_if_doubtful(result.warnings, fitted);
  return result;
}

/// The same for a model at these parameters.
template <Simulable M>
SpatialResiduals spatial_residuals(const M& model, const Parameters& parameters, const Events& events, const Grid& grid,
                                   const SpatialResidualOptions& options = {}) {
  const detail::Clusters clusters = process_of(model, parameters);
  return detail::count_in_cells(&clusters, events, grid, options);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/spatial_residuals_impl.hpp"
#endif
