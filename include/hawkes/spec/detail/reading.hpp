// From the options for reading to events and their window.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/read/read_csv.hpp"
#include "hawkes/read/read_windows.hpp"
#include "hawkes/spec/detail/context.hpp"

namespace hawkes::detail::spec {

inline std::optional<TimeUnit> parse_unit(const std::string& name) {
  const auto* const found = std::find(time_unit_names.begin(), time_unit_names.end(), name);
  if (found == time_unit_names.end()) return std::nullopt;
  return static_cast<TimeUnit>(found - time_unit_names.begin());
}

inline CsvOptions reading_options(const Arguments& a) {
  CsvOptions options{a.time, a.x, a.y, a.mark, a.sequence, a.type, a.clock};
  options.time_unit = parse_unit(a.time_unit);
  options.epoch = parse_unit(a.epoch);
  options.plain_times = a.epoch == "none";
  options.rebase = true;
  if (!a.date_order.empty())
    options.date_order = a.date_order == "day-first" ? DateOrder::day_first : DateOrder::month_first;
  const std::string delimiter = a.delimiter == "tab" || a.delimiter == "\\t" ? "\t"
                                : a.delimiter == "space"                     ? " "
                                                                             : a.delimiter;
  if (delimiter.size() > 1) fail({"`delimiter` must be one character, tab or space, but is ", in_quotes(delimiter)});
  options.delimiter = delimiter[0];
  if (!a.decimal.empty()) options.decimal = a.decimal == "comma" || a.decimal == "," ? ',' : '.';
  if (a.no_header) options.header = false;
  options.project = a.project;
  options.count = a.count;
  return options;
}

/// Makes dates count in the unit that a saved model was fitted in. `source` names that model in an error.
inline void use_saved_unit(const TimeAxis& saved, CsvOptions& reading, const std::string& source) {
  if (!saved.unit) return;
  if (reading.time_unit && reading.time_unit != saved.unit)
    fail({source, " counts time in ", to_string(*saved.unit), ", not ", to_string(*reading.time_unit)});
  reading.time_unit = saved.unit;
}

/// Reads a file of events, and passes on what was read and any warnings.
inline CsvResult read_events(Context& context, const std::string& path, const CsvOptions& options) {
  CsvResult data = read_csv(path, options);
  context.note("read " + data.description);
  // Resampling and the method of moments both allow for coarse times.
  if (context.arguments.time_precision.value_or(0) > 0 || context.arguments.method == "moments")
    drop_warning(data.warnings, "coarse-times");
  context.add_warnings(data.warnings);
  return data;
}

/// Presents events that a program gave as if they had been read. They must have whatever `options` insists on.
inline CsvResult as_if_read(const Events& events, const CsvOptions& options) {
  const auto require = [&](Want want, bool present, const char* what) {
    if (want == Want::always && !present) fail({"this analysis needs ", what, ", but the events have none"});
  };
  require(options.places, events.has_places(), "places");
  require(options.marks, events.empty() || !events.marks().empty(), "marks");
  require(options.types, events.has_types(), "types");
  CsvResult data;
  data.events = events;
  data.rows.resize(events.size());
  std::iota(data.rows.begin(), data.rows.end(), std::size_t{1});
  data.axis = events.frame().axis;
  data.description = concat({events.size(), " events"});
  data.time = concat({"time"}), data.x = concat({"x"}), data.y = concat({"y"});
  return data;
}

/// Returns the events of the analysis itself, with the windows of their sequences.
inline CsvResult own_events(Context& context, const CsvOptions& options) {
  if (context.options.events) return as_if_read(*context.options.events, options);
  const Arguments& a = context.arguments;
  CsvResult data = read_events(context, a.file, options);
  if (!a.windows.empty()) data.events = read_windows(a.windows, data, options);
  return data;
}

inline std::optional<double> parse_time(const std::string& text, const CsvResult& data) {
  return text.empty() ? std::nullopt : std::optional(data.axis.parse(text));
}

inline Window window_of(const Arguments& a, const CsvResult& data) {
  Window window = data.watched;
  // The events of the last period are moved up to this much later.
  if (window.end) *window.end += a.time_precision.value_or(0);
  if (!a.start.empty()) window.start = data.axis.parse(a.start);
  if (!a.end.empty()) window.end = data.axis.parse(a.end);
  return window;
}

}  // namespace hawkes::detail::spec
