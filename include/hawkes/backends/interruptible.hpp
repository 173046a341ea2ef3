// A backend that can be stopped in the middle of an evaluation.
#pragma once

#include <atomic>

#include "hawkes/backends/any_backend.hpp"

namespace hawkes {

/// A progress callback is asked only between steps, and one step on many events can take minutes. Work on this backend
/// stops soon after another thread sets `*flag`, which must outlive it. Samplers, forecasts, backtests and neural
/// training then return what they had finished, and anything else throws Cancelled. A sum that is running on a device
/// is finished first.
struct Interruptible {
  AnyBackend backend = {};
  const std::atomic<bool>* flag = nullptr;

  friend detail::Executor executor_of(const Interruptible& watched) {
    detail::Executor executor = executor_of(watched.backend);
    if (executor.team.size > 1) detail::fail({"ranks that share a sum cannot be interrupted one at a time"});
    executor.interrupt = watched.flag;
    return executor;
  }
};

}  // namespace hawkes
