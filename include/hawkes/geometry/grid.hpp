// A rectangle cut into equal cells.
#pragma once

#include <algorithm>
#include <cstddef>

#include "hawkes/core/window.hpp"

namespace hawkes {

/// Cells are numbered along x first. A place on a line between two cells is in the higher one.
class Grid {
 public:
  Grid(const Rectangle& region, std::size_t columns, std::size_t rows)
      : region_(region), columns_(columns), rows_(rows) {
    detail::check_rectangle(region);
    // A grid does not know its use, so the message gives the lower limits that a user would meet next.
    if (const double count = static_cast<double>(columns) * static_cast<double>(rows); !(count >= 1 && count <= 1e7))
      detail::fail({"a grid of ", columns, " by ", rows,
                    " cells is not allowed: a grid background takes from 1 to 250000 cells, ",
                    "and a forecast from 1 to 1000000"});
  }

  [[nodiscard]] const Rectangle& region() const { return region_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t cells() const { return columns_ * rows_; }

  /// `cells()` for a place outside the region.
  [[nodiscard]] std::size_t cell_of(double x, double y) const {
    if (!region_.contains(x, y)) return cells();
    return slot(y, region_.y0, region_.y1, rows_) * columns_ + slot(x, region_.x0, region_.x1, columns_);
  }

  [[nodiscard]] Rectangle cell(std::size_t index) const {
    const std::size_t column = index % columns_;
    const std::size_t row = index / columns_;
    return {edge(column, region_.x0, region_.x1, columns_), edge(column + 1, region_.x0, region_.x1, columns_),
            edge(row, region_.y0, region_.y1, rows_), edge(row + 1, region_.y0, region_.y1, rows_)};
  }

 private:
  static std::size_t slot(double value, double low, double high, std::size_t count) {
    return std::min(count - 1, static_cast<std::size_t>((value - low) * static_cast<double>(count) / (high - low)));
  }
  static double edge(std::size_t k, double low, double high, std::size_t count) {
    return k == count ? high : low + (high - low) * static_cast<double>(k) / static_cast<double>(count);
  }

  Rectangle region_;
  std::size_t columns_;
  std::size_t rows_;
};

}  // namespace hawkes
