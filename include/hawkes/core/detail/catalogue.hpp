// Events as the engines need them: by sequence, in time order, and cut to the window.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/core/covariates.hpp"
#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/core/window.hpp"
#include "hawkes/geometry/boundary.hpp"
#include "hawkes/geometry/detail/outline.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/pack.hpp"

namespace hawkes::detail {

/// One sequence: events from `begin` to `end`, of which those before `scored` are history.
struct Segment {
  std::size_t begin = 0;
  std::size_t scored = 0;
  std::size_t end = 0;
  double start_time = 0;
  double end_time = 0;

  [[nodiscard]] std::size_t size() const { return end - begin; }
};

/// Whether a point adds to sums, has a sum of its own, or both.
enum class PointRole : std::uint8_t { source, target, both };

/// Points to sum a kernel over. Each column that is in use has `lanes` zeros after its last point.
struct Points {
  std::size_t size = 0;
  std::vector<double> t, x, y;
  std::vector<double> mark;  ///< Less the reference mark.
  List<Segment> segments;
  double least_gap = std::numeric_limits<double>::infinity();  ///< The least positive lag within a sequence.
  double longest_lag = 0;

  /// Empty if every point is both a source and a target, as the events of a likelihood are.
  List<PointRole> roles = {};
  std::vector<Index> zones = {};  ///< Of each point, for a background that has zones.

  [[nodiscard]] bool is_source(std::size_t i) const { return roles.empty() || roles[i] != PointRole::target; }
  [[nodiscard]] bool is_target(std::size_t i) const { return roles.empty() || roles[i] != PointRole::source; }
  [[nodiscard]] bool has_places() const { return !x.empty(); }
  [[nodiscard]] bool has_marks() const { return !mark.empty(); }

  /// The first position in [begin, end) whose time is at least `time`.
  [[nodiscard]] std::size_t first_from(std::size_t begin, std::size_t end, double time) const {
    return static_cast<std::size_t>(std::lower_bound(t.data() + begin, t.data() + end, time) - t.data());
  }

  [[nodiscard]] std::size_t first_after(std::size_t begin, std::size_t end, double time) const {
    return static_cast<std::size_t>(std::upper_bound(t.data() + begin, t.data() + end, time) - t.data());
  }

  void measure_lags() {
    for (const Segment& segment : segments) {
      for (std::size_t i = segment.begin + 1; i < segment.end; ++i) {
        if (t[i] > t[i - 1]) least_gap = std::min(least_gap, t[i] - t[i - 1]);
      }
      if (segment.size() > 0) longest_lag = std::max(longest_lag, t[segment.end - 1] - t[segment.begin]);
    }
  }
};

/// The first segment that ends after `position`.
inline const Segment* segment_at(const Points& points, std::size_t position) {
  return std::partition_point(points.segments.data(), points.segments.data() + points.segments.size(),
                              [&](const Segment& segment) { return segment.end <= position; });
}

inline std::vector<double> gather_padded(std::span<const double> values, std::span<const Index> order) {
  std::vector<double> result(order.size() + lanes);
  for (std::size_t k = 0; k < order.size(); ++k) result[k] = values[order[k]];
  return result;
}

/// Some of the points, as targets. `chosen` is in order.
HAWKES_API Points targets_among(const Points& points, std::span<const Index> chosen);

/// Up to `most` positions below `count`, evenly spaced.
inline std::vector<Index> evenly_spaced(std::size_t count, std::size_t most) {
  std::vector<Index> positions(std::min(count, most));
  for (std::size_t k = 0; k < positions.size(); ++k)
    positions[k] = static_cast<Index>((2 * k + 1) * count / (2 * positions.size()));
  return positions;
}

struct Catalogue : Points {
  std::vector<Index> origin;  ///< The user's position of each event.
  std::vector<Index> type;    ///< Of each event, for a model that has types.
  std::size_t scored = 0;
  std::size_t left_out = 0;
  std::size_t merged = 0;   ///< The distinct clock readings that rounding made ties of.
  std::size_t outside = 0;  ///< Of the boundary, at any time. They are left out too.
  Columns covariates;       ///< Of productivity.
  double duration = 0;      ///< Summed over sequences.
  /// The windows that start, and that end, at a scored event only because no time was given.
  std::size_t default_starts = 0;
  std::size_t default_ends = 0;

  /// Holds the times; places and marks are added by those who need them. With `first_is_history`, the first event of
  /// each sequence and any tied with it are not scored, and its window starts no earlier.
  HAWKES_API Catalogue(const Events& events, const Window& window, bool first_is_history = false,
                       const std::optional<Boundary>& boundary = {});

  void add_places(const Events& events) {
    if (!events.has_places() && !events.empty()) fail({"the model is spatial, but the events have no places"});
    x = gather_padded(events.x(), origin);
    y = gather_padded(events.y(), origin);
  }

  void add_marks(const Events& events, double reference) {
    if (!events.has_marks() && !events.empty()) fail({"the model uses marks, but the events have none"});
    mark = gather_padded(events.marks(), origin);
    for (std::size_t i = 0; i < size; ++i) mark[i] -= reference;
  }

  /// From now on the events up to `from` are history, and no window starts before it.
  void score_after(double from) {
    scored = 0;
    duration = 0;
    for (Segment& segment : segments) {
      segment.start_time = std::clamp(from, segment.start_time, segment.end_time);
      segment.scored = std::max(segment.scored, first_after(segment.begin, segment.end, from));
      scored += segment.end - segment.scored;
      duration += segment.end_time - segment.start_time;
    }
  }

  /// Over the sequences that span some time.
  [[nodiscard]] double earliest_start() const { return -furthest(&Segment::start_time, -1); }
  [[nodiscard]] double latest_end() const { return furthest(&Segment::end_time, 1); }

  [[nodiscard]] double mean_window() const {
    const auto spans_time = [](const Segment& segment) { return segment.end_time > segment.start_time; };
    return duration / std::max(1.0, static_cast<double>(std::count_if(segments.begin(), segments.end(), spans_time)));
  }

  /// Sorted positions, in the user's order.
  [[nodiscard]] HAWKES_API std::vector<Index> user_order() const;

 private:
  HAWKES_API void keep_inside(const Events& events, const Boundary& boundary);

  void condition_on_first() {
    scored = default_starts = 0;
    duration = 0;
    for (Segment& segment : segments) {
      segment.start_time = segment.size() > 0 ? std::max(segment.start_time, t[segment.begin]) : segment.end_time;
      segment.scored = std::max(segment.scored, first_after(segment.begin, segment.end, t[segment.begin]));
      scored += segment.end - segment.scored;
      duration += segment.end_time - segment.start_time;
    }
  }

  [[nodiscard]] double furthest(double Segment::*edge, double sign) const {
    double most = -std::numeric_limits<double>::infinity();
    for (const Segment& segment : segments) {
      if (segment.end_time > segment.start_time) most = std::max(most, sign * segment.*edge);
    }
    return most;
  }

  /// Arranges `origin` by sequence, and returns where each one ends.
  HAWKES_API std::vector<std::size_t> group_by_sequence(const Events& events);

  HAWKES_API void add_segment(std::span<const double> time, std::span<Index> members, const Window& window);
};

/// Up to `most` of the scored events, evenly spaced.
HAWKES_API std::vector<Index> sample_scored(const Catalogue& catalogue, std::size_t most);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/catalogue_impl.hpp"
#endif
