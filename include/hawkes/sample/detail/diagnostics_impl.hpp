// The definitions behind sample/diagnostics.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "hawkes/numeric/detail/fourier.hpp"
#include "hawkes/sample/diagnostics.hpp"

namespace hawkes {

namespace detail {

HAWKES_API Series split_chains(const Series& series) {
  const std::size_t half = series.length() / 2;
  Series split{Vector(2 * half * series.chains), 2 * series.chains};
  for (std::size_t c = 0; c < series.chains; ++c) {
    std::copy_n(series.chain(c).begin(), half, &split.values[2 * c * half]);
    std::copy_n(series.chain(c).last(half).begin(), half, &split.values[(2 * c + 1) * half]);
  }
  return split;
}

HAWKES_API Series rank_normalise(const Series& series) {
  const std::vector<Index> order = order_of(series.values);
  Series scores = series;
  for (std::size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    while (end < order.size() && series.values[order[end]] == series.values[order[begin]]) ++end;
    const double rank = static_cast<double>(begin + end + 1) / 2;
    const double score = normal_quantile((rank - 0.375) / (static_cast<double>(order.size()) + 0.25));
    for (std::size_t k = begin; k < end; ++k) scores.values[order[k]] = score;
  }
  return scores;
}

HAWKES_API Vector autocovariances(const Series& series) {
  const std::size_t n = series.length();
  const std::size_t size = std::bit_ceil(2 * n);
  PowerSpectrum spectrum(size);
  Vector centred(n);
  Vector power(size);
  for (std::size_t c = 0; c < series.chains; ++c) {
    const double mean = mean_of(series.chain(c));
    for (std::size_t i = 0; i < n; ++i) centred[i] = series.chain(c)[i] - mean;
    spectrum.add(centred, power);
  }
  Vector result = spectrum.invert(power, n);
  for (double& covariance : result) covariance /= static_cast<double>(size * series.values.size());
  return result;
}

HAWKES_API double effective_size(const Series& series) {
  if (!series.varies()) return 0;
  const Variances variances(series);
  const Vector covariance = autocovariances(series);
  const auto correlation = [&](std::size_t lag) {
    return lag == 0 ? 1 : 1 - (variances.within - covariance[lag]) / variances.pooled;
  };
  const auto pair = [&](std::size_t lag) { return correlation(lag) + correlation(lag + 1); };
  std::size_t lag = 0;
  double total = 0;
  for (double ceiling = pair(0); lag + 5 < series.length() && pair(lag) > 0; lag += 2)
    total += ceiling = std::min(ceiling, pair(lag));
  const double last = pair(lag) >= 0 ? correlation(lag) : std::max(0.0, correlation(lag));
  const auto draws = static_cast<double>(series.values.size());
  // Chains too short for even one pair count lag 0 by itself, as R's posterior package does.
  return draws / std::max(2 * (lag == 0 ? 1 : total) - 1 + last, 1 / std::log10(draws));
}

}  // namespace detail

HAWKES_API Diagnostics diagnose(std::span<const double> draws, std::size_t chains) {
  using namespace detail;
  if (chains == 0 || draws.size() % chains != 0)
    fail({draws.size(), " draws cannot be cut into ", chains, " equal chains"});
  for (const double draw : draws) require_finite("a draw", draw);
  const Series series{{draws.begin(), draws.end()}, chains};
  if (series.length() < 6 || !series.varies()) return {};
  const Vector ordered = sorted(draws);
  const Series split = split_chains(series);
  const Series bulk = rank_normalise(split);
  Series other = split;
  const double median = quantile(ordered, 0.5);
  for (double& value : other.values) value = std::abs(value - median);
  Diagnostics result{std::max(scale_reduction(bulk), scale_reduction(rank_normalise(other))), effective_size(bulk),
                     std::numeric_limits<double>::infinity()};
  for (const double probability : {0.05, 0.95}) {
    const double cut = quantile(ordered, probability);
    for (std::size_t i = 0; i < other.values.size(); ++i) other.values[i] = split.values[i] <= cut ? 1 : 0;
    result.ess_tail = std::min(result.ess_tail, effective_size(other));
  }
  return result;
}

}  // namespace hawkes
