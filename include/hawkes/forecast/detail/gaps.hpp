// From integrated intensities to gaps, and the test that they are those of a Poisson process.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/resample.hpp"
#include "hawkes/forecast/uniformity.hpp"

namespace hawkes::detail {

/// Kolmogorov's limit, with Stephens's correction for the sample size.
inline double ks_p_value(double distance, double count) {
  const double x = distance * (std::sqrt(count) + 0.12 + 0.11 / std::sqrt(count));
  if (x < 0.2) return 1;
  double p = 0;
  for (int k = 1; k <= 40; ++k) p += (k % 2 == 1 ? 2 : -2) * std::exp(-2 * k * k * x * x);
  return std::clamp(p, 0.0, 1.0);
}

/// The events with their times spread over the precision, which is noted in `residuals`.
inline Events spread_times(const Events& events, const ResidualOptions& options, Residuals& residuals) {
  const Catalogue catalogue(events, options.window);
  bool tied = false;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t i = segment.begin + 1; i < segment.end; ++i) tied = tied || catalogue.t[i] == catalogue.t[i - 1];
  }
  residuals.time_precision =
      options.time_precision.value_or(tied && std::isfinite(catalogue.least_gap) ? catalogue.least_gap : 0);
  return resample(events, {residuals.time_precision, 0}, options.seed);
}

/// Adds the gaps of one sequence. What is left after its last event is carried into the next sequence's first gap,
/// since dropping it would favour short gaps.
inline void add_gaps(std::span<const double> integrated, double& carried, Residuals& residuals) {
  for (std::size_t k = 1; k < integrated.size(); ++k) {
    carried += std::max(0.0, integrated[k] - integrated[k - 1]);
    residuals.expected += integrated[k] - integrated[k - 1];
    if (!std::isfinite(integrated[k]))
      fail<NumericalError>({"the integrated intensity is too large for double precision"});
    if (k + 1 < integrated.size()) residuals.gaps.push_back(std::exchange(carried, 0.0));
  }
}

inline void test_gaps(Residuals& residuals) {
  if (residuals.gaps.empty()) fail({"there are no residuals: no event lies after the window's start"});
  const std::vector<double> ordered = sorted(residuals.gaps);
  const auto count = static_cast<double>(ordered.size());
  for (std::size_t k = 0; k < ordered.size(); ++k) {
    const double excess = -std::expm1(-ordered[k]) - static_cast<double>(k) / count;
    residuals.ks_statistic = std::max({residuals.ks_statistic, excess, 1 / count - excess});
  }
  residuals.p_value = ks_p_value(residuals.ks_statistic, count);
  const std::size_t points = std::min<std::size_t>(ordered.size(), 200);
  for (std::size_t k = 0; k < points; ++k) {
    const std::size_t rank = (2 * k + 1) * ordered.size() / (2 * points);
    residuals.expected_quantiles.push_back(-std::log1p(-(static_cast<double>(rank) + 0.5) / count));
    residuals.observed_quantiles.push_back(ordered[rank]);
  }
}

}  // namespace hawkes::detail
