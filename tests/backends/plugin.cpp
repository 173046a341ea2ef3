// A plugin that runs tasks on the default backend, for plugin_host.cpp.
#include <cstddef>

#include <hawkes/backends/openmp.hpp>

namespace {

/// It is made before the thread pool, and so is destroyed after the pool has closed.
struct LastCall {
  void (*function)() = nullptr;
  ~LastCall() {
    if (function != nullptr) function();
  }
} last_call;

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void run_tasks(int threads, std::size_t count, void (*task)(std::size_t)) {
  executor_of(hawkes::OpenMp{threads}).for_each(count, task);
}

int default_threads() { return executor_of(hawkes::OpenMp{}).threads; }

void call_at_unload(void (*function)()) { last_call.function = function; }
}
#pragma GCC visibility pop
