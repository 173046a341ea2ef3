#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <filesystem>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/cpu_quota.hpp"
#include "support/cases.hpp"
#include "support/files.hpp"
#include "support/pages.hpp"

TEST_CASE("threads do not change a single bit, and instruction sets only the last ones") {
  const Events events = untidy_events(9000);
  for (const ModelChoice& choice : {ModelChoice{"smooth-time", "exponential", "gaussian", {}, {}},
                                    {"constant", "power-law", "none", {}, {}},
                                    {"constant", "weibull", "gaussian", {true, true}, {}}}) {
    const AnyModel model = make_model(choice);
    const Parameters values =
        some_values(model.parameters()).with({{"time_scale", choice.temporal == "weibull" ? 0.05 : 10}});
    const Derivatives serial = Likelihood(model, events, Serial{}).derivatives(values);
    const Derivatives parallel = Likelihood(model, events, two_threads()).derivatives(values);
    CHECK(serial.value == parallel.value);
    CHECK((serial.hessian == parallel.hessian));
    for (const InstructionSet set : runnable_instruction_sets()) {
      const Derivatives other = Likelihood(model, events, Serial{set}).derivatives(values);
      CHECK_THAT(other.value, WithinRel(serial.value, 1e-12));
      CHECK(relative_distance(other.hessian, serial.hessian) < 1e-10);
    }
  }
}

TEST_CASE("an error in a task reaches the caller") {
  const auto task = [](std::size_t k) {
    if (k >= 40) throw InvalidInput("task " + std::to_string(k));
  };
  CHECK_ERROR(InvalidInput, "task 40", executor_of(two_threads()).for_each(100, task));
  CHECK_ERROR(InvalidInput, "threads must be from 0", executor_of(OpenMp{-1}));
}

