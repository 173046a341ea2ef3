// How exactly kernels are summed, and on what.
#pragma once

#include <cstddef>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/core/plan.hpp"

namespace hawkes::detail {

struct SumSettings {
  double tolerance = 0;
  Summation summation = Summation::automatic;
  Executor executor;

  /// Below this tolerance, the rounding of the linear methods is no longer small beside it.
  [[nodiscard]] bool allow_linear() const { return summation != Summation::neighbours && tolerance >= 1e-12; }

  /// Whether a search should run on far-field sums, though they were not asked for. They have about 800 terms for each
  /// event, and their lists must be paid for.
  [[nodiscard]] bool worth_far_field(double pairs, std::size_t events) const {
    const bool free = summation == Summation::automatic || summation == Summation::exact;
    return free && tolerance > 0 && pairs > 2000 * static_cast<double>(events);
  }

  /// Whether it should then end on exact ones. This many take about a minute on two cores; the limit is not a time,
  /// since results must not depend on the machine.
  [[nodiscard]] bool affords(double pairs) const { return summation == Summation::exact || pairs <= 2e9; }
};

}  // namespace hawkes::detail
