// plugin_host PLUGIN CASE: a program that knows neither hawkes nor OpenMP, and loads plugin.cpp. It needs Linux.
#include <dirent.h>
#include <dlfcn.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <thread>
#include <vector>

namespace host {

const char* path = nullptr;
void* plugin = nullptr;
void (*run_tasks)(int, std::size_t, void (*)(std::size_t)) = nullptr;
std::atomic<int> begun = 0;
std::atomic<int> last_calls = 0;

void require(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "FAILED: %s\n", claim);
  std::_Exit(1);
}

template <class Function>
Function* symbol(const char* name) {
  return reinterpret_cast<Function*>(dlsym(plugin, name));
}

void load() {
  plugin = dlopen(path, RTLD_NOW);
  require(plugin != nullptr, "the plugin loads");
  run_tasks = symbol<void(int, std::size_t, void (*)(std::size_t))>("run_tasks");
}

void unload() {
  dlclose(plugin);
  require(dlopen(path, RTLD_NOW | RTLD_NOLOAD) == nullptr, "the plugin is unloaded");
}

int count_threads() {
  DIR* const folder = opendir("/proc/self/task");
  int count = 0;
  while (const dirent* const entry = readdir(folder)) count += entry->d_name[0] == '.' ? 0 : 1;
  closedir(folder);
  return count;
}

/// Linux lists a thread for a moment after it is joined.
void require_threads(int count, const char* claim) {
  for (int tries = 0; count_threads() != count && tries < 5000; ++tries) usleep(1000);
  require(count_threads() == count, claim);
}

void wait_for_three(std::size_t /*task*/) {
  for (++begun; begun < 3;) std::this_thread::yield();
}

/// Returns only if three threads work at once.
void meet() {
  begun = 0;
  run_tasks(3, 3, wait_for_three);
}

void sum_tasks(int threads) {
  static std::atomic<std::size_t> total;
  total = 0;
  run_tasks(threads, 100, [](std::size_t k) { total += k; });
  require(total == 4950, "every task runs once");
}

void last_call() {
  sum_tasks(3);
  ++last_calls;
}

/// The workers are still spinning, or have just gone to sleep, when their code is unmapped.
void unload_often(bool own_threads) {
  for (unsigned round = 0; round < 20; ++round) {
    load();
    round % 2 == 0 ? std::thread(meet).join() : meet();
    usleep(round / 2 * 100);
    unload();
    usleep(1000);
    if (own_threads) require_threads(1, "no thread outlives the plugin");
  }
}

/// The second time, the destructor is the first to use the pool.
void work_while_unloading() {
  for (const bool used : {true, false}) {
    load();
    symbol<void(void (*)())>("call_at_unload")(last_call);
    if (used) meet();
    unload();
    require_threads(1, "no thread outlives the plugin");
  }
  require(last_calls == 2, "the destructors ran");
}

void share_among_callers() {
  load();
  std::atomic<int> finished = 0;
  std::vector<std::thread> callers;
  for (int k = 0; k < 8; ++k) {
    callers.emplace_back([&] {
      for (int round = 0; round < 50; ++round) run_tasks(8, 20, [](std::size_t /*task*/) { ++begun; });
      for (++finished; finished < 9;) usleep(100);
    });
  }
  while (finished < 8) usleep(100);
  require(begun == 8 * 50 * 20, "every task runs once");
  require_threads(1 + 8 + 7, "eight callers share seven workers");
  ++finished;
  for (std::thread& caller : callers) caller.join();
}

/// Returns from main while two threads are at work, and runs more tasks after the pool has closed.
void exit_while_busy() {
  load();
  symbol<void(void (*)())>("call_at_unload")([] {
    last_call();
    require_threads(3, "only the callers are left");
  });
  for (int k = 0; k < 2; ++k) {
    std::thread([] {
      for (;;) run_tasks(4, 50, [](std::size_t /*task*/) { ++begun; });
    }).detach();
  }
  while (begun < 5000) usleep(100);
}

/// No task ever ends, and one of the workers calls exit.
void exit_from_a_task() {
  static const std::thread::id caller = std::this_thread::get_id();
  static std::atomic<bool> chosen = false;
  load();
  run_tasks(3, 3, [](std::size_t task) {
    wait_for_three(task);
    if (std::this_thread::get_id() != caller && !chosen.exchange(true)) std::exit(0);
    for (;;) pause();
  });
}

/// Some children are born while another thread holds the pool's lock. Each leaves through exit, which closes its pool.
void fork_while_busy() {
  load();
  meet();
  std::atomic<bool> stop = false;
  std::thread busy([&] {
    while (!stop) run_tasks(3, 10, [](std::size_t /*task*/) {});
  });
  for (int round = 0; round < 10; ++round) {
    const pid_t child = fork();
    if (child == 0) {
      alarm(60);
      if (round % 2 == 0) meet();
      std::exit(0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    require(status == 0, "a forked child works and exits");
  }
  stop = true;
  busy.join();
}

int default_with(const char* threads, const char* limit = nullptr) {
  threads != nullptr ? setenv("OMP_NUM_THREADS", threads, 1) : unsetenv("OMP_NUM_THREADS");
  limit != nullptr ? setenv("OMP_THREAD_LIMIT", limit, 1) : unsetenv("OMP_THREAD_LIMIT");
  return symbol<int()>("default_threads")();
}

/// For a plugin without OpenMP.
void choose_defaults() {
  load();
  cpu_set_t cores;
  require(sched_getaffinity(0, sizeof cores, &cores) == 0, "the affinity mask is read");
  const int all = default_with(nullptr);
  require(all >= 1 && all <= CPU_COUNT(&cores), "the default is within the affinity mask");
  require(default_with("37") == 37 && default_with(" 5,2") == 5, "OMP_NUM_THREADS sets the default");
  require(default_with("37", "6") == 6, "OMP_THREAD_LIMIT bounds it");
  require(default_with("99999999999999999999") == 4096, "so does the library's limit");
  for (const char* const wrong : {"", "0", "-3", "many", "37x"})
    require(default_with(wrong) == all, "a value that is no count is ignored");
  CPU_ZERO(&cores);
  CPU_SET(static_cast<std::size_t>(sched_getcpu()), &cores);
  require(sched_setaffinity(0, sizeof cores, &cores) == 0 && default_with(nullptr) == 1, "one core gets one thread");
}

}  // namespace host

int main(int argc, char** argv) {
  host::require(argc == 3, "a plugin and a case are given");
  host::path = argv[1];
  const std::string_view name = argv[2];
  if (name == "unload" || name == "unload-bound") {
    host::unload_often(name == "unload");
  } else if (name == "destructor") {
    host::work_while_unloading();
  } else if (name == "callers") {
    host::share_among_callers();
  } else if (name == "exit") {
    host::exit_while_busy();
  } else if (name == "exit-in-task") {
    host::exit_from_a_task();
  } else if (name == "fork") {
    host::fork_while_busy();
  } else {
    host::require(name == "defaults", "the case is known");
    host::choose_defaults();
  }
  return 0;
}