TEST_CASE("every task runs once, within tasks, from several callers, and after helpers have slept") {
  const detail::Executor executor = executor_of(two_threads());
  std::atomic<std::size_t> wrong = 0;
  const auto rounds = [&] {
    for (std::size_t round = 0; round < 600; ++round) {
      std::vector<int> visits(round % 7 * 3);
      executor.for_each(round % 7,
                        [&](std::size_t k) { executor.for_each(3, [&](std::size_t l) { ++visits[3 * k + l]; }); });
      wrong += visits == std::vector<int>(visits.size(), 1) ? 0 : 1;
      if (round % 100 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  };
  std::thread other(rounds);
  rounds();
  other.join();
  CHECK(wrong == 0);
}

TEST_CASE("a helper does join in") {
  const detail::Executor executor = executor_of(two_threads());
  for (int round = 0; round < 3; ++round) {
    // Each task waits for the other to begin.
    std::atomic<int> begun = 0;
    executor.for_each(2, [&](std::size_t /*task*/) {
      for (++begun; begun < executor.threads;) std::this_thread::yield();
    });
    CHECK(begun == 2);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

TEST_CASE("a forked child has helpers of its own") {
  const auto meet = [](int threads) {
    std::atomic<int> begun = 0;
    executor_of(OpenMp{threads}).for_each(static_cast<std::size_t>(threads), [&](std::size_t /*task*/) {
      for (++begun; begun < threads;) std::this_thread::yield();
    });
  };
  meet(2);
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    meet(3);
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

TEST_CASE("a caller finishes while another holds its workers") {
  std::atomic<int> begun = 0;
  std::atomic<bool> released = false;
  std::thread holder([&] {
    executor_of(OpenMp{2}).for_each(50, [&](std::size_t /*task*/) {
      for (++begun; !released;) std::this_thread::yield();
    });
  });
  while (begun < 2) std::this_thread::yield();
  std::atomic<std::size_t> total = 0;
  executor_of(OpenMp{2}).for_each(100, [&](std::size_t k) { total += k; });
  // A job never gets more threads than it asked for, though the pool may have more.
  CHECK(begun == 2);
  released = true;
  holder.join();
  CHECK(total == 4950);
}

TEST_CASE("no thread-local object has a destructor, and no thread of the library is detached while it can be joined") {
  // Such an object keeps a plugin loaded, and is dead by the time that a static destructor runs a fit.
  std::vector<std::string> uses;
  for (const auto& [name, text] : project_sources("include/hawkes")) {
    for (const std::string& type : all_between(text, "thread_local ", " ")) {
      if (type != "bool") uses.push_back(name);
    }
    if (text.find(".detach()") != std::string::npos) uses.push_back(name);
  }
  CHECK(uses == std::vector<std::string>{"backends/detail/thread_pool.hpp"});
}

TEST_CASE("a container's quota is read from either version of control groups, wherever they are mounted") {
  using Files = std::vector<std::pair<std::string, std::string>>;
  const auto quota = [](const std::string& groups, const std::string& mounts, Files files) {
    const Folder folder;
    files.insert(files.end(), {{"proc/self/cgroup", groups}, {"proc/self/mountinfo", mounts}});
    for (const auto& [name, text] : files) {
      std::filesystem::create_directories(std::filesystem::path(folder / name).parent_path());
      (void)folder.write(name, text);
    }
    return detail::cpu_quota(folder / "").value_or(0);
  };
  CHECK(!detail::cpu_quota("/no such folder"));
  CHECK(quota("", "", {}) == 0);

  const std::string unified = "1 0 8:1 / / rw - ext4 /dev/a rw\n\nbad\n9 1 0:2 / /g rw shared:4 - cgroup2 none rw\n";
  CHECK(quota("0::/\n", unified, {{"g/cpu.max", "max 100000\n"}}) == 0);
  CHECK(quota("0::/\n", unified, {{"g/cpu.max", "50000 100000\n"}}) == 1);
  CHECK(quota("0::/\n", unified, {{"g/cpu.max", "50000 0\n"}}) == 0);
  CHECK(quota("0::/a/b:c", unified, {{"g/a/b:c/cpu.max", "800000 100000\n"}}) == 8);
  CHECK(quota("0::/a/b\n", unified, {{"g/a/b/cpu.max", "800000 100000\n"}, {"g/a/cpu.max", "250000 100000\n"}}) == 3);
  CHECK(quota("0::/\n", "9 1 0:2 / /my\\040g rw - cgroup2 none rw", {{"my g/cpu.max", "2 1"}}) == 2);

  // The controllers are listed in another order than the folder's name has them.
  const std::string groups = "3:cpuset:/\nnonsense\n4:cpuacct,cpu:/docker/1f\n0::/\n";
  const auto mounted_from = [&](const std::string& top) {
    return unified + "7 1 0:3 / /set rw - cgroup cgroup rw,cpuset\n8 1 0:4 " + top +
           " /cpu,cpuacct rw - cgroup cgroup rw,cpuacct,cpu\n";
  };
  const auto limit = [](const std::string& group, const std::string& microseconds) {
    return Files{{"cpu,cpuacct" + group + "/cpu.cfs_quota_us", microseconds},
                 {"cpu,cpuacct" + group + "/cpu.cfs_period_us", "100000\n"},
                 {"set/cpu.cfs_quota_us", "1"},
                 {"set/cpu.cfs_period_us", "1"}};
  };
  for (const auto& [microseconds, cores] : {std::pair{"400000\n", 4}, {"-1\n", 0}, {"", 0}}) {
    CHECK(quota(groups, mounted_from("/"), limit("/docker/1f", microseconds)) == cores);
    CHECK(quota(groups, mounted_from("/docker"), limit("/1f", microseconds)) == cores);
    CHECK(quota(groups, mounted_from("/docker/1f"), limit("", microseconds)) == cores);
  }
  CHECK(quota(groups, mounted_from("/docker/1"), limit("", "400000\n")) == 0);
}
