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

#include "support/cases.hpp"
#include "support/files.hpp"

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

TEST_CASE("a container's quota is read from either version of control groups") {
  const auto quota = [](const std::vector<std::pair<std::string, std::string>>& files) {
    const Folder folder;
    for (const auto& [name, text] : files) {
      std::filesystem::create_directories(std::filesystem::path(folder / name).parent_path());
      (void)folder.write(name, text);
    }
    return detail::cpu_quota(folder / "").value_or(0);
  };
  const std::string own = "proc/self/cgroup";
  const std::string top = "sys/fs/cgroup/";
  CHECK(quota({}) == 0);
  CHECK(quota({{own, "0::/\n"}, {top + "cpu.max", "max 100000\n"}}) == 0);
  CHECK(quota({{own, "0::/\n"}, {top + "cpu.max", "50000 100000\n"}}) == 1);
  CHECK(quota({{own, "0::/a/b\n"}, {top + "a/b/cpu.max", "800000 100000\n"}, {top + "a/cpu.max", "250000 100000\n"}}) ==
        3);
  for (const auto& [limit, cores] : {std::pair{"400000\n", 4}, {"-1\n", 0}, {"", 0}})
    CHECK(quota({{own, "3:cpuset:/\nnonsense\n4:cpu,cpuacct:/docker/1f\n"},
                 {top + "cpu,cpuacct/cpu.cfs_quota_us", limit},
                 {top + "cpu,cpuacct/cpu.cfs_period_us", "100000\n"}}) == cores);
}
