// The definitions behind read/read_windows.hpp.
#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/read/detail/on_axis.hpp"
#include "hawkes/read/read_windows.hpp"

namespace hawkes {

HAWKES_API Events read_windows(const std::string& path, const CsvResult& data, const CsvOptions& options) {
  using namespace detail;
  if (!data.events.has_sequences())
    fail({"windows for each sequence need events with sequences; name their column with `sequence`"});
  if (path == "-") fail({"the windows cannot come from standard input"});
  const auto read = [&](const char* column) {
    CsvOptions reading = options_on_axis(column, data.axis, options);
    reading.preferred.sequence = data.sequence;
    reading.sequences = Want::always;
    const CsvResult result = read_csv(path, reading);
    require_every_row(path, result, "a window");
    return result.events;
  };
  const Events starts = read("start");
  const Events ends = read("end");

  Labels sequences = data.events.sequences();
  std::unordered_map<std::string, std::size_t> known;
  for (const std::string& name : sequences.names) known.emplace(name, known.size());
  std::vector<Window> windows(sequences.names.size());
  for (std::size_t row = 0; row < starts.size(); ++row) {
    const std::string& name = starts.sequences().names[starts.sequences().codes[row]];
    const auto [entry, added] = known.try_emplace(name, known.size());
    if (added) sequences.names.push_back(name), windows.emplace_back();
    Window& window = windows[entry->second];
    if (window.start && (window.start != starts.time()[row] || window.end != ends.time()[row]))
      fail({in_quotes(path), " has two different windows for sequence ", in_quotes(name)});
    if (starts.time()[row] > ends.time()[row]) {
      fail({in_quotes(path), ": the window of sequence ", in_quotes(name), " starts at ",
            data.axis.format(starts.time()[row]), ", after its end at ", data.axis.format(ends.time()[row])});
    }
    window = {starts.time()[row], ends.time()[row]};
  }
  for (std::size_t k = 0; k < windows.size(); ++k) {
    if (!windows[k].start) fail({in_quotes(path), " has no window for sequence ", in_quotes(sequences.names[k])});
  }
  return data.events.with_sequences(std::move(sequences)).with_windows(std::move(windows));
}

}  // namespace hawkes
