// Threads that help the calling one with its tasks, and give way to other programs when they have none.
#pragma once

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <concepts>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "hawkes/core/detail/executor.hpp"

namespace hawkes::detail {

/// Tasks that any number of threads take in order.
class TaskQueue {
 public:
  TaskQueue(std::size_t count, TaskRef task) : task_(task), failed_(count) {}

  /// Until none is left. After an exception no later task begins.
  void serve() noexcept {
    for (std::size_t k = next_++; k < failed_; k = next_++) {
      try {
        task_(k);
      } catch (...) {
        // Keeping that of the lowest task matches a serial run.
        const std::scoped_lock hold(mutex_);
        if (k < failed_) error_ = std::current_exception(), failed_ = k;
      }
    }
  }

  /// Once every thread has left `serve`.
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

/// An OpenMP region cannot end until all its threads have had a core, and they spin while they wait, which only the
/// environment can change. Two programs on the same cores then take several times as long. Here the caller starts at
/// once, and waits only for helpers that have joined in.
class Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  /// Helpers are not joined, as a forked child has none.
  ~Crew() {
    if (process_ == getpid()) post(nullptr, 0, true);
  }

  /// Each calling thread has its own helpers. Tasks of a task stay on its thread.
  static void run(std::size_t threads, TaskQueue& tasks) {
    if (in_task()) return tasks.serve();
    thread_local Crew crew;
    // A forked child's board still counts its parent's helpers as waiting, and would wait for them in turn.
    if (const pid_t process = getpid(); std::exchange(crew.process_, process) != process)
      crew.board_ = std::make_shared<Board>(), crew.helpers_ = 0;
    crew.hire(threads - 1);
    in_task() = true;
    crew.post(&tasks, threads - 1);
    tasks.serve();
    in_task() = false;
    Board& board = *crew.board_;
    std::unique_lock hold(board.mutex);
    board.tasks = nullptr;
    await(hold, board.finished, [&] { return board.working == 0; });
  }

 private:
  struct Board {
    std::mutex mutex;
    std::condition_variable posted, finished;
    TaskQueue* tasks = nullptr;
    std::size_t wanted = 0;  ///< The helpers with a lower number join in.
    bool closed = false;
    // These change under the mutex, and may be watched without it.
    std::atomic<std::size_t> round = 0, working = 0;
  };

  static bool& in_task() {
    thread_local bool inside = false;
    return inside;
  }

  /// Waking a thread takes longer than most gaps between two rounds, so it first watches, yielding to any other work.
  template <std::predicate Ready>
  static void await(std::unique_lock<std::mutex>& hold, std::condition_variable& signal, const Ready& ready) {
    using Clock = std::chrono::steady_clock;
    hold.unlock();
    for (const auto end = Clock::now() + std::chrono::microseconds(500); !ready() && Clock::now() < end;)
      std::this_thread::yield();
    hold.lock();
    signal.wait(hold, ready);
  }

  static void help(Board& board, std::size_t number) {
    in_task() = true;
    std::unique_lock hold(board.mutex);
    for (std::size_t seen = 0; !board.closed;) {
      await(hold, board.posted, [&] { return board.round != seen; });
      seen = board.round;
      if (board.tasks == nullptr || number >= board.wanted) continue;
      TaskQueue& tasks = *board.tasks;
      ++board.working;
      hold.unlock();
      tasks.serve();
      hold.lock();
      if (--board.working == 0) board.finished.notify_one();
    }
  }

  /// Where the system refuses a thread, fewer do the work.
  void hire(std::size_t count) {
    try {
      for (; helpers_ < count; ++helpers_)
        std::thread([board = board_, number = helpers_] { help(*board, number); }).detach();
    } catch (const std::system_error&) {
    }
  }

  void post(TaskQueue* tasks, std::size_t wanted, bool closed = false) {
    {
      const std::scoped_lock hold(board_->mutex);
      board_->tasks = tasks;
      board_->wanted = wanted;
      board_->closed = closed;
      ++board_->round;
    }
    board_->posted.notify_all();
  }

  std::shared_ptr<Board> board_ = std::make_shared<Board>();
  std::size_t helpers_ = 0;
  pid_t process_ = getpid();
};

}  // namespace hawkes::detail
