#pragma once

#include <cstddef>
#include <string_view>

#include "hawkes/core/grid.hpp"

namespace hawkes {

/// One constant rate for each cell of a grid, after Veen and Schoenberg. The parameter background_rate_K is the number
/// of events per unit of time in cell K.
struct GridBackground : Grid {
  static constexpr std::string_view name = "grid";
  using Grid::Grid;
  explicit GridBackground(const Grid& grid) : Grid(grid) {}
};

}  // namespace hawkes
