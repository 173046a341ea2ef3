#include "terminal.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdio>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

namespace cli {
namespace {

bool bar_shown = false;

std::vector<hawkes::Warning>& shown_warnings() {
  static std::vector<hawkes::Warning> warnings;
  return warnings;
}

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

std::string with_flags(std::string text) {
  for (std::size_t open = text.find('`'); open != std::string::npos; open = text.find('`', open + 1)) {
    const std::size_t close = text.find('`', open + 1);
    if (close == std::string::npos) break;
    std::string flag = "--" + text.substr(open + 1, close - open - 1);
    const std::size_t equals = std::min(flag.find('='), flag.size());
    std::replace(flag.begin(), flag.begin() + static_cast<std::ptrdiff_t>(equals), '_', '-');
    if (equals < flag.size()) flag[equals] = ' ';
    text.replace(open, close + 1 - open, flag);
  }
  return text;
}

void note(const std::string& text) {
  clear_bar();
  std::cerr << with_flags(text) << '\n';
}

void warn(const std::vector<hawkes::Warning>& warnings) {
  for (const hawkes::Warning& warning : warnings) {
    const auto same = [&](const hawkes::Warning& shown) {
      // The reader and the estimator both look for coarse times.
      return shown.message == warning.message || (shown.code == warning.code && shown.code == "coarse-times");
    };
    if (std::any_of(shown_warnings().begin(), shown_warnings().end(), same)) continue;
    shown_warnings().push_back(warning);
    note("warning: " + to_string(warning));
  }
}

const std::vector<hawkes::Warning>& warnings_so_far() { return shown_warnings(); }

hawkes::ProgressCallback progress_bar() {
  allow_cancelling();
  struct State {
    Stopwatch since_drawn;
    Stopwatch since_stage;
    std::string stage;
    std::size_t done_before = 0;
  };
  return [state = State{}, visible = isatty(STDERR_FILENO) != 0](const hawkes::Progress& progress) mutable {
    if (state.stage != progress.stage) state = {state.since_drawn, {}, std::string(progress.stage), progress.done};
    if (state.since_drawn.seconds() > 0.1) {
      const double steps = static_cast<double>(progress.done) - static_cast<double>(state.done_before);
      const double left = static_cast<double>(progress.total) - static_cast<double>(progress.done);
      const double seconds_left = steps > 0 ? state.since_stage.seconds() * left / steps : 0;
      if (visible) std::cerr << '\r' << progress_line(progress, seconds_left, true) << "\033[K";
      bar_shown = bar_shown || visible;
      set_activity(progress_line(progress, seconds_left, false), visible);
      state.since_drawn = {};
    }
    if (progress.stage == "sampling" || progress.stage.starts_with("epoch") ||
        (progress.stage == "backtest" && progress.done > 0))
      protect_results();
    return !interrupted();
  };
}

void add_new(Json& object, const std::string& key, Json value) {
  if (object.is_null()) object = Json::object();
  object.get_ref<Json::object_t&>().emplace_back(key, std::move(value));
}

Json to_json(const hawkes::Parameters& parameters) {
  Json json = Json::object();
  for (const auto& [name, value] : parameters) add_new(json, name, value);
  return json;
}

Json to_json(const Eigen::MatrixXd& matrix) {
  Json rows = Json::array();
  for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
    Json& row = rows.emplace_back(Json::array());
    for (Eigen::Index k = 0; k < matrix.cols(); ++k) row.push_back(matrix(j, k));
  }
  return rows;
}

Json to_json(const Eigen::VectorXd& vector) { return std::vector(vector.data(), vector.data() + vector.size()); }

int print(const Arguments& arguments, Json json, const std::string& text) {
  clear_bar();
  json["warnings"] = Json::array();
  for (const hawkes::Warning& warning : shown_warnings())
    json["warnings"].push_back({{"code", warning.code}, {"message", with_flags(to_string(warning))}});
  std::cout << (arguments.json ? json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n" : text) << std::flush;
  if (!std::cout) throw hawkes::FileError("cannot write to standard output");
  return interrupted() ? interrupted_status : 0;
}

std::string show(double value, int digits) {
  std::array<char, 40> text{};
  (void)std::snprintf(text.data(), text.size(), "%.*g", digits, value);
  return text.data();
}

}  // namespace cli
