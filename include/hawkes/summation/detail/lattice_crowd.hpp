// Where the sources on a lattice lie, which bounds what the windows cut off from a target's sum.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/numeric/dispatch.hpp"
#include "hawkes/summation/detail/gauss_nodes.hpp"

namespace hawkes::detail {

/// On one axis a pair loses the most when it is R apart, and under 5 exp(-(d - R)²) times that when it is d apart. The
/// other axis multiplies this by its Gaussian. So only the sources in four spots about a target count for much.
class LatticeCrowd {
 public:
  /// For windows whose corners lie in that many columns and rows. A target's is a window or more from either end.
  LatticeCrowd(const GaussNodes& nodes, std::size_t columns, std::size_t rows)
      : reach_((nodes.window + side - 2) / side),
        stride_(columns / side + 2 * border + 1),
        cells_(stride_ * (rows / side + 2 * border + 1) + lanes) {
    const double width = static_cast<double>(side) * nodes.step();
    for (std::size_t k = 0; k <= reach_; ++k) {
      const double least = std::max(0.0, static_cast<double>(k) - 1) * width;
      const double gap = std::max({0.0, least - nodes.radius(), nodes.radius() - static_cast<double>(k + 1) * width});
      lost_[reach_ - k] = lost_[reach_ + k] = std::min(1.0, 5 * std::exp(-gap * gap)) / 2;
      kept_[reach_ - k] = kept_[reach_ + k] = std::exp(-least * least / 2);
    }
  }

  /// Cell 0 is one that no target looks at.
  template <std::size_t W>
  [[nodiscard]] HAWKES_INLINE Pack<W> cell_of(const Pack<W>& column, const Pack<W>& row) const {
    return floor_bounded(row * (1.0 / side)) * static_cast<double>(stride_) + floor_bounded(column * (1.0 / side)) +
           static_cast<double>(border * (stride_ + 1));
  }

  void clear() {
    std::fill_n(cells_.data(), cells_.size(), 0.0);
    total_ = 0;
  }

  HAWKES_INLINE void add(std::size_t cell, double weight) {
    cells_[cell] += weight;
    total_ += weight;
  }

  /// Weights of `least` or less are dropped.
  void scale(double factor, double least) {
    for (std::size_t i = 0; i < cells_.size(); ++i) cells_[i] *= cells_[i] > least ? factor : 0;
    total_ *= total_ > least ? factor : 0;
  }

  /// The weight of all the sources: a loose form of `around` that costs nothing.
  [[nodiscard]] double total() const { return total_; }

  /// The weight of the sources whose windows may overlap one in that cell, each by its share of the greatest loss.
  template <std::size_t W>
  [[nodiscard]] HAWKES_INLINE double around(std::size_t cell) const {
    using P = Pack<W, lanes / W>;
    P sum(0.0);
    for (std::size_t column = 0; column <= 2 * reach_; column += lanes) {
      P lost(0.0);
      P kept(0.0);
      const double* row = &cells_[cell - reach_ * (stride_ + 1) + column];
      for (std::size_t k = 0; k <= 2 * reach_; ++k, row += stride_) {
        const P weights = P::load(row);
        lost += weights * lost_[k];
        kept += weights * kept_[k];
      }
      sum += lost * P::load(&kept_[column]) + kept * P::load(&lost_[column]);
    }
    return sum.sum();
  }

 private:
  static constexpr std::size_t side = 4;  ///< Of a cell, in nodes.
  static constexpr std::size_t border = 2;

  std::size_t reach_;  ///< In cells, at most 8.
  std::size_t stride_;
  Buffer cells_;
  double total_ = 0;
  std::array<double, 3 * lanes> lost_{};
  std::array<double, 3 * lanes> kept_{};
};

}  // namespace hawkes::detail
