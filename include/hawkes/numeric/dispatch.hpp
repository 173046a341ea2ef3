// Run-time choice of the instruction set, so that a program built with plain -O2 still gets wide vectors.
#pragma once

#include <string_view>

#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes {

/// The vector instructions that the loops use, the narrowest first.
enum class InstructionSet { portable, avx2, avx512 };

/// Its name, as the command prints it.
constexpr std::string_view to_string(InstructionSet set) {
  return set == InstructionSet::avx512 ? "avx512" : set == InstructionSet::avx2 ? "avx2" : "portable";
}

/// The widest set that both this processor and this build can run.
HAWKES_API InstructionSet best_instruction_set();

namespace detail {

/// A generic lambda whose template argument is the number of doubles in a register.
template <class Loop>
concept VectorLoop = requires(const Loop& loop) {
  loop.template operator()<2>();
};

template <VectorLoop Loop>
__attribute__((noinline)) void run_portable(const Loop& loop) {
  loop.template operator()<2>();
}

#ifdef HAWKES_X86_DISPATCH
template <VectorLoop Loop>
HAWKES_TARGET_AVX2 __attribute__((flatten)) void run_avx2(const Loop& loop) {
  loop.template operator()<4>();
}

// Without min_vector_width, Clang may split a 512-bit operation in two.
template <VectorLoop Loop>
#if defined(__clang__)
__attribute__((min_vector_width(512)))
#endif
HAWKES_TARGET_AVX512 __attribute__((flatten)) void
run_avx512(const Loop& loop) {
  loop.template operator()<8>();
}
#endif

/// Runs `loop`, which must be marked HAWKES_LOOP, compiled for `set`.
template <VectorLoop Loop>
void vectorised([[maybe_unused]] InstructionSet set, const Loop& loop) {
#ifdef HAWKES_X86_DISPATCH
  if (set == InstructionSet::avx512) return run_avx512(loop);
  if (set == InstructionSet::avx2) return run_avx2(loop);
#endif
  run_portable(loop);
}

}  // namespace detail
}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/numeric/detail/dispatch_impl.hpp"
#endif
