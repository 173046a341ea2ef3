// The options and the result of time-rescaled residuals.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <ostream>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/core/window.hpp"

namespace hawkes {

/// The options of `residuals`.
struct ResidualOptions {
  Window window = {};
  /// As Precision::time: times are first spread over it at random, or ties alone would reject any model. Unless given,
  /// it is the least step between times if any are tied, and otherwise 0.
  std::optional<double> time_precision = {};
  std::uint64_t seed = 1;
  bool condition_on_first = false;  ///< As in LikelihoodOptions.
};

/// Time-rescaled gaps, and a test of whether they are what the model says.
struct Residuals {
  /// The integrated intensity between neighbouring events: independent unit exponentials under the true model.
  std::vector<double> gaps;
  double ks_statistic = 0;
  /// Of the Kolmogorov-Smirnov test. It is too large if the parameters were fitted to the same events.
  double p_value = 1;
  /// Up to 200 matching quantiles of the unit exponential and of the gaps.
  std::vector<double> expected_quantiles;
  std::vector<double> observed_quantiles;
  double time_precision = 0;
  std::vector<Warning> warnings;
};

/// Prints the test, and then the warnings.
inline std::ostream& operator<<(std::ostream& out, const Residuals& residuals) {
  return detail::print_result(
      out,
      detail::concat({"residuals: ", residuals.gaps.size(), " gaps, Kolmogorov-Smirnov distance ",
                      detail::format_number(residuals.ks_statistic, 3),
                      ", p = ", detail::format_number(residuals.p_value, 2), "\n"}),
      residuals.warnings);
}

}  // namespace hawkes

// Programs may count on this header for these too.
#include "hawkes/core/resample.hpp"
