// Where, when and from what a simulation starts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/recording.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/form.hpp"
#include "hawkes/process/detail/law.hpp"
#include "hawkes/simulate/detail/sequence_spans.hpp"
#include "hawkes/simulate/options.hpp"

namespace hawkes::detail {

/// The checked options. It depends on the form of the model, but not on its parameter values.
class Scenario {
 public:
  /// `planned` has a span for each sequence. If it is empty, the spans follow from the options.
  Scenario(Form shape, const SimulateOptions& given, List<SequenceSpan> planned = {})
      : form(std::move(shape)),
        options(given),
        spans(planned.empty() ? simulation_spans(form, given, warnings) : std::move(planned)),
        sequence_names(spans.size() > 1 ? sequences_to_simulate(given).sequences().names : std::vector<std::string>{}),
        history(arrange(given.history, true)),
        smoothed(arrange(given.smoothed, false)) {
    check_spans();
    require_between("max_events", static_cast<double>(given.max_events), 1, largest_count);
    if (form.follows_first && history.size == 0)
      fail({"a neural model continues a history, and there is no event before the start"});
    if (form.spatial) {
      history.add_places(given.history);
      smoothed.add_places(given.smoothed);
    }
    form.add_types(given.history, history);
    if (form.marks.used()) prepare_marks();
    if (form.spatial && form.even && !form.boundary) prepare_region();
    if (!form.productivity.empty()) prepare_covariates();
    warn_if_outside(warnings, history);
  }

  Form form;
  SimulateOptions options;
  std::vector<Warning> warnings;
  List<SequenceSpan> spans;
  std::vector<std::string> sequence_names;  ///< Empty for one sequence.
  /// The earliest start and the latest end among the spans that are not empty, and the greatest length of one.
  double start = infinity;
  double end = -infinity;
  double longest = 0;
  Catalogue history;  ///< It has a segment for each span. Marks are less the reference.
  Catalogue smoothed;
  double reference = 0;
  Columns profiles;  ///< The covariates of the history, and then those that new events draw from.

  /// When the observation of a sequence began.
  [[nodiscard]] double observed_from(std::size_t sequence) const {
    const Segment& segment = history.segments[sequence];
    return spans[sequence].observed_from.value_or(segment.size() > 0 ? history.t[segment.begin]
                                                                     : spans[sequence].start);
  }

  /// The result refers to this scenario.
  [[nodiscard]] Outlook outlook(std::size_t sequence) const {
    const Catalogue& events = smoothed.size > 0 ? smoothed : history;
    return {.events = &events,
            .segment = events.segments[sequence],
            .observed_from = observed_from(sequence),
            .start = spans[sequence].start,
            .end = spans[sequence].end,
            .continues = smoothed.size == 0,
            .profiles = &profiles};
  }

  /// Evenly over the region.
  Place draw_place(Random& random) const {
    if (!form.spatial) return {};
    if (form.boundary) {
      const auto [x, y] = form.boundary->draw(random);
      return {x, y};
    }
    if (options.region) return uniform_in(*options.region, random);
    const std::size_t k = triangles_.draw(random);
    double u = random.uniform();
    double v = random.uniform();
    if (u + v > 1) u = 1 - u, v = 1 - v;
    const Place& a = hull_[0];
    const Place& b = hull_[k + 1];
    const Place& c = hull_[k + 2];
    return {a.x + u * (b.x - a.x) + v * (c.x - a.x), a.y + u * (b.y - a.y) + v * (c.y - a.y)};
  }

  double draw_mark(Index type, Random& random) const {
    if (!form.marks.used()) return 0;
    const auto seen = [&] {
      const Vector& own = marks_seen_[marks_seen_[type].empty() ? form.type_count() : type];
      return own[random.index(own.size())];
    };
    const double mark = options.marks ? options.marks(random) : form.marks.law ? form.marks.law->draw(random) : seen();
    require_finite("a drawn mark", mark);
    return mark;
  }

  /// A new event borrows the covariates of a donor of its own type, or of any donor if that type has none.
  Index draw_profile(Index type, Random& random) const {
    if (donors_.empty()) return 0;
    const bool own = form.typed() && !donors_by_type_[type].empty();
    const std::size_t k = random.index(own ? donors_by_type_[type].size() : donors_.size());
    return static_cast<Index>(history.size + (own ? donors_by_type_[type][k] : k));
  }

  /// New events with the covariates of their profiles, and the names of their zones.
  [[nodiscard]] Events dressed(Events events, std::vector<std::size_t> rows) const {
    for (std::size_t& row : rows) row -= history.size;
    const Events donors = donors_.select(rows);
    for (const CovariateTerm& term : form.productivity) events = events.with_covariate(donors.covariate(term.name));
    return form.zoning ? form.zoning->labelled(events) : events;
  }

