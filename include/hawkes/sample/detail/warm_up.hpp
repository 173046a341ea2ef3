// What the no-U-turn sampler adapts: its step, and its metric.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "hawkes/sample/detail/modes.hpp"

namespace hawkes::detail {

/// Nesterov's dual averaging, with the constants of Hoffman and Gelman (2014).
struct StepSize {
  double log_step = 0;
  double log_average = 0;  ///< The step after warm-up.
  double anchor = 0;       ///< What the logarithm is shrunk towards.
  double shortfall = 0;
  double count = 0;

  /// A step that is too long costs less than one too short, so it errs on that side.
  static StepSize from(double log_start) { return {log_start, log_start, log_start + std::log(4.0), 0, 0}; }

  void learn(double accept_stat, double goal) {
    ++count;
    shortfall += (goal - accept_stat - shortfall) / (count + 10);
    log_step = std::clamp(anchor - 20 * std::sqrt(count) * shortfall, -60.0, 60.0);
    log_average += std::pow(count, -0.75) * (log_step - log_average);
  }
};

/// The metric is estimated in windows that double in length, between two spells in which only the step adapts.
class MetricWindows {
 public:
  explicit MetricWindows(std::uint64_t warmup)
      : first_(std::min<std::uint64_t>(75, warmup / 10)), last_(warmup - std::min<std::uint64_t>(100, warmup / 5)) {}

  /// These count iterations from 1.
  [[nodiscard]] bool holds(std::uint64_t iteration) const { return iteration > first_ && iteration <= last_; }

  [[nodiscard]] bool ends_at(std::uint64_t iteration) const {
    for (std::uint64_t length = shortest, end = first_ + length; end <= last_; end += length *= 2) {
      if (end + 2 * length > last_) return iteration == last_;
      if (iteration == end) return true;
    }
    return false;
  }

 private:
  static constexpr std::uint64_t shortest = 25;
  std::uint64_t first_;
  std::uint64_t last_;
};

/// The geometric mean of the covariance of the draws and the inverse of that of their gradients. Both equal the
/// posterior's own if it is normal, and their errors then cancel, so a few dozen draws are enough. It is also narrower
/// than the covariance across a steep wall. Only the lower triangles are read. Empty unless both are positive definite.
inline std::optional<Cholesky> metric_between(Square draws, const Square& gradients, bool diagonal) {
  const std::size_t size = draws.size;
  if (diagonal) {
    Square variances(size);
    for (std::size_t k = 0; k < size; ++k) variances(k, k) = std::sqrt(draws(k, k) / gradients(k, k));
    return Cholesky::of(variances);
  }
  // The arithmetic and the harmonic mean close in on the geometric one.
  Square precision = gradients;
  for (int turn = 0; turn < 60; ++turn) {
    const auto wide = Cholesky::of(draws);
    const auto narrow = Cholesky::of(precision);
    if (!wide || !narrow) return std::nullopt;
    const Square harmonic = narrow->inverse();
    const Square inverse = wide->inverse();
    double apart = 0;
    for (std::size_t k = 0; k < size; ++k) apart = std::max(apart, std::abs(harmonic(k, k) / draws(k, k) - 1));
    if (apart < 1e-3) break;
    for (std::size_t e = 0; e < size * size; ++e) {
      draws.entries[e] = (draws.entries[e] + harmonic.entries[e]) / 2;
      precision.entries[e] = (precision.entries[e] + inverse.entries[e]) / 2;
    }
  }
  return Cholesky::of(draws);
}

}  // namespace hawkes::detail
