// The tasks that callers offer, and the way in which other threads join in.
#pragma once

#include <atomic>
#include <chrono>
#include <concepts>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

#include "hawkes/core/detail/executor.hpp"

namespace hawkes::detail {

/// Tasks that any number of threads take in order.
class TaskQueue {
 public:
  TaskQueue(std::size_t count, TaskRef task) : task_(task), failed_(count) {}

  /// Whether this thread is running a task of some queue.
  static bool& in_task() {
    thread_local bool inside = false;
    return inside;
  }

  /// Runs tasks until none is left, or `*stop` is set. After an exception no later task begins.
  void serve(const std::atomic<bool>* stop = nullptr) noexcept {
    const bool outer = std::exchange(in_task(), true);
    while (stop == nullptr || !*stop) {
      const std::size_t k = next_++;
      if (k >= failed_) break;
      try {
        task_(k);
      } catch (...) {
        // Keeping that of the lowest task matches a serial run.
        const std::scoped_lock hold(mutex_);
        if (k < failed_) error_ = std::current_exception(), failed_ = k;
      }
    }
    in_task() = outer;
  }

  /// Call it once every thread has left `serve`.
  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  TaskRef task_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> failed_;
  std::mutex mutex_;
  std::exception_ptr error_;
};

/// Where any number of callers meet the workers of one pool. A caller starts on its tasks at once, and waits only for
/// workers that have joined in, so it finishes even if no worker ever comes.
class PoolState {
 public:
  using Lock = std::unique_lock<std::mutex>;

  std::mutex mutex;
  std::condition_variable finished;  ///< Signalled when the last worker leaves a job.
  std::atomic<bool> closed = false;  ///< Workers then leave after their current task.
  std::size_t busy = 0;              ///< The workers that are in a job. It is guarded by the mutex.

  /// Runs the tasks with up to `workers` other threads, which `recruit` must ask to call `help`. If `recruit` throws,
  /// no further task begins here. The tasks of a task stay on its thread.
  template <std::invocable Recruit>
  void run(std::size_t workers, TaskQueue& tasks, const Recruit& recruit) {
    if (TaskQueue::in_task()) return tasks.serve();
    Job job(*this, tasks, workers);
    recruit();
    tasks.serve();
  }

  /// Works on open jobs, the one with the fewest workers first, until there is none. `hold` has locked the mutex.
  void help(Lock& hold) {
    while (!closed) {
      Job* chosen = nullptr;
      for (Job* job = jobs_; job != nullptr; job = job->next) {
        if (job->working < job->wanted && (chosen == nullptr || job->working <= chosen->working)) chosen = job;
      }
      if (chosen == nullptr) return;
      ++chosen->working, ++busy;
      hold.unlock();
      chosen->tasks.serve(&closed);
      hold.lock();
      chosen->wanted = 0;
      --busy;
      if (--chosen->working == 0) finished.notify_all();
    }
  }

  /// Waking a thread takes longer than most gaps between two jobs, so it first watches, yielding to any other work.
  template <std::predicate Ready>
  static void await(Lock& hold, std::condition_variable& signal, const Ready& ready) {
    using Clock = std::chrono::steady_clock;
    if (ready()) return;
    hold.unlock();
    for (const auto end = Clock::now() + std::chrono::microseconds(500); !ready() && Clock::now() < end;)
      std::this_thread::yield();
    hold.lock();
    signal.wait(hold, ready);
  }

 private:
  /// One caller's tasks. It is listed while it exists, and its destructor waits for its workers.
  struct Job {
    PoolState& state;
    TaskQueue& tasks;
    // These change under the mutex. `working` may be watched without it.
    std::size_t wanted;
    std::atomic<std::size_t> working = 0;
    Job* next = nullptr;

    Job(PoolState& shared, TaskQueue& queue, std::size_t workers) : state(shared), tasks(queue), wanted(workers) {
      const Lock hold(state.mutex);
      next = std::exchange(state.jobs_, this);
    }
    Job(const Job&) = delete;
    Job& operator=(const Job&) = delete;
    ~Job() {
      Lock hold(state.mutex);
      Job** link = &state.jobs_;
      while (*link != this) link = &(*link)->next;
      *link = next;
      await(hold, state.finished, [this] { return working == 0; });
    }
  };

  Job* jobs_ = nullptr;  ///< The newest first.
};

}  // namespace hawkes::detail
