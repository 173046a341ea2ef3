// The backend that runs on several threads.
#pragma once

#include <cstddef>
#include <optional>

#include "hawkes/backends/serial.hpp"

namespace hawkes {
namespace detail {

/// Returns the number of threads to use when `wanted` are asked for, where 0 asks for the default. Throws InvalidInput
/// if `wanted` is not from 0 to 4096.
HAWKES_API int choose_threads(int wanted);

/// Makes the default one thread, for a process that must not start any.
HAWKES_API void default_to_one_thread();

HAWKES_API void run_on_threads(int threads, std::size_t count, TaskRef task);

}  // namespace detail

/// Runs on the calling thread and a pool of workers that all callers share, and gives the same bits as Serial. It
/// follows OpenMP's settings, but has all its threads in a program that is compiled without OpenMP too.
struct OpenMp {
  /// 0 takes the default: OMP_NUM_THREADS, or the cores in the affinity mask, within a container's quota.
  int threads = 0;
  std::optional<InstructionSet> instructions = {};

  friend detail::Executor executor_of(const OpenMp& backend) {
    return {detail::choose_threads(backend.threads), detail::run_on_threads,
            detail::choose_instructions(backend.instructions)};
  }
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/backends/detail/openmp_impl.hpp"
#endif
