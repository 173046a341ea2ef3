// The score that every model family gives to events that it was not fitted to.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/core/plan.hpp"

namespace hawkes {

/// The log-likelihood of some events, each given all before it.
struct HeldOutScore {
  double log_likelihood = 0;
  std::size_t events = 0;

  /// In nats; higher is better. With no events it is the log-likelihood itself.
  [[nodiscard]] double per_event() const {
    return log_likelihood / static_cast<double>(std::max<std::size_t>(events, 1));
  }
};

/// A held-out score, split by what was predicted. All three parts are in nats for each event.
struct Score : HeldOutScore {
  /// Of the process without its places, whose intensity is λ integrated over the plane.
  double time_score = 0;
  double space_score = 0;  ///< The rest of `per_event()`: 0 for a model without places.
  /// The part of `time_score` that comes from each event's type. Take it off to compare with a model without types.
  double type_score = 0;
  double start = 0;  ///< Of the scored time. With several sequences, the earliest start and the latest end.
  double end = 0;
  std::vector<Warning> warnings = {};
  std::optional<SumError> sum_error = {};  ///< For far-field sums.
};

/// Everything but the warnings.
inline std::string to_table(const Score& score) {
  using namespace detail;
  return concat(
      {"score of ", score.events, " events: ", format_fixed(score.per_event(), 5), " nats each",
       score.space_score != 0 ? concat({"; ", format_fixed(score.time_score, 5), " in time and ",
                                        format_fixed(score.space_score, 5), " in space"})
                              : "",
       score.type_score != 0 ? concat({"; ", format_fixed(score.type_score, 5), " of it from their types"}) : "",
       score.sum_error ? "; " + describe(*score.sum_error) : "", "\n"});
}

/// Prints its table, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const Score& score) {
  return detail::print_result(out, to_table(score), score.warnings);
}

}  // namespace hawkes
