// The parts of the upper incomplete gamma function. They take a fixed number of steps and choose by `select`, so they
// serve packs, dual numbers and device code alike. In each, T is one number type for all the arguments.
#pragma once

#include "hawkes/numeric/detail/jet.hpp"
#include "hawkes/numeric/math.hpp"

namespace hawkes::detail {

/// Below this the series is used, and above it the continued fraction. The series alternates, so a larger value would
/// cancel more digits, and a smaller one would need more steps of the fraction.
inline constexpr double gamma_switch = 2;

/// Γ(a, x) · x^-a · e^x by Legendre's continued fraction, for x from `gamma_switch` and from a on. Its error falls as
/// exp(-4 √(steps · x)).
template <Number T>
HAWKES_INLINE T gamma_fraction(const T& a, const T& x, int steps = 48) {
  const T offset = x - a;
  T tail = offset + (2.0 * steps + 1);
  for (double n = steps; n > 0; --n) tail = offset + (2 * n - 1) + n * (a - n) / tail;
  return 1.0 / tail;
}

/// expm1(z) / z, with accurate derivatives at 0 too.
template <Number T>
HAWKES_INLINE T relative_expm1(const T& z) {
  const T small = math::select(z * z, 0.25, z, 0.0);
  const T large = math::select(z * z, 0.25, 1.0, z);
  T series = small * 0.0 + 1.0;
  for (double n = 17; n > 1; --n) series = 1.0 + series * small * (1 / n);
  return math::select(z * z, 0.25, series, math::expm1(large) / large);
}

/// x^-a times the integral of t^(a - 1) e^-t from x to x + width, where that end is at most `gamma_switch` and a is at
/// most 1. It integrates the series of e^-t. No term has a pole, since each is the integral of one power: that whose
/// exponent a + n is nearest to 0 goes through `relative_expm1`.
template <Number T>
HAWKES_INLINE T gamma_between(const T& a, const T& x, const T& width) {
  const T span = math::log1p(width / x);
  const T end = x + width;
  T difference = math::expm1(a * span);  // (end^(a + n) - x^(a + n)) / x^a
  T total = 0.0 * a;
  T power = total + 1.0;
  T nearest = total;
  T nearest_factor = total;
  double coefficient = 1;
  for (double n = 0; n < 25; ++n) {
    const T exponent = a + n;
    // This is negative for exactly one n, or for none.
    const T apart = math::select(exponent, -0.5, 1.0, math::select(exponent, 0.5, -1.0 + 0.0 * a, 1.0));
    total = total + math::select(apart, 0.0, 0.0, coefficient * difference / math::select(apart, 0.0, 1.0, exponent));
    nearest = math::select(apart, 0.0, exponent, nearest);
    nearest_factor = math::select(apart, 0.0, coefficient * power, nearest_factor);
    difference = end * difference + width * power;
    power = power * x;
    coefficient /= -(n + 1);
  }
  return total + nearest_factor * span * relative_expm1(T(nearest * span));
}

/// Γ(a, x) · x^-a · e^x, for a up to 1. It lies below 1 / x, so it neither overflows nor underflows as Γ does.
template <Number T>
HAWKES_INLINE T scaled_gamma(const T& a, const T& x) {
  const T low = math::select(x, gamma_switch, x, gamma_switch);
  const T high = math::select(x, gamma_switch, gamma_switch, x);
  const T width = gamma_switch - low;
  return math::exp(low) * gamma_between(a, low, width) +
         math::exp(a * math::log1p(width / low) - width) * gamma_fraction(a, high);
}

/// The integral of t^(a - 1) e^-t from 0 to x, times x^-a e^x, for x up to a + 1 and a from 1 to 172.
template <Number T>
HAWKES_INLINE T gamma_series(const T& a, const T& x) {
  T total = 0.0 * a + 1.0;
  for (double n = 128; n > 0; --n) total = 1.0 + total * x / (a + n);
  return total / a;
}

/// Γ(a, x) for a above 1: the fraction from a + 1 on, and the series for what lies before. Where Γ(a) overflows, all
/// that is finite comes from the fraction.
template <Number T>
HAWKES_INLINE T gamma_of_positive(const T& a, const T& x) {
  const T turn = a + 1.0;
  const T low = math::select(x, turn, x, turn);
  const T high = math::select(x, turn, turn, x);
  const T log_high = math::log(high);
  const T before =
      gamma_series(a, turn) - math::exp(a * (math::log(low) - math::log(turn)) + (turn - low)) * gamma_series(a, low);
  const T scaled = gamma_fraction(a, high, 64) + math::select(x, turn, before, 0.0);
  return math::exp(a * log_high - high + math::log(scaled));
}

}  // namespace hawkes::detail
