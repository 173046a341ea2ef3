// The options and the result of time-rescaled residuals.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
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
  double expected = 0;  ///< The integrated intensity, which the number of gaps should be near.
  /// For a model with several types: the same for each by itself. One with no events has no gaps.
  std::vector<std::string> types = {};
  std::vector<Residuals> by_type = {};
};

namespace detail {

/// How many standard deviations the number of gaps is from the expected one, by the Poisson deviance.
inline double count_deviation(const Residuals& residuals) {
  const auto count = static_cast<double>(residuals.gaps.size());
  const double mean = std::max(residuals.expected, 1e-3);
  return std::sqrt(std::max(0.0, 2 * ((count > 0 ? count * std::log(count / mean) : 0) - count + mean)));
}

/// Up to `most` of the types, the worst fitted first.
inline std::vector<Index> worst_types(const Residuals& residuals, std::size_t most) {
  if (residuals.types.size() != residuals.by_type.size())
    fail({"there are residuals for ", residuals.by_type.size(), " types, but ", residuals.types.size(), " names"});
  std::vector<double> keys;
  for (const Residuals& own : residuals.by_type)
    keys.push_back(
        -std::max(2 * own.ks_statistic * std::sqrt(static_cast<double>(own.gaps.size())), count_deviation(own)));
  std::vector<Index> order = order_of(keys);
  order.resize(std::min(order.size(), most));
  return order;
}

inline std::vector<std::vector<std::string>> residual_rows(const Residuals& residuals) {
  std::vector<std::vector<std::string>> rows{{"type", "events", "expected", "distance", "p"}};
  for (const Index k : worst_types(residuals, 20)) {
    const Residuals& own = residuals.by_type[k];
    rows.push_back({in_quotes(residuals.types[k]), concat({own.gaps.size()}), format_fixed(own.expected, 1),
                    format_number(own.ks_statistic, 3), format_number(own.p_value, 2)});
  }
  return rows;
}

}  // namespace detail

/// Prints the test, that of up to 20 types, and then the warnings.
inline std::ostream& operator<<(std::ostream& out, const Residuals& residuals) {
  return detail::print_result(
      out,
      detail::concat({"residuals: ", residuals.gaps.size(), " gaps, Kolmogorov-Smirnov distance ",
                      detail::format_number(residuals.ks_statistic, 3),
                      ", p = ", detail::format_number(residuals.p_value, 2), "\n",
                      residuals.by_type.empty() ? "" : detail::format_table(detail::residual_rows(residuals))}),
      residuals.warnings);
}

}  // namespace hawkes

// Programs may count on this header for these too.
#include "hawkes/core/resample.hpp"
