// The definitions behind forecast/kernel_bands.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/forecast/kernel_bands.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/optimize/detail/conclude.hpp"

namespace hawkes {

namespace detail {

inline const Distribution& factor_of(const Clusters::Kernel& kernel, bool in_space) {
  return in_space ? kernel.squared_distance : kernel.lag;
}

/// Evenly in the logarithm over a learnt kernel's range, and all but a thousandth at each end of a formula. Some
/// quantiles are among them, so that no peak lies unseen between two.
inline Vector first_points(const Clusters& clusters, bool in_space) {
  constexpr std::size_t count = 280;
  Vector points;
  double low = infinity;
  double high = 0;
  for (const Clusters::Kernel& kernel : clusters.kernels) {
    const Distribution& own = factor_of(kernel, in_space);
    const auto length = [&](double level) {
      return std::clamp(in_space ? std::sqrt(own.quantile(level)) : own.quantile(level), 1e-150, 1e150);
    };
    const bool learnt = own.range[1] > 0;
    low = std::min(low, learnt ? own.range[0] : std::max(length(0.001), 1e-6 * length(0.5)));
    high = std::max(high, learnt ? own.range[1] : std::min({length(0.999), 1e6 * length(0.5), 1e12 * length(0.001)}));
    for (int k = 1; k < 12 && learnt; ++k) points.push_back(length(k / 12.0));
  }
  // The quantiles of a degenerate kernel may all be equal, and a curve needs some width.
  if (std::abs(std::log(high / low)) < 1e-9) low /= 10, high *= 10;
  for (std::size_t k = 0; k < count; ++k)
    points.push_back(low * std::pow(high / low, (static_cast<double>(k) + 0.5) / count));
  points = sorted(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

inline Vector densities_at(const Process& process, const Vector& points, bool in_space) {
  const Clusters& clusters = *process.clusters();
  double total = 0;
  for (const Clusters::Brood& brood : clusters.broods[0]) total += brood.ratio();
  Vector densities(points.size());
  for (const Clusters::Brood& brood : clusters.broods[0]) {
    const double share = total > 0 ? brood.ratio() / total : 1 / static_cast<double>(clusters.broods[0].size());
    const Distribution& own = factor_of(clusters.kernels[brood.kernel], in_space);
    for (std::size_t k = 0; k < points.size(); ++k)
      densities[k] += share * std::exp(own.log_density(in_space ? points[k] * points[k] : points[k]));
  }
  return densities;
}

/// The others go where a straight line between two would be furthest off in mass.
inline Vector band_points(const Process& process, bool in_space) {
  constexpr std::size_t count = 400;
  constexpr std::size_t at_once = 20;
  Vector points = first_points(*process.clusters(), in_space);
  const Vector first = densities_at(process, points, in_space);
  if (!ranges::all_of(first, [](double density) { return std::isfinite(density); }) || ranges::max(first) == 0)
    fail<NumericalError>({"the kernel in ", in_space ? "space" : "time",
                          " has no curve: it is so narrow or so wide that its density is beyond double precision"});
  while (points.size() < count) {
    Vector middles;
    for (std::size_t k = 1; k < points.size(); ++k) middles.push_back((points[k - 1] + points[k]) / 2);
    const Vector ends = densities_at(process, points, in_space);
    Vector gains = densities_at(process, middles, in_space);
    for (std::size_t k = 0; k < gains.size(); ++k)
      gains[k] =
          -std::abs(gains[k] - (ends[k] + ends[k + 1]) / 2) * (points[k + 1] - points[k]) * (in_space ? middles[k] : 1);
    const auto order = order_of(gains);
    for (std::size_t n = 0; n < std::min(at_once, order.size()) && points.size() < count; ++n)
      points.push_back(middles[order[n]]);
    points = sorted(points);
  }
  return points;
}

inline void band_from_draws(const FittedState& state, bool in_space, KernelBand& band) {
  std::vector<Vector> drawn(band.at.size());
  for (const Index k : evenly_spaced(state.draws, 1000)) {
    const Vector densities = densities_at(*state.draw(k), band.at, in_space);
    for (std::size_t n = 0; n < drawn.size(); ++n) drawn[n].push_back(densities[n]);
  }
  for (std::size_t n = 0; n < drawn.size(); ++n) {
    const Vector ordered = sorted(drawn[n]);
    band.density[n] = quantile(ordered, 0.5);
    band.lower[n] = quantile(ordered, 0.025);
    band.upper[n] = quantile(ordered, 0.975);
  }
}

/// By the delta method. Returns false, and leaves the band as it is, if the fit gives no error for the kernel's shape.
inline bool band_from_fit(const FittedState& state, const Fit& fit, bool in_space, KernelBand& band) {
  const bool has_covariance = fit.covariance.rows() == std::ssize(fit.estimates);
  const auto has_error = [&](const Estimate& estimate) {
    return has_covariance && estimate.condition == Condition::estimated && std::isfinite(estimate.standard_error);
  };
  const auto undetermined = [&](const Estimate& estimate) {
    const bool known = estimate.condition == Condition::fixed || estimate.condition == Condition::lower_boundary ||
                       estimate.condition == Condition::upper_boundary;
    return estimate.name.starts_with(in_space ? "space_" : "time_") && !known && !has_error(estimate);
  };
  if (detail::ranges::any_of(fit.estimates, undetermined)) return false;
  std::vector<Eigen::Index> moved;
  std::vector<Vector> slopes;
  for (Eigen::Index k = 0; k < fit.covariance.rows() && has_covariance; ++k) {
    const Estimate& estimate = fit.estimates[static_cast<std::size_t>(k)];
    if (!has_error(estimate) || !(fit.covariance(k, k) > 0) || estimate.name.starts_with("background_rate")) continue;
    const double step = 1e-6 * estimate.standard_error;
    SavedModel values = state.description;
    values.parameters.set(estimate.name, estimate.value + step);
    moved.push_back(k);
    slopes.push_back(plus(Vector(band.at.size()), 1 / step,
                          plus(densities_at(*state.family->process(values), band.at, in_space), -1, band.density)));
  }
  Vector errors(band.at.size());
  for (std::size_t n = 0; n < errors.size(); ++n) {
    for (std::size_t a = 0; a < moved.size(); ++a) {
      for (std::size_t b = 0; b < moved.size(); ++b)
        errors[n] += slopes[a][n] * fit.covariance(moved[a], moved[b]) * slopes[b][n];
    }
    if (!std::isfinite(errors[n])) return false;
    errors[n] = normal_975 * std::sqrt(std::max(errors[n], 0.0));
  }
  const double highest = detail::ranges::max(plus(band.density, 2, errors));
  for (std::size_t n = 0; n < errors.size(); ++n) {
    const double factor = band.density[n] > 0 ? std::exp(std::min(errors[n] / band.density[n], 700.0)) : 1;
    band.lower[n] = band.density[n] / factor;
    band.upper[n] = std::min(band.density[n] * factor, highest);
  }
  return true;
}

}  // namespace detail

HAWKES_API std::vector<KernelBand> kernel_bands(const Fitted& fitted) {
  using namespace detail;
  const FittedState& state = state_of(fitted);
  const Process& process = *state.process;
  if (process.clusters() == nullptr || state.family->typed)
    fail({"the bands of a kernel need a linear model without types, but the model is ", in_quotes(process.form.name),
          state.family->typed ? ", with types" : ""});
  std::vector<KernelBand> bands;
  for (const bool in_space : {false, true}) {
    if (in_space && !process.form.spatial) continue;
    const Vector points = band_points(process, in_space);
    const Vector densities = densities_at(process, points, in_space);
    KernelBand& band =
        bands.emplace_back(KernelBand{in_space ? "space" : "time", points, densities, densities, densities});
    if (state.draws > 0) {
      band_from_draws(state, in_space, band);
    } else if (const Fit* const fit = state.result<Fit>();
               fit != nullptr && !band_from_fit(state, *fit, in_space, band)) {
      detail::ranges::fill(band.lower, 0.0);
      detail::ranges::fill(band.upper, infinity);
    }
  }
  return bands;
}

}  // namespace hawkes
