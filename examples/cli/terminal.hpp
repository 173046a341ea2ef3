// What the command shows: results on standard output; notes, warnings and progress on standard error.
#pragma once

#include <Eigen/Core>
#include <chrono>
#include <hawkes/hawkes.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "interrupt.hpp"

namespace cli {

using Json = nlohmann::ordered_json;

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

void note(const std::string& text);
/// Shows each warning once, and keeps it for the JSON result.
void warn(const std::vector<hawkes::Warning>& warnings);
const std::vector<hawkes::Warning>& warnings_so_far();

/// Draws a bar if standard error is a terminal; if not, long work gets a line now and then. From now on, a first Ctrl-C
/// cancels the work and a second ends the program.
hawkes::ProgressCallback progress_bar();

/// For a key that the object does not have yet. Json's own [] looks through all the others first.
void add_new(Json& object, const std::string& key, Json value);
Json to_json(const hawkes::Parameters& parameters);
/// As a list of rows.
Json to_json(const Eigen::MatrixXd& matrix);
Json to_json(const Eigen::VectorXd& vector);

/// Prints `json` under --json, and otherwise `text`. Returns the exit status.
int print(const Arguments& arguments, Json json, const std::string& text);

/// For readable results: six significant digits unless more are asked for.
std::string show(double value, int digits = 6);

}  // namespace cli
