// The backend that runs on several threads.
#pragma once

#include <cstddef>
#include <exception>
#include <optional>

#include "hawkes/backends/serial.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace hawkes {

/// Gives the same bits as Serial. In a program compiled without OpenMP it has one thread, and asking for more is an
/// error.
struct OpenMp {
  int threads = 0;  ///< 0 takes OpenMP's own default, which OMP_NUM_THREADS sets.
  std::optional<InstructionSet> instructions = {};

  friend detail::Executor executor_of(const OpenMp& backend) {
    detail::require_between("threads", backend.threads, 0, 4096);
    const InstructionSet set = detail::choose_instructions(backend.instructions);
#ifdef _OPENMP
    return {backend.threads > 0 ? backend.threads : omp_get_max_threads(), run, set};
#else
    if (backend.threads > 1)
      detail::fail({backend.threads, " threads need OpenMP, and this program was built without it"});
    return {1, nullptr, set};
#endif
  }

#ifdef _OPENMP
 private:
  static void run(int team_size, std::size_t count, detail::TaskRef task) {
    // An exception may not leave a parallel region. Keeping that of the lowest task matches a serial run.
    std::exception_ptr error;
    std::size_t failed = count;
#pragma omp parallel for schedule(dynamic) num_threads(team_size)
    for (std::size_t k = 0; k < count; ++k) {
      std::size_t first_failed = 0;
#pragma omp atomic read
      first_failed = failed;
      if (k > first_failed) continue;
      try {
        task(k);
      } catch (...) {
#pragma omp critical(hawkes_task_error)
        if (k < failed) {
          error = std::current_exception();
#pragma omp atomic write
          failed = k;
        }
      }
    }
    if (error) std::rethrow_exception(error);
  }
#endif
};

}  // namespace hawkes
