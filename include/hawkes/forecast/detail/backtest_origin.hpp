// What a backtest knows at one origin, and what it then has to predict.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"

namespace hawkes::detail {

/// A sequence takes part at an origin only if it is known to exist by then: it has had an event, or it has a stated
/// start before the end of the horizon. Stated windows count as known in advance, so they set each sequence's exposure.
struct BacktestOrigin {
  double time;
  Events events;  ///< Those of the sequences that take part, at all times.
  /// Positions in the whole catalogue: the events up to the origin, those of them that a fit scores, and the events in
  /// the horizon.
  std::vector<Index> known = {};
  std::vector<Index> trained = {};
  std::vector<Index> held_out = {};
  double time_before = 0;  ///< The time observed up to the origin, summed over the sequences.
  double time_ahead = 0;   ///< The same within the horizon.

  /// `whole` is the catalogue of `all` in `window`. With `needs_first`, a sequence must have had an event.
  BacktestOrigin(const Events& all, const Catalogue& whole, const Window& window, bool needs_first, double origin,
                 double horizon)
      : time(origin), events(all) {
    std::vector<Index> taking_part;
    const Window open;
    for (Index s = 0; s < whole.segments.size(); ++s) {
      const Segment& segment = whole.segments[s];
      const Window& own = all.windows().empty() ? open : all.windows()[s];
      const std::size_t seen = whole.first_after(segment.begin, segment.end, origin);
      const bool announced = (window.start || own.start) && !needs_first && segment.start_time < origin + horizon;
      if (whole.segments.size() > 1 && seen == segment.begin && !announced) continue;
      taking_part.push_back(s);
      const std::size_t last = whole.first_after(segment.begin, segment.end, origin + horizon);
      for (auto i = static_cast<Index>(segment.begin); i < last; ++i) {
        if (i < seen) known.push_back(i);
        if (i >= segment.scored) (i < seen ? trained : held_out).push_back(i);
      }
      const double end = own.end.value_or(std::numeric_limits<double>::infinity());
      time_before += std::max(0.0, std::min(origin, end) - segment.start_time);
      time_ahead += std::max(0.0, std::min(horizon, end - origin) - std::max(0.0, segment.start_time - origin));
    }
    if (taking_part.size() < whole.segments.size()) events = of_sequences(all, taking_part);
  }

 private:
  /// Returns the events of these sequences, with no trace of the others.
  static Events of_sequences(const Events& all, const std::vector<Index>& chosen) {
    std::vector<std::optional<std::uint32_t>> codes(all.sequences().names.size());
    Labels labels;
    std::vector<Window> windows;
    for (const Index s : chosen) {
      codes[s] = static_cast<std::uint32_t>(labels.names.size());
      labels.names.push_back(all.sequences().names[s]);
      if (!all.windows().empty()) windows.push_back(all.windows()[s]);
    }
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (const auto code = codes[all.sequences().codes[i]]) positions.push_back(i), labels.codes.push_back(*code);
    }
    const Events kept = all.select(positions).with_sequences(std::move(labels));
    return windows.empty() ? kept : kept.with_windows(std::move(windows));
  }
};

}  // namespace hawkes::detail
