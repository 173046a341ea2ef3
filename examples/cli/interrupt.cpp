#include "interrupt.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <hawkes/write/output_file.hpp>
#include <mutex>
#include <string_view>
#include <thread>
#include <utility>

namespace cli {
namespace {

// Most steps take far less than the first. Together they leave time to exit within two seconds.
constexpr int step_milliseconds = 500;
constexpr int task_milliseconds = 900;

std::atomic<bool> interrupt_seen = false;
std::atomic<bool> must_stop = false;
std::atomic<bool> cancellable = false;
std::atomic<bool> results_protected = false;
/// A signal handler may do almost nothing, so it wakes the watcher through this pipe.
std::array<int, 2> wake{-1, -1};

void on_interrupt(int /*signal*/) {
  const int error = errno;
  interrupt_seen = true;
  [[maybe_unused]] const ssize_t written = ::write(wake[1], "!", 1);
  errno = error;
}

void catch_interrupts() {
  // These would end the program too, with its files unfinished. One that it was started with ignored, as by nohup,
  // stays ignored.
  static const std::vector<int> caught = [] {
    std::vector<int> signals{SIGINT, SIGTERM};
    for (const int signal : {SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU}) {
      struct sigaction inherited {};
      if (::sigaction(signal, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) signals.push_back(signal);
    }
    return signals;
  }();
  for (const int signal : caught) (void)std::signal(signal, on_interrupt);
}

/// A negative time has no end.
bool interrupt_within(int milliseconds) {
  pollfd waiting{wake[0], POLLIN, 0};
  int ready = 0;
  while ((ready = ::poll(&waiting, 1, milliseconds)) < 0 && errno == EINTR) continue;
  char byte = 0;
  return ready > 0 && ::read(wake[0], &byte, 1) == 1;
}

/// Without the streams, which the main thread may be using.
void tell(std::string_view line) {
  for (const std::string_view text : {std::string_view(::isatty(STDERR_FILENO) != 0 ? "\r\033[K" : ""), line})
    [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, text.data(), text.size());
}

struct Activity {
  std::mutex mutex;
  std::string text;
  bool shown = false;
};

/// It is never destroyed, since the watcher outlives main.
Activity& activity() {
  static auto* const current = new Activity;
  return *current;
}

/// Until the first interrupt, says now and then what is being done, unless a bar has shown it meanwhile.
void report_until_interrupted() {
  for (int seconds = 0;;) {
    const int wait = seconds < 60 ? 10 : seconds < 600 ? 30 : 120;
    const auto before = std::chrono::steady_clock::now();
    if (interrupt_within(1000 * wait)) return;
    std::this_thread::sleep_until(before + std::chrono::seconds(wait));  // if the wait failed
    seconds += wait;
    const std::scoped_lock lock(activity().mutex);
    if (std::exchange(activity().shown, false)) continue;
    const std::string& text = activity().text;
    tell("hawkes: working for " + std::to_string(seconds) + " s" + (text.empty() ? "" : "; ") + text + "\n");
  }
}

void watch(const std::vector<std::string>& outputs) {
  report_until_interrupted();
  if (cancellable && !interrupt_within(step_milliseconds)) {
    must_stop = true;
    if (!interrupt_within(task_milliseconds) && results_protected) {
      tell("hawkes: keeping what was finished; interrupt again to stop at once\n");
      interrupt_within(-1);
    }
  }
  for (const std::string& path : outputs) hawkes::discard_unfinished(path);
  tell("hawkes: interrupted\n");
  std::_Exit(interrupted_status);
}

}  // namespace

void watch_for_interrupts(std::vector<std::string> outputs) {
  if (::pipe(wake.data()) != 0) throw hawkes::FileError("cannot make a pipe to watch for interrupts");
  for (const int end : wake) (void)::fcntl(end, F_SETFD, FD_CLOEXEC);
  std::thread(watch, std::move(outputs)).detach();
  catch_interrupts();
}

void allow_cancelling() {
  cancellable = true;
  catch_interrupts();  // an OpenCL compiler may have put in its own handlers
}

void set_activity(std::string text, bool shown) {
  const std::scoped_lock lock(activity().mutex);
  activity().text = std::move(text);
  activity().shown = activity().shown || shown;
}

void protect_results() { results_protected = true; }
bool interrupted() { return interrupt_seen; }
const std::atomic<bool>* stop_flag() { return &must_stop; }

}  // namespace cli
