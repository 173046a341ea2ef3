#include "reading.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "commands.hpp"

namespace cli {
namespace {

std::optional<hawkes::TimeUnit> parse_unit(const std::string& name) {
  const auto* const found = std::find(hawkes::time_unit_names.begin(), hawkes::time_unit_names.end(), name);
  if (found == hawkes::time_unit_names.end()) return std::nullopt;
  return static_cast<hawkes::TimeUnit>(found - hawkes::time_unit_names.begin());
}

}  // namespace

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::string in_lower_case(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::vector<double> parse_numbers(const std::string& text, std::size_t count, const std::string& form) {
  std::vector<double> numbers;
  for (const std::string& part : split(text, ',')) numbers.push_back(parse_number(part, form));
  if (numbers.size() != count) throw hawkes::InvalidInput("'" + text + "' does not have the form " + form);
  return numbers;
}

double parse_number(const std::string& text, const std::string& what) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0') throw hawkes::InvalidInput(what + " needs a number, but has '" + text + "'");
  return value;
}

hawkes::Parameters parse_assignments(const std::vector<std::string>& assignments) {
  hawkes::Parameters parameters;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.rfind('=');
    if (equals == std::string::npos)
      throw hawkes::InvalidInput("'" + assignment + "' does not have the form NAME=VALUE");
    const std::string name = assignment.substr(0, equals);
    parameters.set(name, parse_number(assignment.substr(equals + 1), name));
  }
  return parameters;
}

std::optional<double> total_of_terms(const hawkes::Parameters& parameters) {
  std::optional<double> total;
  for (const auto& [name, value] : parameters) {
    if (name.starts_with("branching_ratio_")) total = total.value_or(0) + value;
  }
  return total;
}

hawkes::CsvOptions reading_options(const Arguments& a) {
  hawkes::CsvOptions options{a.time, a.x, a.y, a.mark, a.sequence, a.type, a.clock};
  options.time_unit = parse_unit(a.time_unit);
  options.epoch = parse_unit(a.epoch);
  options.plain_times = a.epoch == "none";
  options.rebase = true;
  if (!a.date_order.empty())
    options.date_order = a.date_order == "day-first" ? hawkes::DateOrder::day_first : hawkes::DateOrder::month_first;
  const std::string delimiter = a.delimiter == "tab" || a.delimiter == "\\t" ? "\t"
                                : a.delimiter == "space"                     ? " "
                                                                             : a.delimiter;
  if (delimiter.size() > 1)
    throw hawkes::InvalidInput("--delimiter must be one character, tab or space, but is '" + delimiter + "'");
  options.delimiter = delimiter[0];
  if (!a.decimal.empty()) options.decimal = a.decimal == "comma" || a.decimal == "," ? ',' : '.';
  if (a.no_header) options.header = false;
  options.project = a.project;
  options.count = a.count;
  return options;
}

void use_saved_unit(const hawkes::TimeAxis& saved, hawkes::CsvOptions& reading, const std::string& source) {
  if (!saved.unit) return;
  if (reading.time_unit && reading.time_unit != saved.unit)
    throw hawkes::InvalidInput(source + " counts time in " + std::string(to_string(*saved.unit)) + ", not " +
                               std::string(to_string(*reading.time_unit)));
  reading.time_unit = saved.unit;
}

hawkes::CsvResult read_events(const Arguments& a, const std::string& path, const hawkes::CsvOptions& options) {
  hawkes::CsvResult data = hawkes::read_csv(path, options);
  note("read " + data.description);
  // These two deal with coarse times already.
  if (a.time_precision.value_or(0) > 0 || a.method == "moments")
    std::erase_if(data.warnings, [](const hawkes::Warning& warning) { return warning.code == "coarse-times"; });
  warn(data.warnings);
  return data;
}

hawkes::CsvResult read_own_events(const Arguments& a, const hawkes::CsvOptions& options) {
  hawkes::CsvResult data = read_events(a, a.file, options);
  if (!a.windows.empty()) data.events = hawkes::read_windows(a.windows, data, options);
  return data;
}

hawkes::AnyBackend make_backend(const Arguments& a) {
  if (a.backend == "opencl") return hawkes::Interruptible{opencl_backend(a), stop_flag()};
  if (!a.devices.empty() || !a.precision.empty() || a.device_speedup)
    throw hawkes::InvalidInput("--devices, --precision and --device-speedup need --backend opencl");
  if (a.backend == "serial") return hawkes::Interruptible{hawkes::Serial{}, stop_flag()};
  return hawkes::Interruptible{hawkes::OpenMp{a.threads}, stop_flag()};
}

hawkes::Window make_window(const Arguments& a, const hawkes::CsvResult& data) {
  const hawkes::TimeAxis& axis = data.axis;
  hawkes::Window window = data.watched;
  // The events of the last period are moved up to this much later.
  if (window.end) *window.end += a.time_precision.value_or(0);
  if (!a.start.empty()) window.start = axis.parse(a.start);
  if (!a.end.empty()) window.end = axis.parse(a.end);
  return window;
}

}  // namespace cli
