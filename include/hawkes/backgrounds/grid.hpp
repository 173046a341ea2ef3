#pragma once

#include <cstddef>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/geometry/grid.hpp"

namespace hawkes {

/// One constant rate for each cell of a grid, after Veen and Schoenberg. The parameter background_rate_K is the number
/// of events per unit of time in cell K.
struct GridBackground : Grid {
  static constexpr std::string_view name = "grid";
  /// Each cell is a parameter with a name and an estimate. More are refused.
  static constexpr std::size_t most_cells = 250000;

  GridBackground(const Rectangle& bounds, std::size_t across, std::size_t up)
      : GridBackground(Grid(bounds, across, up)) {}
  explicit GridBackground(const Grid& grid) : Grid(grid) {
    detail::require_between("the number of cells in a grid background", static_cast<double>(cells()), 1, most_cells);
  }
};

}  // namespace hawkes
