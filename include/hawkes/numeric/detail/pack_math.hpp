// exp, log and their relatives on packs, each within a few units in the last place.
#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>

#include "hawkes/numeric/detail/pack.hpp"
#include "hawkes/numeric/detail/wide_math.hpp"

namespace hawkes::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// log 2 in two parts; the first has 21 trailing zero bits, so its product with an exponent is exact.
inline constexpr double log2_high = 0x1.62e42fee00000p-1;
inline constexpr double log2_low = std::numbers::ln2 - log2_high + 2.3190468138462996e-17;

/// At this argument the power of two has a zero exponent field, so the result is exactly 0.
inline constexpr double exp_floor = -709.0;

/// exp(x) = power · (1 + excess), with power = 2^n, for x up to 709. Unless `Exact`, the result has the error that
/// rounding x itself would cause, about |x| units in the last place.
template <std::size_t W, std::size_t C, bool Exact = true>
struct ExpParts {
  Pack<W, C> power;
  Pack<W, C> excess;

  HAWKES_INLINE explicit ExpParts(const Pack<W, C>& argument) {
    const auto x = if_less(argument, exp_floor, exp_floor, argument);
    // Adding 1.5 · 2^52 rounds to an integer and leaves it, with the exponent's bias, in the lowest bits.
    constexpr double shifter = 0x1.8p52 + 1023;
    const auto shifted = x * std::numbers::log2e + shifter;
    const auto n = shifted - shifter;
    const auto r = Exact ? x - n * log2_high - n * log2_low : x - n * std::numbers::ln2;
    // A Chebyshev fit of (exp(r) - 1 - r) / r² on |r| <= log(2) / 2, in odd and even halves.
    const auto r2 = r * r;
    auto odd = r2 * 2.510038549551032e-08 + 2.7557268459997064e-06;
    auto even = r2 * 2.7620088445409746e-07 + 2.4801521295954376e-05;
    odd = odd * r2 + 0.00019841269863053618;
    even = even * r2 + 0.0013888888917213717;
    odd = odd * r2 + 0.008333333333330062;
    even = even * r2 + 0.04166666666662413;
    odd = odd * r2 + 0.16666666666666669;
    even = even * r2 + 0.5000000000000001;
    excess = (odd * r + even) * r2 + r;
    power = shifted.bits_left(52);
  }
};

/// The exp of the inner loops. It stops growing at 8e307, so callers must take a result that large as an overflow.
template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> exp_bounded(const Pack<W, C>& x) {
  const ExpParts<W, C, false> parts(if_less(709.0, x, 709.0, x));
  return parts.power * parts.excess + parts.power;
}

/// Results below 2e-308 are 0.
template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> exp(const Pack<W, C>& x) {
  const ExpParts<W, C> parts(x);
  return if_less(709.0, x, infinity, parts.power * parts.excess + parts.power);
}

template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> expm1(const Pack<W, C>& x) {
  const ExpParts<W, C> parts(x);
  return if_less(709.0, x, infinity, parts.power * parts.excess + (parts.power - 1.0));
}

/// x = 2^n · (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
template <std::size_t W, std::size_t C>
struct LogParts {
  Pack<W, C> n;
  Pack<W, C> f;

  HAWKES_INLINE explicit LogParts(const Pack<W, C>& x) {
    constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
    const auto moved = x.bits_plus(std::bit_cast<std::uint64_t>(1.0) - root_half);
    n = moved.bits_right(52).bits_plus(std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);
    f = moved.bits_and((1ULL << 52) - 1).bits_plus(root_half) - 1.0;
  }

  /// Zero and negative x give -infinity, and here so does a subnormal one.
  HAWKES_INLINE Pack<W, C> log(const Pack<W, C>& x) const {
    // log(1 + f) = 2 atanh(s) = f - s (f - z p(z)), with z = s² and p a Chebyshev fit.
    const auto s = f / (f + 2.0);
    const auto z = s * s;
    const auto z2 = z * z;
    const auto odd = (z2 * 0.15331710618210773 + 0.22222211130259878) * z2 + 0.39999999999899444;
    const auto even =
        ((z2 * 0.14616585424888623 + 0.18182889455674947) * z2 + 0.2857142862600327) * z2 + 0.666666666666667;
    const auto value = n * std::numbers::ln2 + (f - s * (f - z * (odd * z + even)));
    return if_less(x, std::numeric_limits<double>::min(), -infinity, if_less(x, infinity, value, x));
  }
};

template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> log(const Pack<W, C>& x) {
  return LogParts<W, C>(x).log(x);
}

template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> log1p(const Pack<W, C>& x) {
  // Near 0, x is f itself. Elsewhere what the sum rounds away is under two units in the last place of the result.
  const auto sum = x + 1.0;
  LogParts<W, C> parts(sum);
  parts.f = if_less(abs(parts.n), 0.5, x, parts.f);
  return parts.log(sum);
}

#ifdef HAWKES_X86_DISPATCH
template <std::size_t C>
HAWKES_INLINE Pack<8, C> exp_bounded(const Pack<8, C>& x) {
  Pack<8, C> result;
  HAWKES_UNROLL
  for (std::size_t k = 0; k < C; ++k) WideMath::exp(x.part[k], result.part[k]);
  return result;
}

template <std::size_t C>
HAWKES_INLINE Pack<8, C> log(const Pack<8, C>& x) {
  Pack<8, C> result;
  HAWKES_UNROLL
  for (std::size_t k = 0; k < C; ++k) WideMath::log(x.part[k], nullptr, result.part[k]);
  return result;
}

template <std::size_t C>
HAWKES_INLINE Pack<8, C> log1p(const Pack<8, C>& x) {
  const Pack<8, C> sum = x + 1.0;
  Pack<8, C> result;
  HAWKES_UNROLL
  for (std::size_t k = 0; k < C; ++k) WideMath::log(sum.part[k], &x.part[k], result.part[k]);
  return result;
}
#endif

/// For |x| below 2^51.
template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> floor_bounded(const Pack<W, C>& x) {
  const Pack<W, C> nearest = (x + 0x1.8p52) - 0x1.8p52;
  return if_less(x, nearest, nearest - 1.0, nearest);
}

template <std::size_t W, std::size_t C>
Pack<W, C> sqrt(const Pack<W, C>& x) {
  return x.map([](double v) { return std::sqrt(v); });
}

template <std::size_t W, std::size_t C>
Pack<W, C> erfc(const Pack<W, C>& x) {
  return x.map([](double v) { return std::erfc(v); });
}

template <std::size_t W, std::size_t C>
Pack<W, C> sin(const Pack<W, C>& x) {
  return x.map([](double v) { return std::sin(v); });
}

template <std::size_t W, std::size_t C>
Pack<W, C> cos(const Pack<W, C>& x) {
  return x.map([](double v) { return std::cos(v); });
}

}  // namespace hawkes::detail
