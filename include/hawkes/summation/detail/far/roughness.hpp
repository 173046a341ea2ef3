// How high and how rough a kernel is beyond a lag or a distance, from its values alone.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

/// A block of sources can be replaced by points with the same mean and covariance, and the error is then about the
/// third derivative of the kernel times the cube of the block's width. Entries are cube roots, so that errors from
/// time, space and mark add.
class RoughnessTable {
 public:
  struct Entry {
    double value = 1;   ///< The kernel in the middle of the step, or less if it varies much there.
    double height = 1;  ///< The greatest cube root from here on.
    double rough = 0;   ///< The greatest of that root times the rate at which the kernel changes.
    double bent = 0;    ///< The same for its departure from the power of distance that `tail_power` gives.
  };

  /// The constant 1.
  RoughnessTable() = default;

  /// The argument is a lag up to `largest`, or if `planar` a squared distance.
  RoughnessTable(const ScalarFunction& log_density, double largest, bool planar)
      : top_(step_of(std::clamp(largest, 1e-200, 1e250))), entries_(steps_in_octave * (planar ? 120 : 64)) {
    const auto at = [&](double x) { return log_density(planar ? x * x : x); };
    const auto power_at = [&](double x) { return (at(x) - at(1.1 * x)) / (2 * std::log(1.1)); };
    const double far = power_at(std::sqrt(start_of(top_)) / 16);
    tail_power_ = planar && far > 0 ? std::min(far, 2.0) : 0;
    Entry most{0, 0, 0, 0};
    const auto cover = [&](std::span<const double, 4> logs, double step, double bent) {
      const auto [lowest, highest] = std::minmax({logs[0], logs[1], logs[2], logs[3]});
      const double root = std::exp(highest / 3);
      if (!(root > 1e-90)) return;
      smooth_ = smooth_ && std::isfinite(lowest + root);
      most.height = std::max(most.height, root);
      most.rough = std::max(most.rough, root * change_in(logs, lowest) / step);
      most.bent = std::max(most.bent, root * bent);
    };
    for (std::size_t k = 0; k < entries_.size() && smooth_; ++k) {
      const auto start = [&](std::uint64_t step) { return planar ? std::sqrt(start_of(step)) : start_of(step); };
      const double x = start(top_ - k);
      const double h = x / 8;
      const std::array logs{at(x), at(x + h), at(x + 2 * h), at(x + 3 * h)};
      const double steeper = planar ? power_at(x) - tail_power_ : 0;
      cover(logs, h, std::abs(steeper));
      crested_ = crested_ || (steeper > 0.25 && logs[0] > -600);
      smooth_ = smooth_ && !std::isnan(logs[0]);

      // A bump or a ring may lie between those points. Halved, these rates do not count for a kernel without one.
      std::array<double, fine_steps + 3> fine{};
      const double fine_step = (start(top_ - k + 1) - x) / fine_steps;
      for (std::size_t i = 0; i < fine.size(); ++i) fine[i] = at(x + static_cast<double>(i) * fine_step);
      for (std::size_t i = 0; i < fine_steps; ++i) cover(std::span(fine).subspan(i).first<4>(), 2 * fine_step, 0);
      most.value = std::exp(std::min(fine[fine_steps / 2], ranges::min(fine) + 1));
      entries_[k] = most;
    }
  }

  /// False if the kernel drops to 0, or is out of range.
  [[nodiscard]] bool smooth() const { return smooth_; }
  /// Far away, a spatial kernel falls as about this power of the squared distance.
  [[nodiscard]] double tail_power() const { return tail_power_; }

  /// Whether it falls faster than that anywhere. A source then reaches farthest at some spread, not at the widest.
  [[nodiscard]] bool crested() const { return crested_; }

  /// For an argument that is not negative.
  const Entry& operator()(double argument) const {
    return entries_[std::min<std::uint64_t>(top_ - std::min(top_, step_of(argument)), entries_.size() - 1)];
  }

 private:
  static constexpr std::size_t steps_in_octave = 8;
  static constexpr std::size_t fine_steps = 32;

  /// The greatest of the first difference, the root of the second and the cube root of the third, less rounding.
  static double change_in(std::span<const double, 4> logs, double lowest) {
    const auto size = [&](double difference) {
      return std::max(0.0, std::abs(difference) - 1e-14 * (1 + std::abs(lowest)));
    };
    return std::max({size(logs[1] - logs[0]), std::sqrt(size(logs[2] - 2 * logs[1] + logs[0])),
                     std::cbrt(size(logs[3] - 3 * (logs[2] - logs[1]) - logs[0]))});
  }

  static std::uint64_t step_of(double argument) { return std::bit_cast<std::uint64_t>(std::abs(argument)) >> 49; }
  static double start_of(std::uint64_t step) { return std::bit_cast<double>(step << 49); }

  std::uint64_t top_ = 0;
  List<Entry> entries_{1};  ///< From the largest argument down.
  double tail_power_ = 0;
  bool crested_ = false;
  bool smooth_ = true;
};

}  // namespace hawkes::detail
