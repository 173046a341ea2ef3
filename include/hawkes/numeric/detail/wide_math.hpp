// exp and log for AVX-512, which can split a number and look it up in a table of 16 in one instruction each. Short
// polynomials then do, and the logarithm needs no division.
#pragma once

#include "hawkes/numeric/detail/pack.hpp"

#ifdef HAWKES_X86_DISPATCH
#include <immintrin.h>

#include <array>
#include <numbers>

namespace hawkes::detail {

// The forms with a mask are used throughout, since GCC 12 warns falsely of the others.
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
    const __m512d positive = _mm512_maskz_max_pd(all, _mm512_setzero_pd(), x);
    const __m512d m = _mm512_maskz_getmant_pd(all, positive, _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_zero);
    const __m512d n = _mm512_maskz_getexp_pd(all, positive) - _mm512_maskz_getexp_pd(all, m);
    const __m512d position = m * 20.0 + 0x1.8p52;
    const __m512d inverse = look_up(inverses, position);
    __m512d r = _mm512_fmsub_pd(m, inverse, _mm512_set1_pd(1));
    if (less_one != nullptr)
      r = _mm512_mask_mov_pd(r, _mm512_cmp_pd_mask(n, _mm512_setzero_pd(), _CMP_EQ_OQ),
                             _mm512_fmadd_pd(*less_one, inverse, inverse - 1.0));
    // A Chebyshev fit of (log(1 + r) - r) / r² on |r| <= 1 / 30.
    __m512d p = r * 0.11131339276925563 + -0.12522250546281202;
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
    const __m512d x = _mm512_maskz_min_pd(all, _mm512_set1_pd(709), argument);
    // Adding 1.5 · 2^48 rounds to a sixteenth, and leaves their number in the lowest bits.
    const __m512d position = x * std::numbers::log2e + 0x1.8p48;
    const __m512d n = position - 0x1.8p48;
    const __m512d r = x - n * std::numbers::ln2;
    // A Chebyshev fit of (exp(r) - 1 - r) / r² on |r| <= log(2) / 32.
    __m512d p = r * 0.0013889034348599464 + 0.008333449701253456;
    p = p * r + 0.04166666666496045;
    p = p * r + 0.1666666666530169;
    p = p * r + 0.5;
    const __m512d root = look_up(roots, position);
    out = _mm512_maskz_scalef_pd(_mm512_cmp_pd_mask(x, _mm512_set1_pd(-708.39), _CMP_NLT_UQ),
                                 root * (p * (r * r) + r) + root, n);
  }

 private:
  static constexpr __mmask8 all = 255;

  HAWKES_TARGET_AVX512 HAWKES_INLINE static __m512d look_up(const std::array<double, 16>& table,
                                                            const __m512d& position) {
    return _mm512_permutex2var_pd(_mm512_loadu_pd(table.data()), _mm512_castpd_si512(position),
                                  _mm512_loadu_pd(table.data() + 8));
  }
};

}  // namespace hawkes::detail
#endif
