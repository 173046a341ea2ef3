// The time over which each sequence is simulated.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/silence.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/process/detail/form.hpp"
#include "hawkes/simulate/options.hpp"

namespace hawkes::detail {

/// One sequence is simulated from `start` to `end`, and its history is its events up to `start`.
struct SequenceSpan {
  double start = 0;
  double end = 0;
  std::optional<double> observed_from = {};  ///< The first event of the history unless given, or else the start.

  [[nodiscard]] bool is_empty() const { return !(start < end); }
};

/// What is known of the time in which one sequence was observed.
struct SequenceRecord {
  Window window = {};
  /// The first and the last of its events, leaving out any after its window or outside the boundary.
  std::optional<double> first = {};
  std::optional<double> last = {};

  /// Where the sequence continues from unless it is told otherwise. Empty if it has no events and no window.
  [[nodiscard]] std::optional<double> own_end() const { return window.end ? window.end : last ? last : window.start; }

  /// The span from `from` to `to`. A sequence whose window opens later is simulated from that time.
  [[nodiscard]] SequenceSpan span(double from, double to, std::optional<double> observed_from) const {
    const double start = std::max(from, window.start.value_or(from));
    const std::optional<double> observed = intersect(window, {observed_from}).start;
    return {start, to, observed ? std::optional(std::min(*observed, start)) : std::nullopt};
  }
};

inline bool has_several_sequences(const Events& events) { return events.sequences().names.size() > 1; }

/// Returns a record for each sequence. The events must be labelled by sequence.
inline std::vector<SequenceRecord> sequence_records(const Events& events, const std::optional<Boundary>& boundary) {
  std::vector<SequenceRecord> records(events.sequences().names.size());
  for (std::size_t s = 0; s < events.windows().size(); ++s) records[s].window = events.windows()[s];
  for (std::size_t i = 0; i < events.size(); ++i) {
    SequenceRecord& record = records[events.sequences().codes[i]];
    const double t = events.time()[i];
    if (t > record.window.end.value_or(t)) continue;
    if (boundary && events.has_places() && !boundary->contains(events.x()[i], events.y()[i])) continue;
    record.first = std::min(t, record.first.value_or(t));
    record.last = std::max(t, record.last.value_or(t));
  }
  return records;
}

/// Returns the events with each sequence's own window starting where a fit with these options starts it, and
/// ending likewise if `with_ends` is set. A sequence that the fit never observed keeps its window.
inline Events with_fitted_windows(const Events& events, const LikelihoodOptions& options, const Form& form,
                                  bool with_ends) {
  const Catalogue fitted(events, options.window, options.condition_on_first, form.boundary);
  std::vector<Window> windows(events.windows().begin(), events.windows().end());
  windows.resize(fitted.segments.size());
  for (std::size_t s = 0; s < windows.size(); ++s) {
    const Segment& segment = fitted.segments[s];
    const bool observed = segment.size() > 0 || segment.end_time > segment.start_time;
    if (!observed || windows[s].start > segment.end_time) continue;
    windows[s].start = segment.start_time;
    if (with_ends) windows[s].end = segment.end_time;
  }
  return events.with_windows(std::move(windows));
}

/// Warns if sequences are continued from a common origin that lies after the end of their observation. Where no end is
/// known, all the events together decide whether the gap is improbably long.
inline void warn_of_gaps(const Events& history, const std::vector<SequenceRecord>& records,
                         const std::vector<SequenceSpan>& spans, double origin, std::string_view advice,
                         const Remedy& remedy, std::vector<Warning>& warnings) {
  std::size_t count = 0;
  double longest = 0;
  bool some_end = false;
  for (std::size_t s = 0; s < records.size(); ++s) {
    if (!records[s].window.end) continue;
    some_end = true;
    const double gap = origin - std::max(records[s].window.end, records[s].last).value_or(origin);
    if (gap > 0 && !spans[s].is_empty()) ++count, longest = std::max(longest, gap);
  }
  if (!some_end) Silence(history.time(), origin, {}).warn_if_unobserved(warnings, advice, remedy);
  if (count > 0)
    warn(warnings, "unobserved-gap",
         {"the observation of ", count, " of ", records.size(), " sequences ends up to ", format_number(longest, 6),
          " before the start of the paths, and those gaps are taken as watched and empty, which lowers the counts; ",
          advice},
         remedy);
}

/// Warns of the sequences, named in `skipped`, that have nothing to continue from.
inline void warn_of_skipped(const std::vector<std::string>& skipped, std::size_t total, const Form& form,
                            std::vector<Warning>& warnings) {
  if (skipped.empty()) return;
  warn(warnings, "skipped-sequences",
       {skipped.size(), " of ", total, " sequences get no new events, because ",
        form.follows_first ? "a neural model needs an earlier event to continue from"
                           : "they have neither an event nor a window to continue from",
        ": ", join_some(skipped)});
}

/// Returns the events that name the sequences of a simulation. Throws InvalidInput if the history and the events to
/// smooth are different sequences.
inline const Events& sequences_to_simulate(const SimulateOptions& options) {
  const Events& named = has_several_sequences(options.history) ? options.history : options.smoothed;
  for (const Events* events : {&options.history, &options.smoothed}) {
    if (has_several_sequences(named) && !events->empty() && events->sequences().names != named.sequences().names)
      fail({"the history and the events to smooth must be the same sequences in the same order, but they have ",
            options.history.sequences().names.size(), " and ", options.smoothed.sequences().names.size(),
            " names that differ"});
  }
  return named;
}

/// Returns the span of each sequence of a simulation, and adds any warnings about them.
inline std::vector<SequenceSpan> simulation_spans(const Form& form, const SimulateOptions& options,
                                                  std::vector<Warning>& warnings) {
  constexpr std::string_view advice = "leave out `start` to simulate from the end of the data";
  const Events& named = sequences_to_simulate(options);
  const auto times = options.history.time();
  check_on_axis(options.history, {options.start, options.end});
  if (!has_several_sequences(named)) {
    const double start = options.start.value_or(times.empty() ? 0 : *std::max_element(times.begin(), times.end()));
    check_interval(start, options.end);
    if (options.start) Silence(times, start, {}).warn_if_unobserved(warnings, advice);
    return {{start, options.end, options.observed_from}};
  }
  require_between("the window's end", options.end, -largest_value, largest_value);
  if (options.start) check_interval(*options.start, options.end);
  const bool continues = &named == &options.history;
  const std::vector<SequenceRecord> records = sequence_records(named, form.boundary);
  std::vector<SequenceSpan> spans;
  std::vector<std::string> skipped;
  for (const SequenceRecord& record : records) {
    std::optional<double> from = options.start ? options.start
                                 : continues   ? record.own_end()
                                               : record.window.start.value_or(0);
    if (form.follows_first) from = continues && record.first ? std::max(from, record.first) : std::nullopt;
    if (!from) skipped.push_back(in_quotes(named.sequences().names[spans.size()]));
    // Where the observed windows are drawn afresh, each sequence keeps its own.
    const double to =
        options.smoothed.empty() ? options.end : std::min(options.end, record.window.end.value_or(options.end));
    spans.push_back(record.span(from.value_or(to), to, options.observed_from));
  }
  warn_of_skipped(skipped, records.size(), form, warnings);
  if (options.start && continues) warn_of_gaps(options.history, records, spans, *options.start, advice, {}, warnings);
  return spans;
}

}  // namespace hawkes::detail
