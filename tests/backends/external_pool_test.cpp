// The backend that borrows the threads of the program's own pool.
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "support/cases.hpp"

namespace {

using PoolJob = std::function<void()>;

/// Its destructor runs the jobs that are left.
class HandMadePool {
 public:
  explicit HandMadePool(int workers) {
    for (int k = 0; k < workers; ++k) threads_.emplace_back([this] { work(); });
  }
  ~HandMadePool() {
    post(nullptr);
    for (std::thread& thread : threads_) thread.join();
  }

  void post(PoolJob job) {
    const std::scoped_lock hold(mutex_);
    jobs_.push_back(std::move(job));
    posted_.notify_all();
  }

  ExternalPool backend(int threads) {
    return {[this](PoolJob job) { post(std::move(job)); }, threads};
  }

 private:
  void work() {
    for (;;) {
      std::unique_lock hold(mutex_);
      posted_.wait(hold, [this] { return !jobs_.empty(); });
      if (!jobs_.front()) return;
      const PoolJob job = std::move(jobs_.front());
      jobs_.pop_front();
      hold.unlock();
      job();
    }
  }

  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<PoolJob> jobs_;
  std::vector<std::thread> threads_;
};

std::size_t sum_of_task_numbers(const detail::Executor& executor) {
  std::atomic<std::size_t> total = 0;
  executor.for_each(10, [&](std::size_t k) { executor.for_each(10, [&](std::size_t l) { total += 10 * k + l; }); });
  return total;
}

}  // namespace

static_assert(detail::HostBackend<ExternalPool>);

TEST_CASE("a fit and a forecast on the program's own pool have the bits of serial ones") {
  const Events events = spatial_events(700);
  const auto results = [&](const Fitted& fitted, const AnyBackend& backend) {
    std::vector<double> numbers = numbers_of(fitted.parameters());
    numbers.push_back(forecast(fitted, {.horizon = 10, .paths = 50}, backend).total.mean());
    return numbers;
  };
  std::atomic<int> submitted = 0;
  const Fitted outlives_pool = [&] {
    HandMadePool pool(2);
    return fit(spatial_model, events, {},
               ExternalPool{[&](PoolJob job) { ++submitted, pool.post(std::move(job)); }, 3});
  }();
  CHECK(submitted > 0);
  HandMadePool pool(2);
  const std::vector<double> serial = results(fit(spatial_model, events, {}, Serial{}), Serial{});
  CHECK(all_finite(serial));
  CHECK(results(outlives_pool, Interruptible{pool.backend(3)}) == serial);
}

TEST_CASE("the workers of the program's own pool join in, and their errors reach the caller") {
  HandMadePool pool(2);
  const detail::Executor executor = executor_of(pool.backend(3));
  for (int round = 0; round < 20; ++round) {
    std::atomic<int> begun = 0;
    CHECK_ERROR(InvalidInput, "task 1", executor.for_each(3, [&](std::size_t k) {
      for (++begun; begun < 3;) std::this_thread::yield();
      if (k > 0) throw InvalidInput("task " + std::to_string(k));
    }));
  }
}

TEST_CASE("work that is started from every worker of the program's own pool finishes") {
  for (const int workers : {1, 3}) {
    std::atomic<int> right = 0;
    {
      HandMadePool pool(workers);
      const detail::Executor executor = executor_of(pool.backend(4));
      std::atomic<int> finished = 0;
      for (int k = 0; k < 30; ++k)
        pool.post([&] { right += sum_of_task_numbers(executor) == 4950 ? 1 : 0, ++finished; });
      while (finished < 30) std::this_thread::yield();
    }
    CHECK(right == 30);
  }
}

TEST_CASE("the program's own pool may run a job at once, late or never") {
  CHECK(sum_of_task_numbers(executor_of(ExternalPool{[](const PoolJob& job) { job(); }, 4})) == 4950);

  std::vector<PoolJob> held;
  {
    const detail::Executor executor =
        executor_of(ExternalPool{[&](PoolJob job) { held.push_back(std::move(job)); }, 4});
    for (int round = 0; round < 10; ++round) CHECK(sum_of_task_numbers(executor) == 4950);
    CHECK(held.size() == 3);
    // Jobs that were dropped are replaced.
    held.clear();
    CHECK(sum_of_task_numbers(executor) == 4950);
    CHECK(held.size() == 3);
  }
  for (const PoolJob& job : held) job();
}

TEST_CASE("a pool that is missing or refuses a job gives an error") {
  CHECK_ERROR(InvalidInput, "needs a submit function", executor_of(ExternalPool{}));
  CHECK_ERROR(InvalidInput, "threads must be from 0", executor_of(ExternalPool{[](const PoolJob& /*job*/) {}, -1}));
  bool closed = true;
  const auto submit = [&](const PoolJob& job) { closed ? throw std::length_error("the pool is closed") : job(); };
  const detail::Executor executor = executor_of(ExternalPool{submit, 2});
  CHECK_THROWS_AS(sum_of_task_numbers(executor), std::length_error);
  closed = false;
  CHECK(sum_of_task_numbers(executor) == 4950);
}
