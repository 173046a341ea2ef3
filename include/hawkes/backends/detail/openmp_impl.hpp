// The definitions behind backends/openmp.hpp.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <thread>

#include "hawkes/backends/detail/cpu_quota.hpp"
#include "hawkes/backends/detail/thread_pool.hpp"
#include "hawkes/backends/openmp.hpp"

#ifdef __linux__
#include <sched.h>
#endif
#ifdef _OPENMP
#include <omp.h>
#if defined(__ELF__) && defined(__PIC__) && !defined(__PIE__)
#define HAWKES_MAY_BE_UNLOADED
#include <dlfcn.h>
#endif
#endif

namespace hawkes::detail {

inline constexpr int most_threads = 4096;

/// Returns the first count in one of OpenMP's variables. As in OpenMP, a value that is no count is ignored, and gives
/// 0.
inline int threads_in_environment(const char* name) {
  const char* const text = std::getenv(name);
  if (text == nullptr) return 0;
  char* rest = nullptr;
  const long count = std::strtol(text, &rest, 10);
  while (*rest == ' ') ++rest;
  return *rest == '\0' || *rest == ',' ? static_cast<int>(std::clamp<long>(count, 0, most_threads)) : 0;
}

inline int within_quota(int cores) {
#ifdef __linux__
  // A guarded static could be left locked in a forked child.
  static constinit std::atomic<int> quota = 0;
  if (quota == 0) quota = cpu_quota().value_or(most_threads);
  return std::min(cores, quota.load());
#else
  return cores;
#endif
}

#ifdef _OPENMP

inline int thread_limit() { return omp_get_thread_limit(); }

inline int default_threads() {
  const int threads = omp_get_max_threads();
  const bool chosen = threads_in_environment("OMP_NUM_THREADS") > 0 || threads != omp_get_num_procs();
  return chosen ? threads : within_quota(threads);
}

HAWKES_API void default_to_one_thread() { omp_set_num_threads(1); }

/// OpenMP's threads outlive a region and cannot be joined, so its runtime must not be unloaded with a plugin.
inline void keep_openmp_loaded() {
#ifdef HAWKES_MAY_BE_UNLOADED
  Dl_info runtime{};
  if (::dladdr(reinterpret_cast<void*>(&omp_get_num_procs), &runtime) != 0)
    (void)::dlopen(runtime.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
#elif defined(_WIN32)
  windows::keep_loaded(&most_threads);
#endif
}

/// Only OpenMP's own threads follow the user's places, and its rules for nesting. A forked child must do without them,
/// since GCC's runtime would wait for the threads that the parent had.
inline bool needs_openmp_team() {
  if (omp_get_proc_bind() == omp_proc_bind_false && omp_in_parallel() == 0) return false;
  static constinit std::atomic<long> first_user = 0;
  const long self = ::getpid();
  if (long none = 0; first_user.compare_exchange_strong(none, self)) keep_openmp_loaded();
  return first_user == self || omp_in_parallel() != 0;
}

#else

inline constinit std::atomic<bool> one_thread_by_default = false;

inline int thread_limit() {
  const int limit = threads_in_environment("OMP_THREAD_LIMIT");
  return limit > 0 ? limit : most_threads;
}

inline int default_threads() {
  if (one_thread_by_default) return 1;
  if (const int chosen = threads_in_environment("OMP_NUM_THREADS"); chosen > 0) return chosen;
#ifdef __linux__
  // One cpu_set_t holds 1024 processors, and the call fails on a machine that has more.
  if (std::array<cpu_set_t, 16> mask{}; ::sched_getaffinity(0, sizeof mask, mask.data()) == 0)
    return within_quota(CPU_COUNT_S(sizeof mask, mask.data()));
#endif
  return within_quota(std::max(1, static_cast<int>(std::thread::hardware_concurrency())));
}

HAWKES_API void default_to_one_thread() { one_thread_by_default = true; }

#endif

HAWKES_API int choose_threads(int wanted) {
  require_between("threads", wanted, 0, most_threads);
  return std::min(wanted > 0 ? wanted : default_threads(), thread_limit());
}

HAWKES_API void run_on_threads(int threads, std::size_t count, TaskRef task) {
  TaskQueue tasks(count, task);
#ifdef _OPENMP
  if (needs_openmp_team()) {
#pragma omp parallel num_threads(threads)
    tasks.serve();
    return tasks.rethrow();
  }
#endif
  ThreadPool::run(std::min(count, static_cast<std::size_t>(threads)) - 1, tasks);
  tasks.rethrow();
}

}  // namespace hawkes::detail

#undef HAWKES_MAY_BE_UNLOADED
