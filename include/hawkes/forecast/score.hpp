// The score of later events under a fitted model of any family.
#pragma once

#include <optional>

#include "hawkes/core/score.hpp"
#include "hawkes/estimation/fitted.hpp"

namespace hawkes {

/// Times are on the axis of the events that are scored.
struct ScoreOptions {
  /// The events after this are scored, and those up to it are history. The fit's end unless given.
  std::optional<double> from = {};
  /// When the events were observed. The start is the fit's own unless given.
  Window window = {};
  /// The events are sequences that the fit has not seen: `from` and the start have no default, so each is scored whole.
  bool whole = false;
  bool condition_on_first = false;  ///< As in LikelihoodOptions. A neural model always does.
};

namespace detail {

/// `events` are on the process's own axis, and the options' window is that of their observation.
HAWKES_API Scoring scoring_of(const Form& form, const Events& events, const LikelihoodOptions& options,
                              std::optional<double> from);
HAWKES_API Score score_fitted(const Fitted& fitted, const Events& events, const ScoreOptions& options,
                              const Executor& executor);

}  // namespace detail

/// The log-likelihood of later events under the estimate, each given all before it, split into time and space. `events`
/// holds the history too. A smooth background continues as in a forecast, so it sees none of what is scored.
///
/// Throws InvalidInput if there is nothing to score, and NumericalError if an event has an intensity of 0.
template <Backend Where = OpenMp>
Score score(const Fitted& fitted, const Events& events, const ScoreOptions& options = {}, const Where& backend = {}) {
  return detail::score_fitted(fitted, events, options, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/score_impl.hpp"
#endif
