// How much of a likelihood a slow change in the rate would explain, with no excitation at all.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail {

/// Counts of events in equal parts of their windows.
using TrendCounts = std::array<double, 256>;

/// The gain in log-likelihood of a rate whose logarithm is a cubic in time, over a constant one. It is concave in the
/// coefficients, so Newton's method needs only a bound on its steps.
inline double trend_gain(const TrendCounts& counts) {
  constexpr std::size_t nodes = std::tuple_size_v<TrendCounts>;
  const auto legendre = [](double u) { return Vector{u, 1.5 * u * u - 0.5, (2.5 * u * u - 1.5) * u}; };
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  Vector coefficients(3);
  double best = 0;
  for (int iteration = 0; iteration < 30; ++iteration) {
    double mass = 0;
    Vector observed(3);
    Vector mean(3);
    Square covariance(3);
    for (std::size_t n = 0; n < nodes; ++n) {
      const Vector basis = legendre((2 * static_cast<double>(n) + 1) / nodes - 1);
      const double weight = std::exp(dot(coefficients, basis)) / nodes;
      mass += weight;
      observed = plus(observed, counts[n], basis);
      mean = plus(mean, weight, basis);
      for (std::size_t e = 0; e < 9; ++e) covariance.entries[e] += weight * basis[e / 3] * basis[e % 3];
    }
    best = std::max(best, dot(coefficients, observed) - total * std::log(mass));
    for (std::size_t e = 0; e < 9; ++e)
      covariance.entries[e] = total * (covariance.entries[e] - mean[e / 3] * mean[e % 3] / mass) / mass;
    const auto factor = Cholesky::of(covariance);
    if (!factor) break;
    const Vector move = factor->solve(plus(observed, -total / mass, mean));
    if (max_norm(move) < 1e-4) break;
    coefficients = plus(coefficients, std::min(1.0, 1 / max_norm(move)), move);
  }
  return best;
}

/// The same in the time through each window, summed over the types, each of which has a trend of its own.
inline double trend_gain(const Catalogue& catalogue) {
  constexpr std::size_t nodes = std::tuple_size_v<TrendCounts>;
  std::vector<TrendCounts> counts;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t i = segment.scored; i < segment.end && segment.end_time > segment.start_time; ++i) {
      const double through = (catalogue.t[i] - segment.start_time) / (segment.end_time - segment.start_time);
      const std::size_t type = catalogue.type.empty() ? 0 : catalogue.type[i];
      if (type >= counts.size()) counts.resize(type + 1);
      // An event on the very edge is there because it set the window.
      if (through > 0 && through < 1) ++counts[type][std::min(nodes - 1, static_cast<std::size_t>(through * nodes))];
    }
  }
  double total = 0;
  for (const TrendCounts& own : counts) total += trend_gain(own);
  return total;
}

}  // namespace hawkes::detail
