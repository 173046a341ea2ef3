// The backend that runs on several threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <optional>

#include "hawkes/backends/detail/cpu_quota.hpp"
#include "hawkes/backends/detail/crew.hpp"
#include "hawkes/backends/serial.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace hawkes {

/// Gives the same bits as Serial. In a program compiled without OpenMP it has one thread, and asking for more is an
/// error.
struct OpenMp {
  /// 0 takes OpenMP's default: OMP_NUM_THREADS, or the cores in the affinity mask, within a container's quota.
  int threads = 0;
  std::optional<InstructionSet> instructions = {};

  friend detail::Executor executor_of(const OpenMp& backend) {
    detail::require_between("threads", backend.threads, 0, 4096);
    const InstructionSet set = detail::choose_instructions(backend.instructions);
#ifdef _OPENMP
    return {std::min(backend.threads > 0 ? backend.threads : default_threads(), omp_get_thread_limit()), run, set};
#else
    if (backend.threads > 1)
      detail::fail({backend.threads, " threads need OpenMP, and this program was built without it"});
    return {1, nullptr, set};
#endif
  }

#ifdef _OPENMP
 private:
  static int default_threads() {
    static const std::optional<int> quota = detail::cpu_quota();
    const int threads = omp_get_max_threads();
    const bool chosen = std::getenv("OMP_NUM_THREADS") != nullptr || threads != omp_get_num_procs();
    return chosen ? threads : std::min(threads, quota.value_or(threads));
  }

  /// Only OpenMP's own threads follow the user's places, and its rules for nesting.
  static void run(int team_size, std::size_t count, detail::TaskRef task) {
    detail::TaskQueue tasks(count, task);
    if (omp_get_proc_bind() != omp_proc_bind_false || omp_in_parallel() != 0) {
#pragma omp parallel num_threads(team_size)
      tasks.serve();
    } else {
      detail::Crew::run(std::min(count, static_cast<std::size_t>(team_size)), tasks);
    }
    tasks.rethrow();
  }
#endif
};

}  // namespace hawkes
