// The definition behind numeric/dispatch.hpp. In hawkes::compiled it answers for the library's loops, which are
// optimised even when the program is not.
#pragma once

#include "hawkes/numeric/dispatch.hpp"

namespace hawkes {

HAWKES_API InstructionSet best_instruction_set() {
#ifdef HAWKES_X86_DISPATCH
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) return InstructionSet::avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return InstructionSet::avx2;
#endif
  return InstructionSet::portable;
}

}  // namespace hawkes
