// Events whose kernels no formula of the library fits, from a simulator that shares no code with its models.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <hawkes/hawkes.hpp>
#include <numbers>
#include <utility>
#include <vector>

namespace shapes {

inline constexpr double side = 100;
inline constexpr double ratio = 0.5;

/// An even mixture of gamma distributions, each with its shape and its mean.
using Gammas = std::vector<std::pair<double, double>>;

inline Gammas exponential() { return {{1, 1}}; }
inline Gammas decay_and_bump() { return {{1, 0.1}, {25, 5}}; }
inline Gammas narrow_bump() { return {{1, 0.2}, {256, 10}}; }
inline Gammas sharp_delay() { return {{4444, 20}}; }
inline Gammas far_bump() { return {{1, 0.5}, {10000, 100}}; }
inline Gammas ring() { return {{64, 2}}; }

/// std::lgamma writes to a global, which threads must not share.
inline double log_gamma(double x) {
  double total = 0;
  for (; x > 100; --x) total += std::log(x - 1);
  return total + std::log(std::tgamma(x));
}

inline double density(const Gammas& parts, double at) {
  double total = 0;
  for (const auto& [shape, mean] : parts)
    total += std::exp(shape * std::log(at * shape / mean) - at * shape / mean - log_gamma(shape)) / at;
  return total / static_cast<double>(parts.size());
}

/// Without `distances` the events have no places. With `diffusing`, those grow as the square root of the lag.
inline hawkes::Events simulate(double rate, double end, const Gammas& lags, const Gammas& distances, std::uint64_t seed,
                               bool diffusing = false) {
  hawkes::Random random(seed);
  const auto draw = [&](const Gammas& parts) {
    const auto [shape, mean] = parts[random.index(parts.size())];
    return random.gamma(shape) * mean / shape;
  };
  std::array<std::vector<double>, 3> columns;
  const auto add = [&](std::array<double, 3> event) {
    for (std::size_t k = 0; k < 3 && event[0] < end; ++k) columns[k].push_back(event[k]);
  };
  for (std::size_t count = random.poisson(rate * end); count > 0; --count)
    add({random.uniform(0, end), random.uniform(0, side), random.uniform(0, side)});
  for (std::size_t parent = 0; parent < columns[0].size(); ++parent) {
    for (std::size_t count = random.poisson(ratio); count > 0; --count) {
      const double lag = draw(lags);
      const double distance = distances.empty() ? 0 : draw(distances) * (diffusing ? std::sqrt(lag) : 1);
      const double angle = random.uniform(0, 2 * std::numbers::pi);
      add({columns[0][parent] + lag, columns[1][parent] + distance * std::cos(angle),
           columns[2][parent] + distance * std::sin(angle)});
    }
  }
  return distances.empty() ? hawkes::Events(columns[0]) : hawkes::Events(columns[0], columns[1], columns[2]);
}

/// A band beside the truth.
struct Misfit {
  double error = 0;    ///< The integral of the absolute difference, from 0 to 2.
  double covered = 0;  ///< The share of the true mass where the band holds the truth.
  /// The greatest factor by which the band's lower edge rises over its upper edge at some shorter lag. Above 1, the
  /// band claims a bump.
  double rise = 0;

  Misfit(const hawkes::KernelBand& band, const Gammas& truth) {
    double seen = 0;
    double lowest = band.upper[0];
    for (std::size_t k = 0; k < band.at.size(); ++k) {
      const double at = band.at[k];
      const double around = band.axis == "space" ? 2 * std::numbers::pi * at : 1;
      const double expected = density(truth, at) / around;
      const double width = (band.at[std::min(k + 1, band.at.size() - 1)] - band.at[k - (k > 0 ? 1 : 0)]) / 2 * around;
      error += std::abs(band.density[k] - expected) * width;
      seen += expected * width;
      covered += band.lower[k] <= expected && expected <= band.upper[k] ? expected * width : 0;
      lowest = std::min(lowest, band.upper[k]);
      rise = std::max(rise, band.lower[k] / lowest);
    }
    error += std::abs(1 - seen);
  }
};

}  // namespace shapes
