// The definitions behind core/detail/catalogue.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"

namespace hawkes::detail {

HAWKES_API Points targets_among(const Points& points, std::span<const Index> chosen) {
  Points targets{chosen.size(), gather_padded(points.t, chosen), {}, {}, {}, {}};
  if (points.has_places()) targets.x = gather_padded(points.x, chosen), targets.y = gather_padded(points.y, chosen);
  for (std::size_t k = 0; k < chosen.size() && !points.zones.empty(); ++k)
    targets.zones.push_back(points.zones[chosen[k]]);
  std::size_t end = 0;
  for (const Segment& segment : points.segments) {
    const std::size_t begin = end;
    while (end < chosen.size() && chosen[end] < segment.end) ++end;
    targets.segments.push_back({begin, begin, end, segment.start_time, segment.end_time});
  }
  return targets;
}

HAWKES_API Catalogue::Catalogue(const Events& events, const Window& window, bool first_is_history,
                                const std::optional<Boundary>& boundary)
    : origin(identity_order(events.size())) {
  if (boundary) keep_inside(events, *boundary);
  if (events.empty() && !(window.start && window.end) && events.windows().empty()) {
    fail({"there are no events, so the window needs both a start and an end"});
  }
  if (window.start) require_between("the window's start", *window.start, -largest_value, largest_value);
  if (window.end) require_between("the window's end", *window.end, -largest_value, largest_value);
  check_on_axis(events, window);
  if (window.start && window.end) check_interval(*window.start, *window.end);
  merged = merged_times(events);

  const std::vector<std::size_t> ends = group_by_sequence(events);
  std::size_t begin = 0;
  for (const std::size_t end : ends) {
    add_segment(events.time(), std::span(origin).subspan(begin, end - begin),
                events.windows().empty() ? window : intersect(window, events.windows()[segments.size()]));
    begin = end;
  }
  if (!(duration > 0)) {
    if (!events.windows().empty()) fail({"no sequence's own window has any time within the window"});
    const auto [first, last] = std::minmax_element(events.time().begin(), events.time().end());
    fail({"the window is empty: it starts at ", window.start.value_or(*first), " and ends at ",
          window.end.value_or(*last), ends.size() > 1 ? ", and no sequence spans any time in it" : "",
          "; give a start and a later end"});
  }
  origin.resize(size);
  left_out = events.size() - outside - size;
  t = gather_padded(events.time(), origin);
  measure_lags();
  if (first_is_history) condition_on_first();
}

HAWKES_API std::vector<Index> Catalogue::user_order() const {
  constexpr Index absent = std::numeric_limits<Index>::max();
  std::vector<Index> order(size + left_out + outside, absent);
  for (std::size_t i = 0; i < size; ++i) order[origin[i]] = static_cast<Index>(i);
  std::erase(order, absent);
  return order;
}

HAWKES_API void Catalogue::keep_inside(const Events& events, const Boundary& boundary) {
  if (events.empty()) return;
  outside = drop_outside(boundary, events, origin);
  if (origin.empty()) fail_apart(events.x(), events.y(), boundary.bounds(), "the boundary");
}

HAWKES_API std::vector<std::size_t> Catalogue::group_by_sequence(const Events& events) {
  const Labels& labels = events.sequences();
  if (labels.names.empty()) return {origin.size()};
  const std::vector<Index> kept = origin;
  std::vector<std::size_t> next(labels.names.size() + 1);
  for (const Index i : kept) ++next[labels.codes[i] + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (const Index i : kept) origin[next[labels.codes[i]]++] = i;
  next.pop_back();
  return next;
}

HAWKES_API void Catalogue::add_segment(std::span<const double> time, std::span<Index> members, const Window& window) {
  sort_by(members, time);
  const bool none = members.empty();
  const double start = window.start.value_or(none ? window.end.value_or(0) : time[members.front()]);
  const double end = window.end.value_or(none ? start : time[members.back()]);
  Segment segment{size, size, size, std::min(start, end), end};
  for (const Index i : members) {
    if (time[i] > end) break;
    origin[segment.end++] = i;
    if (time[i] < start) ++segment.scored;
  }
  size = segment.end;
  if (segment.end > segment.scored) {
    default_starts += window.start ? 0U : 1U;
    default_ends += window.end ? 0U : 1U;
  }
  scored += segment.end - segment.scored;
  duration += segment.end_time - segment.start_time;
  segments.push_back(segment);
}

HAWKES_API std::vector<Index> sample_scored(const Catalogue& catalogue, std::size_t most) {
  std::vector<Index> sample;
  const std::size_t step = catalogue.scored / most + 1;
  std::size_t skip = step / 2;
  for (const Segment& segment : catalogue.segments) {
    std::size_t i = segment.scored + skip;
    for (; i < segment.end; i += step) sample.push_back(static_cast<Index>(i));
    skip = i - segment.end;
  }
  return sample;
}

}  // namespace hawkes::detail
