// Warnings about the estimate of a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <Eigen/Core>

#include "hawkes/core/detail/review_events.hpp"
#include "hawkes/engine/detail/trend.hpp"
#include "hawkes/multivariate/detail/engine.hpp"
#include "hawkes/multivariate/spectral_radius.hpp"
#include "hawkes/numeric/detail/normal.hpp"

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

/// A weight cannot be negative, so noise only ever adds to it, and over K² pairs that adds up. This takes the lesser of
/// two measures of it: the radius of the weights that noise would give on average, and the fall in the radius without
/// the weights that are within three standard errors of 0. `at` has its whole curvature.
inline double radius_from_noise(const TypedExpansion& at, const Eigen::MatrixXd& weights, double radius, double l1) {
  Eigen::MatrixXd clear = weights;
  Eigen::MatrixXd noise = Eigen::MatrixXd::Zero(weights.rows(), weights.cols());
  for (Eigen::Index k = 0; k < weights.cols(); ++k) {
    const Square& curvature = at.shares[static_cast<std::size_t>(k)].curvature;
    for (Eigen::Index j = 0; j < weights.rows() && curvature.size > 0; ++j) {
      // That of this weight alone, once the target's background has adjusted.
      const auto a = static_cast<std::size_t>(j + 1);
      const double information = curvature(a, a) - curvature(a, 0) * curvature(a, 0) / curvature(0, 0);
      const double sd = information > 1e-100 ? 1 / std::sqrt(information) : 0;
      if (sd > 0 && weights(j, k) > 3 * sd) continue;
      clear(j, k) = 0;
      // The mean of a normal estimate that the penalty shrinks, and that is then cut off at 0.
      const double z = l1 * sd;
      const double mean = sd * (std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) - z * normal_cdf(-z));
      noise(j, k) = sd > 0 ? std::max(0.0, mean) : weights(j, k);
    }
  }
  return std::min(spectral_radius(noise), radius - spectral_radius(clear));
}

inline void warn_if_overfit(std::vector<Warning>& warnings, const TypedExpansion& at, const Eigen::MatrixXd& weights,
                            double radius, double l1) {
  const double noise = radius_from_noise(at, weights, radius, l1);
  if (noise < 0.1 || noise < radius / 4) return;
  warn(warnings, "overfit",
       {"noise alone would give about ", format_number(noise, 2), " of the spectral radius of ",
        format_number(radius, 3), ", as there are too few events for ", weights.size(), " weights; ",
        l1 > 0 ? "raise --l1" : "give --l1 auto"});
}

}  // namespace hawkes::detail