 private:
  /// With `as_history`, each sequence is cut at the start of its span.
  [[nodiscard]] Catalogue arrange(const Events& events, bool as_history) const {
    std::vector<Window> windows;
    for (const SequenceSpan& span : spans) {
      require_between("the window's start", span.start, -0.99 * largest_value, largest_value);
      Window window{-largest_value, as_history ? span.start : largest_value};
      if (events.windows().size() == spans.size())
        window = intersect(window, {{}, events.windows()[windows.size()].end});
      windows.push_back(window);
    }
    if (spans.size() == 1 && events.windows().empty()) return {events, windows[0], false, form.boundary};
    const Events named = spans.size() > 1 && events.empty() ? events.with_sequences({sequence_names}) : events;
    return {named.with_windows(std::move(windows)), {}, false, form.boundary};
  }

  void check_spans() {
    for (std::size_t s = 0; s < spans.size(); ++s) {
      if (spans.size() > 1 && spans[s].is_empty()) continue;
      check_interval(spans[s].start, spans[s].end);
      require_between("observed_from", observed_from(s), -largest_value, spans[s].start);
      start = std::min(start, spans[s].start);
      end = std::max(end, spans[s].end);
      longest = std::max(longest, spans[s].end - spans[s].start);
    }
    if (!(longest > 0))
      fail({"there is nothing to simulate: none of the ", spans.size(), " sequences can be continued before the end"});
  }

  void list_marks() {
    const bool lent = form.typed() && !options.covariates_of.marks().empty();
    const Events& events = lent ? options.covariates_of : options.history;
    if (!events.has_marks() && !events.empty()) fail({"the model uses marks, but the events have none"});
    std::vector<std::string> names = form.types;
    const std::vector<Index> types = form.typed() ? form.codes_among(events, names) : std::vector<Index>{};
    marks_seen_.resize(form.type_count() + 1);
    for (const Index i : lent ? identity_order(events.size()) : history.origin) {
      marks_seen_.back().push_back(events.marks()[i]);
      if (form.typed()) marks_seen_[types[i]].push_back(events.marks()[i]);
    }
  }

  void prepare_marks() {
    form.marks.check(options.history.marks());
    if (!options.marks && !form.marks.law) list_marks();
    if (!options.marks && !form.marks.law && marks_seen_.back().empty())
      fail({"a marked model needs a history or a function to draw marks from, or a law of magnitudes"});
    if (!form.marks.has_reference() && options.history.empty())
      fail({"a marked model with no history needs its reference mark"});
    reference = form.marks.reference_for(options.history.marks());
    history.add_marks(options.history, reference);
  }

  void prepare_covariates() {
    const std::vector<std::size_t> past(history.origin.begin(), history.origin.end());
    donors_ = !options.covariates_of.empty() ? options.covariates_of
              : !options.smoothed.empty() ? (form.boundary ? form.boundary->select(options.smoothed) : options.smoothed)
                                          : options.history.select(past);
    if (donors_.empty())
      fail(
          {"a model with covariates of productivity draws them from events: give a history to continue, events to "
           "`replicate`, or covariates_of"});
    if (form.typed()) {
      std::vector<std::string> names = form.types;
      const std::vector<Index> types = form.codes_among(donors_, names);
      donors_by_type_.resize(names.size());
      for (Index k = 0; k < types.size(); ++k) donors_by_type_[types[k]].push_back(k);
    }
    profiles = history.covariates = columns_of(form.productivity, options.history, history.origin);
    const Columns drawn = columns_of(form.productivity, donors_, identity_order(donors_.size()));
    for (std::size_t c = 0; c < drawn.size(); ++c)
      profiles[c].insert(profiles[c].end(), drawn[c].begin(), drawn[c].end());
  }

  void prepare_region() {
    if (options.region) return check_rectangle(*options.region);
    const Catalogue& source = history.size > 0 ? history : smoothed;
    const PlaceSurvey survey = options.hull_of.empty()
                                   ? survey_places({source.x.data(), source.size}, {source.y.data(), source.size})
                                   : survey_places(options.hull_of.x(), options.hull_of.y());
    if (!(survey.hull_area > 0)) fail({"a spatial simulation needs a region, or a history whose places enclose one"});
    hull_ = survey.hull;
    for (std::size_t k = 2; k < hull_.size(); ++k) triangles_.add(turn(hull_[0], hull_[k - 1], hull_[k]));
  }

  std::vector<Vector> marks_seen_;  ///< For each type, and last for all together.
  Events donors_;
  std::vector<std::vector<Index>> donors_by_type_;
  List<Place> hull_;
  WeightedChoice triangles_;
};

[[noreturn]] inline void too_many_events(const Scenario& scenario) {
  fail<NumericalError>({"the simulation from ", scenario.start, " to ", scenario.end, " passes the limit of ",
                        scenario.options.max_events,
                        " events; shorten it, lower the branching ratio, or raise the limit"});
}

/// Refuses, before any is drawn, a number of events that is sure to pass the limit.
inline void check_expected(double count, const Scenario& scenario) {
  if (!(count < 1e3 + 2 * static_cast<double>(scenario.options.max_events))) too_many_events(scenario);
}

/// A Poisson count. A mean far above the limit on events is refused without drawing.
inline std::size_t draw_count(double mean, const Scenario& scenario, Random& random) {
  if (!(mean < 1000 + 1e3 * static_cast<double>(scenario.options.max_events))) too_many_events(scenario);
  return random.poisson(mean);
}

}  // namespace hawkes::detail
