// The one operation that the CPU algorithms need from a backend: run some independent tasks.
#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <memory>
#include <span>

#include "hawkes/core/detail/devices.hpp"
#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/dispatch.hpp"

namespace hawkes::detail {

/// A reference to a callable that takes a task number.
class TaskRef {
 public:
  template <std::invocable<std::size_t> F>
  explicit TaskRef(const F& task)
      : task_(&task), call_([](const void* erased, std::size_t k) { (*static_cast<const F*>(erased))(k); }) {}

  void operator()(std::size_t k) const { call_(task_, k); }

 private:
  const void* task_;
  void (*call_)(const void*, std::size_t);
};

/// Numbers that every process of a team must have alike.
struct Agreed {
  const char* what;
  std::span<const double> numbers;
};

/// Processes that share one sum, all making the same calls. Each does the tasks that it owns.
struct Team {
  std::size_t rank = 0;
  std::size_t size = 1;
  /// Leaves every process with the bitwise or of all their bytes: their results, if each has zeros for the others'.
  Function<void(void* data, std::size_t bytes)> merge = {};
  /// Fails on every process, naming the first item that differs, unless all give the same numbers.
  Function<void(std::initializer_list<Agreed>)> compare = {};

  void agree(std::initializer_list<Agreed> items) const {
    if (size > 1) compare(items);
  }

  [[nodiscard]] bool owns(std::size_t task) const { return task % size == rank; }
};

/// Algorithms cut their work into tasks without looking at `threads`, and combine results in task order, so that
/// results do not depend on it.
struct Executor {
  int threads = 1;
  Function<void(int threads, std::size_t count, TaskRef task)> run_parallel = nullptr;
  InstructionSet instructions = best_instruction_set();
  std::shared_ptr<Devices> devices = {};  ///< If given, sums over pairs of events run there.
  Team team = {};
  const std::atomic<bool>* interrupt = nullptr;  ///< Once it is set, the next task throws Cancelled.

  /// Tasks start in order, so put long ones first. The first exception is thrown again here.
  template <std::invocable<std::size_t> F>
  void for_each(std::size_t count, const F& task) const {
    run(count, TaskRef(task));
  }

  /// Calls `task(begin, end)` on consecutive ranges of `grain` items.
  template <std::invocable<std::size_t, std::size_t> F>
  void for_ranges(std::size_t count, std::size_t grain, const F& task) const {
    for_each((count + grain - 1) / grain, [&](std::size_t k) { task(k * grain, std::min(count, (k + 1) * grain)); });
  }

  /// For a task that is long.
  void stop_if_interrupted() const {
    if (interrupt != nullptr && *interrupt) fail<Cancelled>({"the work was interrupted"});
  }

 private:
  __attribute__((noinline)) void run(std::size_t count, TaskRef task) const {
    const auto watched = [&](std::size_t k) {
      stop_if_interrupted();
      task(k);
    };
    if (threads > 1 && count > 1) return run_parallel(threads, count, TaskRef(watched));
    for (std::size_t k = 0; k < count; ++k) watched(k);
  }
};

}  // namespace hawkes::detail
