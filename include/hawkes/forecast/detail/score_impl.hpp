// The definitions behind forecast/score.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/detail/reframe.hpp"
#include "hawkes/diagnostics/detail/recording.hpp"
#include "hawkes/estimation/doubts.hpp"
#include "hawkes/forecast/score.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

HAWKES_API Scoring scoring_of(const Form& form, const Events& events, const LikelihoodOptions& options,
                              std::optional<double> from) {
  require_between("tolerance", options.tolerance, 0, 0.1);
  Scoring scoring{form.arrange(events, options.window, options.condition_on_first || form.follows_first), {}, options};
  if (form.spatial) scoring.events.add_places(events);
  if (form.zoning) scoring.events.zones = form.zoning->assign(events, scoring.events);
  if (form.spatial && form.even && !options.area) fail({"the places enclose no area, so the area must be given"});
  for (const Segment& segment : scoring.events.segments) scoring.observed_from.push_back(segment.start_time);
  if (from) require_finite("the time to score from", *from);
  if (from) scoring.events.score_after(*from);
  return scoring;
}

HAWKES_API Score score_fitted(const Fitted& fitted, const Events& events, const ScoreOptions& options,
                              const Executor& executor) {
  const FittedState& state = state_of(fitted);
  const SavedModel& description = state.description;
  const Form& form = state.process->form;
  check_on_axis(events, "the time to score from", options.from);
  check_on_axis(events, options.window);
  const AxisChange change(events.frame().axis, description.axis);
  LikelihoodOptions observed = state.options;
  observed.window = change.of(options.window);
  observed.condition_on_first = options.condition_on_first || (!options.whole && state.options.condition_on_first);
  std::optional<double> from = change.of({options.from}).start;
  if (!options.whole && !observed.window.start) observed.window.start = description.window.start;
  if (!options.whole && !from && state.end > state.start) from = state.end;
  const Events own = reframed(events, {description.axis, description.projection}, form.spatial);
  observed.window = from_origin(observed.window, own, description.elapsed_from);
  const Scoring scoring = scoring_of(form, own, observed, from);
  const Catalogue& later = scoring.events;
  const AxisChange back(description.axis, events.frame().axis);
  if (later.scored == 0)
    fail({"there is nothing to score: no event lies ",
          from ? concat({"after ", events.frame().axis.format(back(*from))}) : "in the window"});
  const ScoreSums sums = state.process->score(scoring, executor);
  if (const Clusters* const clusters = state.process->clusters();
      sums.whole == -infinity && clusters != nullptr && form.typed()) {
    for (const Index i : sample_scored(later, later.size + 1)) {
      const auto serves = [&](const Clusters::Stream& stream) {
        return stream.type == later.type[i] && stream.weight > 0;
      };
      if (ranges::none_of(clusters->streams, serves))
        fail<NumericalError>(
            {"the score is minus infinity: the type ", in_quotes(form.types[later.type[i]]), " has an event at ",
             events.frame().axis.format(back(later.t[i])),
             " and a background of 0, as a type has that a fit never saw; leave it out, or use `tie=backgrounds`"});
    }
  }
  if (!std::isfinite(sums.whole) || !std::isfinite(sums.in_time + sums.pooled))
    fail<NumericalError>({sums.whole == -infinity
                              ? "the score is minus infinity: some event has an intensity of 0"
                              : "the intensity is negative, undefined or too large for double precision"});
  const auto count = static_cast<double>(later.scored);
  std::vector<Warning> warnings = review_window(later);
  warn_if_doubtful(warnings, fitted);
  return {{sums.whole, later.scored},
          sums.in_time / count,
          (sums.whole - sums.in_time) / count,
          (sums.in_time - sums.pooled) / count,
          back(later.earliest_start()),
          back(later.latest_end()),
          std::move(warnings),
          sums.error};
}

}  // namespace hawkes::detail
