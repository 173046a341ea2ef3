// What the library needs from the compiler.
#pragma once

#if !defined(__GNUC__)
#error "hawkes needs the vector extensions of GCC or Clang"
#endif
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(__ASSOCIATIVE_MATH__)
#error "hawkes gives wrong results under -ffast-math or -Ofast: its exp, log and sums rely on IEEE arithmetic"
#endif

#include "hawkes/numeric/detail/strict_math.hpp"
#include "hawkes/version.hpp"

// A loop is compiled for an instruction set only as far as its callees are inlined into it. Clang flattens one level
// of calls, so each level asks again. Unoptimised builds run the portable path and inline nothing.
// HAWKES_CHECK_LOOPS is for sanitizers. It keeps the loops of every width at any level of optimisation, but forces no
// inlining, so that they are cheap to compile. They are still correct, since packs pass through memory.
#if defined(__OPTIMIZE__) && !defined(HAWKES_CHECK_LOOPS)
#define HAWKES_INLINE __attribute__((always_inline)) inline
#define HAWKES_LOOP __attribute__((always_inline, flatten))
#define HAWKES_UNROLL _Pragma("GCC unroll 32")
#else
#define HAWKES_INLINE inline
#define HAWKES_LOOP
#define HAWKES_UNROLL
#endif

// Clang fuses a product and a sum from different functions only on request.
#if defined(__clang__)
#define HAWKES_CONTRACT _Pragma("clang fp contract(fast)")
#else
#define HAWKES_CONTRACT
#endif

// GCC for Windows spills wide registers with aligned moves to a stack that it has not aligned (its bug 54412).
#if defined(__x86_64__) && (defined(__OPTIMIZE__) || defined(HAWKES_CHECK_LOOPS)) && !defined(HAWKES_PORTABLE_ONLY) && \
    (defined(__clang__) || !(defined(_WIN32) || defined(__CYGWIN__)))
#define HAWKES_X86_DISPATCH 1
#define HAWKES_TARGET_AVX2 __attribute__((target("avx2,fma")))
#define HAWKES_TARGET_AVX512 __attribute__((target("avx512f,avx512dq,avx2,fma")))
#else
#define HAWKES_TARGET_AVX2
#define HAWKES_TARGET_AVX512
#endif

// Marks a function that hawkes::compiled builds once. Its definition is in a header named *_impl.hpp, which a program
// that uses the headers alone gets as well.
#ifdef HAWKES_COMPILED
#define HAWKES_API
#else
#define HAWKES_API inline
#endif
