// The distribution function of the gamma law, for every positive shape, with exact derivatives. The number of steps
// depends on the arguments, so packs take it lane by lane. That also keeps it out of the loops that are compiled for
// each instruction set. It cannot be recorded for a device, which needs only densities.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>

#include "hawkes/numeric/detail/incomplete_gamma.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"

namespace hawkes::detail {

/// log(a^a e^-a / Γ(a)), without the cancellation of those terms at a large a.
template <Number T>
__attribute__((noinline)) T log_gamma_peak(const T& a) {
  const T small = math::select(a, stirling_from, a, stirling_from);
  const T large = math::select(a, stirling_from, stirling_from, a);
  return math::select(a, stirling_from, small * math::log(small) - small - math::lgamma(small),
                      0.5 * math::log(large * (0.5 * std::numbers::inv_pi)) - stirling_remainder(large));
}

/// P(a, x) by Temme's uniform expansion, for a from 10,000 and x within half of a.
template <Number T>
T gamma_ratio_of_large(const T& a, double x) {
  const T excess = (x - a) / a;
  T series = 0.0 * a;  // 2 (excess - log1p(excess)) / excess²
  for (int n = 56; n >= 2; --n) series = 2.0 / n - excess * series;
  const T eta = excess * math::sqrt(series);
  const T first = -1.0 / 3 + eta * (1.0 / 12 + eta * (-2.0 / 135 + eta * (1.0 / 864 + eta * (1.0 / 2835))));
  const T second = -1.0 / 540 + eta * (-1.0 / 288 + eta * (1.0 / 378));
  const T z = eta * math::sqrt(0.5 * a);
  return 0.5 * math::erfc(-z) -
         math::exp(-z * z) / math::sqrt(2 * std::numbers::pi * a) * (first + (second + 25.0 / 6048 / a) / a);
}

/// Returns P(a, x) and its derivative in log x. T is a double, or a dual number in a.
template <Number T>
__attribute__((noinline)) std::array<T, 2> gamma_ratio_and_slope(const T& a, double x) {
  const double shape = value_of(a);
  const T zero = 0.0 * a;
  if (!(x > 0) || !(x / shape < infinity)) return {zero + (x > 0 ? 1.0 : 0.0), zero};
  const T z = x / a;
  const T log_z = value_of(z) > 1e-300 ? math::log(z) : std::log(x) - math::log(a);
  const T log_slope = a * (log_z - (z - 1.0)) + log_gamma_peak(a);
  const bool late = x >= std::max(shape + 1, gamma_switch);
  if (value_of(log_slope) < (late ? -45 : -740)) return {zero + (late ? 1.0 : 0.0), zero};
  const T slope = math::exp(log_slope);
  if (shape >= 1e4) return {gamma_ratio_of_large(a, x), slope};
  if (late) {
    const int steps = static_cast<int>(20 + 100 / x + 2.5 * std::sqrt(shape));
    return {1.0 - slope * gamma_fraction(a, T(zero + x), steps), slope};
  }
  T term = zero + 1.0;
  T sum = term;
  for (int n = 1; value_of(term) > 1e-18 * value_of(sum); ++n) {
    term = term * (x / (a + static_cast<double>(n)));
    sum = sum + term;
  }
  const T ratio = slope / a * sum;
  return {value_of(ratio) < 1 ? ratio : zero + 1.0, slope};
}

/// P(a, x) with its first two derivatives in a, then the derivative in log x with its own derivative in a.
template <std::same_as<double> T>
std::array<T, 5> gamma_ratio_partials(T a, T x) {
  const auto [ratio, slope] = gamma_ratio_and_slope(Jet<T, 1, 2>{{a, 1, 0}}, x);
  return {ratio.c[0], ratio.c[1], ratio.c[2], slope.c[0], slope.c[1]};
}

template <std::size_t W, std::size_t C>
HAWKES_INLINE std::array<Pack<W, C>, 5> gamma_ratio_partials(const Pack<W, C>& a, const Pack<W, C>& x) {
  std::array<std::array<double, W * C>, 5> rows;
  a.store(rows[0].data());
  x.store(rows[1].data());
  for (std::size_t lane = 0; lane < W * C; ++lane) {
    const std::array<double, 5> partials = gamma_ratio_partials(rows[0][lane], rows[1][lane]);
    for (std::size_t k = 0; k < 5; ++k) rows[k][lane] = partials[k];
  }
  std::array<Pack<W, C>, 5> packs;
  for (std::size_t k = 0; k < 5; ++k) packs[k] = Pack<W, C>::load(rows[k].data());
  return packs;
}

/// The regularised lower incomplete gamma function P(a, x), for a positive a. It is 0 unless x is positive.
template <Number T>
HAWKES_INLINE T gamma_ratio(const T& a, const T& x) {
  if constexpr (is_jet<T>) {
    const auto [ratio, by_a, by_aa, slope, slope_by_a] = gamma_ratio_partials(a.c[0], x.c[0]);
    // Taylor's series to the second order, in the change of a and the relative change of x.
    const T da = a - a.c[0];
    const T dx = math::select(0.0, slope, (x - x.c[0]) / x.c[0], 0.0);
    const auto bend = math::select(0.0, slope, 0.5 * slope * (a.c[0] - 1.0 - x.c[0]), 0.0);
    return ratio + da * (by_a + 0.5 * by_aa * da + slope_by_a * dx) + dx * (slope + bend * dx);
  } else if constexpr (requires { T::size; }) {
    std::array<std::array<double, T::size>, 2> rows;
    a.store(rows[0].data());
    x.store(rows[1].data());
    for (std::size_t lane = 0; lane < T::size; ++lane)
      rows[0][lane] = gamma_ratio_and_slope(rows[0][lane], rows[1][lane])[0];
    return T::load(rows[0].data());
  } else {
    return gamma_ratio_and_slope<double>(value_of(a), value_of(x))[0];
  }
}

}  // namespace hawkes::detail
