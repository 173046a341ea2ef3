// What the searches for starting points share: where to try a kernel, how to score it, and which trials to follow up.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace hawkes::detail {

/// Up to this many events a search costs so little that every basin is tried, even those that need all pairs.
inline constexpr std::size_t few_events = 3000;

/// From `most` down to `least`, in equal steps of at most `factor`, unless that would take more than 40.
inline std::vector<double> ladder(double least, double most, double factor) {
  const double steps = std::min(40.0, std::ceil(std::log(most / least) / std::log(factor)));
  std::vector<double> rungs{most};
  for (int step = 1; step <= steps; ++step) rungs.push_back(most * std::pow(least / most, step / steps));
  return rungs;
}

/// Whether a trial with this gain over the background might still beat the best trial, once both have climbed. A coarse
/// grid loses a share of a large gain, and a sample of the events adds some nats of noise.
inline bool is_promising(double gain, double best_gain) { return gain > 0.7 * best_gain - 8; }

struct Split {
  double triggered = 0.01;  ///< The trigger's share of the events.
  double gain = 0;          ///< In log-likelihood over the background alone. It is negative if no share is best.
};

/// Maximises Σ log(1 + p (r - 1)), which is concave in the share p. Each r is the trigger over the background at an
/// event, with both scaled to integrate to 1. p stays away from 0 and 1, where a search could not start.
inline Split best_split(std::span<const double> ratios) {
  constexpr double least = 1e-3;
  double p = 0.3;
  for (int iteration = 0; iteration < 10; ++iteration) {
    double slope = 0;
    double curvature = 1e-300;
    for (const double r : ratios) {
      const double term = (r - 1) / (1 + p * (r - 1));
      slope += term;
      curvature += term * term;
    }
    const double next = std::clamp(std::clamp(p + slope / curvature, p / 4, (1 + p) / 2), least, 0.99);
    const bool settled = std::abs((next - p) * slope) < 0.02;
    p = next;
    if (settled) break;
  }
  // One logarithm serves a run of factors.
  double gain = 0;
  double product = 1;
  for (const double r : ratios) {
    product *= 1 + p * (r - 1);
    if (product > 1e100 || product < 1e-100) gain += std::log(product), product = 1;
  }
  return {p, gain + std::log(product)};
}

}  // namespace hawkes::detail
