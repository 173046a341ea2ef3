// Finds a cycle in a series.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/fourier.hpp"

namespace hawkes::detail {

/// The frequency, in turns a bin, that stands furthest above its neighbours in the spectrum of the residuals, if one
/// stands beyond chance. If a whole fraction of it stands out too, it is a harmonic of that.
inline std::optional<double> find_frequency(const Vector& residuals) {
  constexpr std::size_t padding = 4;
  constexpr std::size_t neighbours = 48 * padding;  // on each side
  constexpr std::size_t least_turns = 3;            // a slower wave is a trend
  const std::size_t size = padding * std::bit_ceil(residuals.size());
  const std::size_t first = least_turns * size / residuals.size();
  Vector power(size / 2 + 1);
  PowerSpectrum(size).add(residuals, power);
  if (first + 2 * padding >= power.size()) return std::nullopt;
  const auto height = [&](std::size_t k) {
    // The median of an exponential is log 2 of its mean, and a few peaks do not move it.
    const std::size_t low = std::max(first, k - std::min(k, neighbours));
    const std::size_t reach = std::max(2 * padding, std::min(neighbours, k - low));  // equal sides cancel a slope
    const std::size_t begin = k - std::min(k, reach);
    return power[k] * std::numbers::ln2 /
           quantile(sorted(std::span(power).subspan(
                        begin, std::min(power.size(), k + std::max(reach, neighbours / 4) + 1) - begin)),
                    0.5);
  };
  const auto peak_in = [&](std::size_t begin, std::size_t end) {
    return static_cast<std::size_t>(std::max_element(&power[begin], power.data() + std::min(end, power.size() - 1)) -
                                    power.data());
  };
  std::size_t best = first;
  for (std::size_t begin = first; begin + 1 < power.size(); begin *= 2) {
    if (const std::size_t k = peak_in(begin, 2 * begin); height(k) > height(best)) best = k;
  }
  const double chance = std::log(static_cast<double>(residuals.size())) + 4;
  if (!(height(best) > chance)) return std::nullopt;
  const double bend = power[best - 1] - 2 * power[best] + power[best + 1];
  const double exact = static_cast<double>(best) +
                       (bend < 0 ? std::clamp((power[best - 1] - power[best + 1]) / (2 * bend), -0.5, 0.5) : 0);
  for (const double divisor : {4.0, 3.0, 2.0}) {
    const auto k = static_cast<std::size_t>(std::round(exact / divisor));
    if (k >= first && height(k) > 9) return exact / divisor / static_cast<double>(size);
  }
  return exact / static_cast<double>(size);
}

}  // namespace hawkes::detail
