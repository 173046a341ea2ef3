// The grid search that finds starting points, for every family.
//
// A kernel is tried at a geometric ladder of scales, each trial is scored by its gain in log-likelihood over the
// background alone, and the distinct peaks of that score become the starts. A family supplies only the score.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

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

/// Which of several equal neighbours count as peaks.
enum class Plateau { first, all };

/// The positions of the local maxima among the gains of a grid. The gains come in `rows` sheets of equal size. A sheet
/// holds ladders of `rungs` trials, and a trial's neighbours lie on its own ladder and on the same ladder of the
/// adjacent sheets.
inline std::vector<std::size_t> grid_peaks(std::span<const double> gains, std::size_t rows, std::size_t rungs,
                                           Plateau plateau) {
  std::vector<std::size_t> peaks;
  for (std::size_t n = 0; n < gains.size(); ++n) {
    const std::size_t sheet = gains.size() / rows;
    const std::size_t row = n / sheet;
    const std::size_t rung = n % rungs;
    bool peak = true;
    for (std::size_t r = row - (row > 0 ? 1 : 0); r < std::min(row + 2, rows); ++r) {
      for (std::size_t l = rung - (rung > 0 ? 1 : 0); l < std::min(rung + 2, rungs); ++l) {
        const std::size_t near = r * sheet + n % sheet - rung + l;
        peak = peak && (near < n && plateau == Plateau::first ? gains[n] > gains[near] : gains[n] >= gains[near]);
      }
    }
    if (peak) peaks.push_back(n);
  }
  return peaks;
}

/// The same for one ladder.
inline std::vector<std::size_t> ladder_peaks(std::span<const double> gains) {
  return grid_peaks(gains, 1, gains.size(), Plateau::first);
}

/// Whether searches from two trials, given by their positions, would probably end at the same maximum.
using SameBasin = Function<bool(std::size_t, std::size_t)>;

/// The positions of up to `most` trials, the best first, without any that shares its basin with a better one.
inline std::vector<std::size_t> best_trials(std::span<const double> gains, std::size_t most,
                                            const SameBasin& same_basin = {}) {
  std::vector<double> losses;
  for (const double gain : gains) losses.push_back(-gain);
  std::vector<std::size_t> kept;
  for (const Index k : order_of(losses)) {
    const auto same = [&](std::size_t better) { return same_basin && same_basin(k, better); };
    if (kept.size() < most && std::none_of(kept.begin(), kept.end(), same)) kept.push_back(k);
  }
  return kept;
}

/// How many of the `ranked` trials are worth a climb: the first, and up to `most` in all while they are `promising`
/// beside the first.
inline std::size_t count_promising(std::span<const double> gains, std::span<const std::size_t> ranked, std::size_t most,
                                   bool (*promising)(double gain, double best_gain) = is_promising) {
  std::size_t count = std::min<std::size_t>(1, ranked.size());
  while (count < std::min(most, ranked.size()) && promising(gains[ranked[count]], gains[ranked[0]])) ++count;
  return count;
}

/// The `gain` member of each trial.
template <class Trial>
requires requires(const Trial& trial) { double{trial.gain}; }
std::vector<double> gains_of(const List<Trial>& trials) {
  std::vector<double> gains;
  for (const Trial& trial : trials) gains.push_back(trial.gain);
  return gains;
}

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
