// Warnings about the estimate of a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/core/detail/review_events.hpp"
#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/diagnostics/detail/trend.hpp"
#include "hawkes/kernels/detail/lag_family.hpp"
#include "hawkes/multivariate/spectral_radius.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

/// The warnings that the linear and the nonlinear model share. `weights` is the number that are not 0.
inline std::vector<Warning> review_types(const Events& events, const TypedCatalogue& catalogue, const LagFamily& family,
                                         Values kernel, double log_likelihood, double weights) {
  std::vector<Warning> warnings = review_window(catalogue);
  const LagShape lags = LagShape::of(family.at(kernel));
  // The weights are paid for as AIC does, with room for noise, since BIC would deny any large network. The kernel is
  // paid for as BIC does.
  const double gain = log_likelihood - poisson_log_likelihood(catalogue);
  const double price = weights + std::sqrt(weights) + lags.chance_gain() + price_of(kernel.size(), catalogue);
  bool excited = gain > price;
  if (!excited) {
    warn(warnings, "no-excitation",
         {"the events show no clear excitation: the backgrounds alone are within ",
          format_fixed(std::max(gain, 0.0), 1), " of this log-likelihood, so the weights and the kernel mean little",
          weights > 0 && lags.is_slow(catalogue.mean_window()) ? slow_kernel_note : ""});
  } else if (lags.is_slow(catalogue.mean_window())) {
    // Each type's own trend has three parameters, and any weights beyond those are paid for.
    double lead = gain;
    for (Index k = 0; k < catalogue.types(); ++k)
      lead -= trend_gain(catalogue, [&](std::size_t i) { return catalogue.type[i] == k; });
    excited = lead > 3 + std::max(0.0, weights - 3 * static_cast<double>(catalogue.types()));
    if (!excited) warn_of_trend(warnings, lead);
  }
  warn_if_coarse(warnings, events, find_time_step(catalogue), excited ? lags.median : infinity);
  if (excited) warn_if_below_precision(warnings, events.precision(), catalogue.scored, family.parameters, kernel);
  if (excited) family.warn_if_endless(warnings, kernel, catalogue.mean_window());
  return warnings;
}

}  // namespace hawkes::detail
