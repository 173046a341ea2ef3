// A small part of a long sequence that stands for all of it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"

namespace hawkes::detail {

/// `count` stretches of `length` scored events, spread evenly from the start of a catalogue's one sequence to its end.
/// Each is a sequence with its own window, after up to `history` earlier events. Empty if ties leave one no time.
inline std::optional<Events> stretches_of(const Events& events, const Catalogue& catalogue, std::size_t count,
                                          std::size_t length, std::size_t history) {
  const Segment& whole = catalogue.segments[0];
  std::vector<std::size_t> positions;
  std::vector<Window> windows;
  Labels labels;
  for (std::uint32_t s = 0; s < count; ++s) {
    const std::size_t first = whole.scored + s * (catalogue.scored - length) / std::max<std::size_t>(1, count - 1);
    const double start = s == 0 ? whole.start_time : catalogue.t[first];
    const double end = catalogue.t[first + length - 1];
    if (!(end > catalogue.t[first + length / 2])) return std::nullopt;
    const std::size_t begin = catalogue.first_from(0, first, catalogue.t[first - std::min(first, history)]);
    positions.insert(positions.end(), catalogue.origin.data() + begin,
                     catalogue.origin.data() + catalogue.first_after(first, whole.end, end));
    windows.push_back({start, end});
    labels.names.push_back(concat({s}));
    labels.codes.resize(positions.size(), s);
  }
  return events.select(positions).with_sequences(std::move(labels)).with_windows(std::move(windows));
}

}  // namespace hawkes::detail
