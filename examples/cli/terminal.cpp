#include "terminal.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <hawkes/spec/records.hpp>
#include <hawkes/write/json.hpp>
#include <iostream>
#include <string>
#include <utility>

#include "flags.hpp"
#include "interrupt.hpp"

namespace cli {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point then) { return std::chrono::duration<double>(Clock::now() - then).count(); }

constexpr const char* warning_prefix = "warning: ";
bool bar_shown = false;

void clear_bar() {
  if (std::exchange(bar_shown, false)) std::cerr << "\r\033[K";
}

std::string progress_line(const hawkes::Progress& progress, double seconds_left, bool with_bar) {
  constexpr std::size_t width = 30;
  std::string line(progress.stage);
  if (progress.total == 0) return line + ": step " + std::to_string(progress.done);
  const std::size_t filled = std::min(width, width * progress.done / progress.total);
  line += with_bar ? " [" + std::string(filled, '#') + std::string(width - filled, '.') + "] " : ": ";
  line += std::to_string(100 * progress.done / progress.total) + "%";
  return seconds_left > 1 ? line + ", " + std::to_string(static_cast<long>(seconds_left)) + " s left" : line;
}

}  // namespace

void note(const std::string& text) {
  clear_bar();
  std::cerr << with_flags(text) << '\n';
}

void warn(const hawkes::Warning& warning) { note(to_string(warning).insert(0, warning_prefix)); }

hawkes::ProgressCallback progress_bar() {
  struct State {
    Clock::time_point drawn = Clock::now();
    Clock::time_point stage_began;
    std::string stage;
    std::size_t done_before = 0;
  };
  return [state = State{}, visible = isatty(STDERR_FILENO) != 0](const hawkes::Progress& progress) mutable {
    if (state.stage != progress.stage) {
      allow_cancelling();
      state = {state.drawn, Clock::now(), std::string(progress.stage), progress.done};
    }
    if (seconds_since(state.drawn) > 0.1) {
      const double steps = static_cast<double>(progress.done) - static_cast<double>(state.done_before);
      const double left = static_cast<double>(progress.total) - static_cast<double>(progress.done);
      const double seconds_left = steps > 0 ? seconds_since(state.stage_began) * left / steps : 0;
      if (visible) std::cerr << '\r' << progress_line(progress, seconds_left, true) << "\033[K";
      bar_shown = bar_shown || visible;
      set_activity(progress_line(progress, seconds_left, false), visible);
      state.drawn = Clock::now();
    }
    if (progress.stage == "sampling" || progress.stage.starts_with("epoch") ||
        (progress.stage == "backtest" && progress.done > 0))
      protect_results();
    return !interrupted();
  };
}

void print(hawkes::Analysis& analysis, bool json) {
  clear_bar();
  hawkes::Record& warnings = analysis.record["warnings"] = hawkes::Record::List();
  for (const hawkes::Warning& warning : analysis.warnings)
    warnings.push_back(record_of(warning))["message"] = with_flags(to_string(warning));
  std::cout << (json ? to_json(analysis.record) + "\n" : analysis.text) << std::flush;
  if (!std::cout) throw hawkes::FileError("cannot write to standard output");
}

}  // namespace cli
