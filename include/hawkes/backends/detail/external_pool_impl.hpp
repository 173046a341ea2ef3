// The definitions behind backends/external_pool.hpp.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

#include "hawkes/backends/detail/pool_state.hpp"
#include "hawkes/backends/external_pool.hpp"

namespace hawkes {
namespace detail {

/// What the copies of one ExternalPool's executor share with the jobs that they have submitted.
struct BorrowedWorkers {
  PoolState state;
  std::atomic<std::size_t> queued = 0;  ///< The jobs that have neither begun nor been dropped.
};

/// A job in the user's queue. It helps whichever callers there are when it begins, so a pool that is busy with other
/// work never holds more than a few of these.
class QueuedHelper {
 public:
  explicit QueuedHelper(std::shared_ptr<BorrowedWorkers> workers) : workers_(std::move(workers)) { ++workers_->queued; }
  QueuedHelper(const QueuedHelper&) = delete;
  QueuedHelper& operator=(const QueuedHelper&) = delete;
  ~QueuedHelper() { leave_queue(); }

  void help() {
    leave_queue();
    PoolState::Lock hold(workers_->state.mutex);
    workers_->state.help(hold);
  }

 private:
  void leave_queue() {
    if (in_queue_.exchange(false)) --workers_->queued;
  }

  std::shared_ptr<BorrowedWorkers> workers_;
  std::atomic<bool> in_queue_ = true;
};

}  // namespace detail

HAWKES_API detail::Executor ExternalPool::executor() const {
  using namespace detail;
  if (!submit) fail({"an ExternalPool needs a submit function, but it is empty"});
  auto run = [queue = submit, workers = std::make_shared<BorrowedWorkers>()](int most, std::size_t count,
                                                                             TaskRef task) {
    TaskQueue tasks(count, task);
    const std::size_t wanted = std::min(count, static_cast<std::size_t>(most)) - 1;
    workers->state.run(wanted, tasks, [&] {
      for (std::size_t k = workers->queued; k < wanted; ++k)
        queue([helper = std::make_shared<QueuedHelper>(workers)] { helper->help(); });
    });
    tasks.rethrow();
  };
  return {choose_threads(threads), std::move(run), choose_instructions(instructions)};
}

}  // namespace hawkes
