// Upper bounds on a kernel beyond a given lag or distance, in tables that cost one load to consult.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

/// Each sum S may be off by `tolerance` · (floor + S). The floor is what the rest of the intensity is known to add.
struct Accuracy {
  double tolerance = 0;
  double floor = 0;
};

/// A non-increasing function, rounded up to a staircase with 16 steps for each doubling of its argument.
class TailTable {
 public:
  /// The constant 1.
  TailTable() = default;

  /// `peak` must hold for every argument that will be asked about; above `largest` the bound stops falling.
  TailTable(const ScalarFunction& log_bound, double peak, double largest) : peak_(peak), top_(step_of(largest)) {
    for (std::uint64_t step = top_; step > 16 && steps_.size() / 16 < 200; --step) {
      const double bound = std::exp(log_bound(start_of(step)));
      if (!(bound < 0.75 * peak)) break;
      steps_.push_back(bound);
    }
  }

  [[nodiscard]] double peak() const { return peak_; }

  /// A bound for all arguments from `argument` on, which must not be negative.
  [[nodiscard]] double from(double argument) const {
    const std::uint64_t below_top = top_ - std::min(top_, step_of(std::abs(argument)));
    return below_top < steps_.size() ? steps_[below_top] : peak_;
  }

  /// An argument from which the function is at most `level`; infinite if there is none.
  [[nodiscard]] double reach(double level) const {
    if (peak_ <= level) return 0;
    const auto low = static_cast<std::uint64_t>(std::upper_bound(steps_.begin(), steps_.end(), level) - steps_.begin());
    return low == 0 ? infinity : start_of(top_ + 1 - low);
  }

 private:
  static std::uint64_t step_of(double argument) { return std::bit_cast<std::uint64_t>(argument) >> 48; }
  static double start_of(std::uint64_t step) { return std::bit_cast<double>(step << 48); }

  double peak_ = 1;
  std::uint64_t top_ = 0;
  std::vector<double> steps_;  ///< From the largest argument down.
};

/// The extent of some points, beyond that of their times.
struct Extent {
  double squared_diameter = 0;
  double least_mark = 0;
  double greatest_mark = 0;

  explicit Extent(const Points& points) {
    if (points.size == 0) return;
    if (points.has_places()) {
      squared_diameter = squared_diagonal(bounding_box({points.x.data(), points.size}, {points.y.data(), points.size}));
    }
    if (points.has_marks()) {
      const auto [least, greatest] = std::minmax_element(points.mark.data(), points.mark.data() + points.size);
      least_mark = *least;
      greatest_mark = *greatest;
    }
  }

  /// The most that `factor` times a mark can be.
  [[nodiscard]] double greatest(double factor) const { return std::max(factor * least_mark, factor * greatest_mark); }
};

/// A pair contributes at most time.from(lag) · space.from(distance²), whatever its mark and tilt.
struct TailBounds {
  TailTable time;
  TailTable space;

  static bool available(const PairKernel& kernel) {
    return kernel.time.log_tail_bound && (!kernel.space || kernel.space.log_tail_bound);
  }

  TailBounds(const PairKernel& kernel, Values values, const Points& points, const Extent& extent, Values tilts) {
    const double spread = kernel.spread_at(values);
    const double log_weight = extent.greatest(kernel.productivity_at(values) - spread) +
                              (tilts.empty() ? 0 : *std::max_element(tilts.begin(), tilts.end()));
    const ScalarFunction log_g = kernel.time.log_tail_bound(values);
    const double least_lag = kernel.sides == Sides::all ? 0 : std::min(points.least_gap, 1e100);
    const ScalarFunction in_time = [&](double lag) { return log_weight + log_g(std::max(lag, least_lag)); };
    time = {in_time, std::exp(in_time(0)), points.longest_lag};
    if (!kernel.space) return;
    const ScalarFunction log_f = kernel.space.log_tail_bound(kernel.space_values(values));
    const double shrink = std::exp(-extent.greatest(spread));
    space = {[&](double squared) { return log_f(shrink * squared); }, std::exp(log_f(0)), extent.squared_diameter};
  }

  [[nodiscard]] double peak() const { return time.peak() * space.peak(); }
};

}  // namespace hawkes::detail
