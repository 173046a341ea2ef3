// The library's own threads, which all callers share, and which give way to other programs when they have no tasks.
#pragma once

#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <new>
#include <system_error>
#include <thread>
#include <vector>

#include "hawkes/backends/detail/pool_state.hpp"
#include "hawkes/core/detail/windows.hpp"

// Each shared library has its own pool, since the workers run that library's code and must end before it is unloaded.
#ifdef _WIN32
#define HAWKES_LOCAL
#else
#define HAWKES_LOCAL __attribute__((visibility("hidden")))
#endif

namespace hawkes::detail {

/// An OpenMP region cannot end until all its threads have had a core, and they spin while they wait, which only the
/// environment can change. Two programs on the same cores then take several times as long, so this pool is used
/// instead. It has as many workers as the largest request so far.
///
/// The pool is closed at exit or unloading, but never destroyed. Callers that come later, from static destructors or
/// from threads that are still running, do their tasks alone.
class HAWKES_LOCAL ThreadPool {
 public:
  /// Runs the tasks on this thread and up to `workers` others.
  static void run(std::size_t workers, TaskQueue& tasks) {
    ThreadPool& pool = of_this_process();
    pool.state_.run(workers, tasks, [&] { pool.wake(workers); });
  }

 private:
  using Lock = PoolState::Lock;

  /// A forked child has none of its parent's workers, and may have inherited a locked mutex. It therefore builds a new
  /// pool over the old one.
  static ThreadPool& of_this_process() {
    alignas(ThreadPool) static constinit std::array<std::byte, sizeof(ThreadPool)> storage{};
    static constinit std::atomic<long> owner = 0;  // negative while that process is building the pool
    const long self = ::getpid();
    for (long seen = owner; seen != self; seen = owner) {
      if (seen != -self && owner.compare_exchange_strong(seen, -self)) {
        new (storage.data()) ThreadPool;
        owner = self;
      } else {
        std::this_thread::yield();
      }
    }
    return *std::launder(reinterpret_cast<ThreadPool*>(storage.data()));
  }

  void wake(std::size_t workers) {
    {
      const Lock hold(state_.mutex);
      if (state_.closed) return;
      if (threads_.size() < workers) grow(workers);
      ++round_;
    }
    posted_.notify_all();
  }

  /// Where the system refuses a thread, fewer do the work.
  void grow(std::size_t workers) {
#ifdef _WIN32
    // A DLL's destructors hold the loader's lock, which a thread needs in order to end. The DLL stays loaded instead.
    windows::keep_loaded(this);
#else
    static const struct Closer {
      ~Closer() { of_this_process().close(); }
    } closer;
#endif
    try {
      while (threads_.size() < workers) threads_.emplace_back([this] { work(); });
    } catch (const std::system_error&) {
    }
  }

  void work() {
    Lock hold(state_.mutex);
    while (!state_.closed) {
      state_.help(hold);
      PoolState::await(hold, posted_, [this, seen = round_.load()] { return round_ != seen || state_.closed; });
    }
  }

  /// A worker can be busy here only at exit, since a library must not be unloaded during a call. Its task may be a
  /// whole Markov chain, or may itself have called exit, so after a short wait the workers are left to the system.
  void close() {
    Lock hold(state_.mutex);
    state_.closed = true;
    posted_.notify_all();
    const bool idle = state_.finished.wait_for(hold, std::chrono::seconds(1), [this] { return state_.busy == 0; });
    std::vector<std::thread> threads;
    threads.swap(threads_);
    hold.unlock();
    for (std::thread& thread : threads) idle ? thread.join() : thread.detach();
  }

  PoolState state_;
  std::condition_variable posted_;
  std::atomic<std::size_t> round_ = 0;  ///< Counts the jobs. It changes under the mutex, and may be watched without it.
  std::vector<std::thread> threads_;
};

}  // namespace hawkes::detail

#undef HAWKES_LOCAL
