// exp and log in OpenCL C, with the polynomials of numeric/detail/pack_math.hpp. PoCL's own take three times as long.
#pragma once

#include <string_view>

namespace hawkes::detail::cl {

inline constexpr std::string_view program_math = R"(
#if WIDTH == 1
#define VECTOR(type) type
#else
#define VECTOR(type) JOIN(type, WIDTH)
#endif
#define AS_REAL JOIN(as_, VECTOR(SCALAR))
#define INLINE __attribute__((always_inline))

#if MIXED
#define AS_BITS JOIN(as_, VECTOR(uint))
// Results below 1e-37 are 0, and those above 1e38 infinite.
INLINE real real_exp(real argument) {
  const real x = argument < -86.0f ? (real)(-88.0f) : argument;
  const real shifted = x * 1.44269504f + 12583039.0f, n = shifted - 12583039.0f;
  const real r = x - n * 0.693359375f + n * 2.12194440e-4f, r2 = r * r;
  const real odd = (r2 * 1.98412698e-4f + 8.33333333e-3f) * r2 + 0.166666667f;
  const real even = (r2 * 1.38888889e-3f + 4.16666667e-2f) * r2 + 0.5f;
  const real power = AS_REAL(AS_BITS(shifted) << 23);
  return x > 88.0f ? (real)(INFINITY) : power * ((odd * r + even) * r2 + r) + power;
}
#define real_log log
#define real_log1p log1p
#else
#define AS_BITS JOIN(as_, VECTOR(ulong))
// Results below 2e-308 are 0. It stops growing at 8e307, which the engine takes as an overflow.
INLINE real real_exp(real argument) {
  const real capped = argument > 709.0 ? (real)(709.0) : argument, x = capped < -709.0 ? (real)(-709.0) : capped;
  const real shifted = x * M_LOG2E + 6755399441056767.0, r = x - (shifted - 6755399441056767.0) * M_LN2, r2 = r * r;
  const real odd = (((r2 * 2.510038549551032e-08 + 2.7557268459997064e-06) * r2 + 0.00019841269863053618) * r2 +
                    0.008333333333330062) * r2 + 0.16666666666666669;
  const real even = (((r2 * 2.7620088445409746e-07 + 2.4801521295954376e-05) * r2 + 0.0013888888917213717) * r2 +
                     0.04166666666662413) * r2 + 0.5000000000000001;
  const real power = AS_REAL(AS_BITS(shifted) << 52);
  return power * ((odd * r + even) * r2 + r) + power;
}
INLINE real log_corrected(real x, real correction) {
  const VECTOR(ulong) moved = AS_BITS(x) + (0x3ff0000000000000UL - 0x3fe6a09e667f3bcdUL);
  const real n = AS_REAL((moved >> 52) + 0x4330000000000000UL) - 4503599627371519.0;
  const real f = AS_REAL((moved & 0xfffffffffffffUL) + 0x3fe6a09e667f3bcdUL) - 1.0;
  const real s = f / (f + 2.0), z = s * s, z2 = z * z;
  const real odd = (z2 * 0.15331710618210773 + 0.22222211130259878) * z2 + 0.39999999999899444;
  const real even = ((z2 * 0.14616585424888623 + 0.18182889455674947) * z2 + 0.2857142862600327) * z2 + 0.666666666666667;
  const real value = n * M_LN2 + (f - (s * (f - z * (odd * z + even)) - correction));
  return x < DBL_MIN ? (real)(-(double)INFINITY) : x <= DBL_MAX ? value : x;
}
INLINE real real_log(real x) { return log_corrected(x, ZERO); }
INLINE real real_log1p(real x) {
  const real sum = x + 1.0;
  return log_corrected(sum, x * x < 1.0 ? (x - (sum - 1.0)) * (1.0 - 0.5 * x) : ZERO);
}
#endif
)";

}  // namespace hawkes::detail::cl
