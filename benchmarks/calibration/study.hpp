// What the parts of the calibration study share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <hawkes/hawkes.hpp>

namespace study {

using namespace hawkes;

struct Settings {
  std::string filter;    ///< Only rows whose name holds this are run.
  std::size_t sets = 0;  ///< Data sets in a row; 0 takes each row's own number.
  std::uint64_t seed = 0;
  bool verbose = false;  ///< Print each data set that counts against the library.
};

/// How often each thing happened.
using Tally = std::map<std::string, double>;

/// Adds up `trial(seed)` over data sets, on all cores. The key "sets" is their number.
inline Tally repeat(const Settings& settings, std::size_t sets, const std::function<Tally(std::uint64_t)>& trial) {
  std::vector<Tally> each(settings.sets > 0 ? settings.sets : sets);
  executor_of(OpenMp{}).for_each(each.size(), [&](std::size_t k) { each[k] = trial(1000000 * settings.seed + k); });
  Tally total{{"sets", static_cast<double>(each.size())}};
  for (const Tally& tally : each) {
    for (const auto& [key, count] : tally) total[key] += count;
  }
  return total;
}

inline bool wanted(const Settings& settings, const std::string& name) {
  return name.find(settings.filter) != std::string::npos;
}

inline std::string percent(double count, double total) {
  return total > 0 ? detail::format_fixed(100 * count / total, 1) : "";
}

/// One row of a Markdown table, as soon as it is known.
inline void print_row(const std::vector<std::string>& cells) {
  std::cout << "| " << detail::join(cells, " | ") << " |" << std::endl;
}

inline void print_heading(const std::vector<std::string>& cells) {
  std::cout << '\n';
  print_row(cells);
  std::cout << '|' << detail::join(std::vector<std::string>(cells.size(), "---"), "|") << "|\n";
}

inline AnyModel in_time(const std::string& temporal, const std::string& background = "constant") {
  return make_model({background, temporal, "none", {}, {}});
}

inline Events floored(const Events& events, double step) {
  std::vector<double> times;
  for (const double time : events.time()) times.push_back(step * std::floor(time / step));
  return events.with_times(std::move(times));
}

void study_flexible(const Settings& settings);
void study_intervals(const Settings& settings);
void study_quakes(const Settings& settings);
void study_regions(const Settings& settings);
void study_starts(const Settings& settings);
void study_types(const Settings& settings);
void study_warnings(const Settings& settings);

}  // namespace study
