// exp and log for AVX-512, which can split a number and look it up in a table of 16 in one instruction each. Short
// polynomials then do, and the logarithm needs no division.
#pragma once

#include "hawkes/numeric/detail/pack.hpp"

#ifdef HAWKES_X86_DISPATCH
#include <array>
#include <numbers>

namespace hawkes::detail {

// The instructions are reached through the compilers' builtins, since <immintrin.h> is slow to parse.
struct WideMath {
  using Real = Register<8>::Real;

  /// `less_one` is null, or x - 1 before it was rounded.
  HAWKES_TARGET_AVX512 static void log(const Real& x, const Real* less_one, Real& out) {
    HAWKES_CONTRACT
    // For m from 0.75 to 1.5, at the position of the nearest whole number to 20 m, modulo 16.
    static constexpr std::array<double, 16> inverses{20.0 / 16, 20.0 / 17, 20.0 / 18, 20.0 / 19, 20.0 / 20, 20.0 / 21,
                                                     20.0 / 22, 20.0 / 23, 20.0 / 24, 20.0 / 25, 20.0 / 26, 20.0 / 27,
                                                     20.0 / 28, 20.0 / 29, 20.0 / 30, 20.0 / 15};
    static constexpr std::array<double, 16> logs{
        -0.22314355131420976, -0.16251892949777494, -0.10536051565782635, -0.05129329438755048, 0.0,
        0.048790164169432056, 0.0953101798043249,   0.13976194237515874,  0.1823215567939546,   0.2231435513142097,
        0.262364264467491,    0.30010459245033816,  0.3364722366212129,   0.37156355643248296,  0.40546510810816444,
        -0.28768207245178085};
    const Real zero{};
    const Real positive = greater(zero, x);
    const Real m = __builtin_ia32_getmantpd512_mask(positive, unsigned_from_three_quarters, zero, all, rounding);
    const Real n = __builtin_ia32_getexppd512_mask(positive, zero, all, rounding) -
                   __builtin_ia32_getexppd512_mask(m, zero, all, rounding);
    const Real position = m * 20.0 + 0x1.8p52;
    const Real inverse = look_up(inverses, position);
    Real r = __builtin_ia32_vfmaddpd512_mask(m, inverse, zero - 1.0, all, rounding);
    if (less_one != nullptr)
      r = n == zero ? __builtin_ia32_vfmaddpd512_mask(*less_one, inverse, inverse - 1.0, all, rounding) : r;
    // A Chebyshev fit of (log(1 + r) - r) / r² on |r| <= 1 / 30.
    Real p = r * 0.11131339276925563 + -0.12522250546281202;
    p = p * r + 0.1428570023276194;
    p = p * r + -0.16666651208815636;
    p = p * r + 0.20000000003123375;
    p = p * r + -0.25000000003435613;
    p = p * r + 0.33333333333333226;
    p = p * r + -0.49999999999999883;
    out = (n * std::numbers::ln2 + look_up(logs, position)) + (p * (r * r) + r);
  }

  /// As exp_bounded.
  HAWKES_TARGET_AVX512 static void exp(const Real& argument, Real& out) {
    HAWKES_CONTRACT
    static constexpr std::array<double, 16> roots{1.0,
                                                  1.0442737824274138,
                                                  1.0905077326652577,
                                                  1.1387886347566916,
                                                  1.189207115002721,
                                                  1.241857812073484,
                                                  1.2968395546510096,
                                                  1.3542555469368927,
                                                  1.4142135623730951,
                                                  1.4768261459394993,
                                                  1.5422108254079407,
                                                  1.6104903319492543,
                                                  1.681792830507429,
                                                  1.7562521603732995,
                                                  1.8340080864093424,
                                                  1.9152065613971474};
    const Real zero{};
    const Real most = zero + 709.0;
    const Real x = lesser(most, argument);
    // Adding 1.5 · 2^48 rounds to a sixteenth, and leaves their number in the lowest bits.
    const Real position = x * std::numbers::log2e + 0x1.8p48;
    const Real n = position - 0x1.8p48;
    const Real r = x - n * std::numbers::ln2;
    // A Chebyshev fit of (exp(r) - 1 - r) / r² on |r| <= log(2) / 32.
    Real p = r * 0.0013889034348599464 + 0.008333449701253456;
    p = p * r + 0.04166666666496045;
    p = p * r + 0.1666666666530169;
    p = p * r + 0.5;
    const Real root = look_up(roots, position);
    out = __builtin_ia32_scalefpd512_mask(root * (p * (r * r) + r) + root, n, zero,
                                          __builtin_ia32_cmppd512_mask(x, zero - 708.39, not_less, all, rounding),
                                          rounding);
  }

 private:
  static constexpr unsigned char all = 255;  ///< The mask of every lane.
  // Immediate operands, as Intel's manual numbers them.
  static constexpr int rounding = 4;                      ///< The current mode.
  static constexpr int unsigned_from_three_quarters = 7;  ///< A mantissa from 0.75 to 1.5, without the sign.
  static constexpr int not_less = 5;                      ///< True for a NaN.

  /// These two return `b` if it is a NaN.
  HAWKES_TARGET_AVX512 HAWKES_INLINE static Real lesser(const Real& a, const Real& b) {
#ifdef __clang__
    return __builtin_ia32_minpd512(a, b, rounding);
#else
    return __builtin_ia32_minpd512_mask(a, b, Real{}, all, rounding);
#endif
  }
  HAWKES_TARGET_AVX512 HAWKES_INLINE static Real greater(const Real& a, const Real& b) {
#ifdef __clang__
    return __builtin_ia32_maxpd512(a, b, rounding);
#else
    return __builtin_ia32_maxpd512_mask(a, b, Real{}, all, rounding);
#endif
  }

  HAWKES_TARGET_AVX512 HAWKES_INLINE static Real look_up(const std::array<double, 16>& table, const Real& position) {
    using Positions __attribute__((vector_size(64))) = long long;
    const Real low = *reinterpret_cast<const Register<8>::Unaligned*>(table.data());
    const Real high = *reinterpret_cast<const Register<8>::Unaligned*>(table.data() + 8);
#ifdef __clang__
    return __builtin_ia32_vpermi2varpd512(low, (Positions)position, high);
#else
    return __builtin_shuffle(low, high, (Positions)position);
#endif
  }
};

}  // namespace hawkes::detail
#endif
