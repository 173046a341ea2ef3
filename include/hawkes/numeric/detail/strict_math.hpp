// Refuses the parts of fast-math that Clang turns on without defining a macro.
#pragma once

#if defined(__clang__)
#if defined(__x86_64__)
// Clang allows this only where it may not reorder or approximate arithmetic, and shows the line if it refuses.
#pragma float_control(push)
#pragma float_control(except, on)  // hawkes gives wrong results under -funsafe-math-optimizations and its parts
#pragma float_control(pop)
#endif

#if __has_attribute(error) && defined(__OPTIMIZE__)
namespace hawkes::detail {

__attribute__((error("hawkes gives wrong results under any part of -ffast-math: it relies on IEEE arithmetic"))) void
refuse_fast_math();

/// It is never called. For an unknown number, the optimiser can settle these only by assuming that there is no NaN, no
/// infinity or no rounding. Each file has its own copy, since each has its own flags.
__attribute__((used)) static void probe_arithmetic(double x) {
  const bool unmoved =
      __builtin_bit_cast(unsigned long long, (x + 0x1p52) - 0x1p52) == __builtin_bit_cast(unsigned long long, x);
  const bool undefined = __builtin_isnan(x);
  const bool infinite = __builtin_isinf(x);
  if (__builtin_constant_p(unmoved) || __builtin_constant_p(undefined) || __builtin_constant_p(infinite))
    refuse_fast_math();
}

}  // namespace hawkes::detail
#endif
#endif
