// How far a neighbour sum must look, rounded up so coarsely that nearby parameters give the same answer.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "hawkes/summation/detail/tail_bounds.hpp"

namespace hawkes::detail {

/// The fall from the kernel's peak to a level is cut into equal steps in its logarithm. A source that distance alone
/// takes down some of them matters only if time does not take it down the rest.
class ReachSteps {
 public:
  /// Every source matters.
  ReachSteps() {
    squared_.fill(infinity);
    lags_.fill(infinity);
  }

  /// Sources matter unless their terms are at most `level`.
  ReachSteps(const TailBounds& bounds, double level) : ReachSteps() {
    const double in_time = std::log2(bounds.time.peak());
    const double in_space = std::log2(bounds.space.peak());
    const double depth =
        std::ceil(in_time + in_space - std::log2(std::max(level, std::numeric_limits<double>::denorm_min())));
    if (depth < 0) squared_.fill(0);
    for (std::size_t k = 0; k < steps && depth >= 0 && depth < infinity; ++k) {
      const double fall = depth * static_cast<double>(k + 1) / steps;
      squared_[k] = rounded_up(bounds.space.reach(std::exp2(in_space - fall)));
      lags_[k] = rounded_up(bounds.time.reach(std::exp2(in_time - fall)));
    }
  }

  bool operator==(const ReachSteps&) const = default;

  /// The lag beyond which no source matters that is at least this far away. It is 0 if none does at any lag.
  [[nodiscard]] double lag_at(double squared_distance) const {
    const auto further =
        static_cast<std::size_t>(squared_.end() - std::upper_bound(squared_.begin(), squared_.end(), squared_distance));
    return further > 0 ? lags_[further - 1] : 0;
  }

 private:
  static constexpr std::size_t steps = 8;

  /// To one of four values in each doubling.
  static double rounded_up(double value) {
    constexpr std::uint64_t low_bits = (std::uint64_t{1} << 50) - 1;
    return std::bit_cast<double>((std::bit_cast<std::uint64_t>(value) + low_bits) & ~low_bits);
  }

  std::array<double, steps> squared_{};
  std::array<double, steps> lags_{};
};

}  // namespace hawkes::detail
