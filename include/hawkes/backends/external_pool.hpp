// The backend that runs on the program's own thread pool.
#pragma once

#include <functional>
#include <optional>

#include "hawkes/backends/any_backend.hpp"

namespace hawkes {

/// Runs on the calling thread and the workers of a pool that the program owns, and starts no thread. It gives the same
/// bits as Serial, and an exception in a task is thrown to the caller.
///
/// The calling thread starts on the tasks at once, and waits only for workers that have joined in. Work therefore
/// finishes even if the pool is full, or the caller is its only worker. Using the backend throws InvalidInput if
/// `submit` is empty.
struct ExternalPool {
  /// Queues a job on the pool, without waiting for it or for room. It may be called from several threads at once, and
  /// for as long as an object that was made with this backend is used. A job never throws. It may run at any later time
  /// or be dropped, and returns at once if there is no work. An exception from `submit` reaches the caller.
  std::function<void(std::function<void()> job)> submit = {};
  /// The most threads that work on one call, counting the calling thread. 0 takes the default of OpenMp.
  int threads = 0;
  std::optional<InstructionSet> instructions = {};  ///< The best available unless given.

  friend detail::Executor executor_of(const ExternalPool& backend) { return backend.executor(); }

 private:
  [[nodiscard]] HAWKES_API detail::Executor executor() const;
};

namespace detail {

template <>
inline constexpr bool runs_on_host<ExternalPool> = true;

}  // namespace detail
}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/backends/detail/external_pool_impl.hpp"
#endif
