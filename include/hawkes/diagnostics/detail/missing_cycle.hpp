// Whether a cycle that a model lacks would explain what it calls excitation, and which cycle to add.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/diagnostics/detail/confounder.hpp"
#include "hawkes/diagnostics/detail/periodogram.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A week with enough harmonics to hold the shape of each day.
inline constexpr const char* whole_week = "week:42";
inline constexpr const char* whole_week_advice = "; the new cycle takes the place of the day and the week";

HAWKES_API std::string doubled(const Cycle& cycle);

/// The value of the option `cycle` that holds a wave of this period, which is known to within `error` of itself.
HAWKES_API std::string cycle_for(const Subject& subject, double period, double error);

/// The scored events from `start` on.
HAWKES_API std::vector<Index> scored_from(const Catalogue& catalogue, double start);

/// The background of a scope without its cycles, with its rate at each event of a sample.
struct AcyclicScope {
  List<Clusters::Stream> streams;
  Vector rates;
  HAWKES_API AcyclicScope(const Scope& scope, const RateSample& sample);
};

/// A shape that the model's cycles cannot take, such as that of weekends, is spread over too many waves for any to
/// stand out. So time from `earliest` on is folded onto the longest cycle, or onto a week if there is a day.
HAWKES_API void review_shape(const Scope& scope, const RateSample& latest, double earliest,
                             std::vector<Warning>& warnings);

/// Finds the period at which the background's events depart most from its rate, and tries a cycle of that period. The
/// sample holds all of the scope's events from `start` on.
HAWKES_API void review_cycle(const Scope& scope, const RateSample& sample, double start,
                             std::vector<Warning>& warnings);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/diagnostics/detail/missing_cycle_impl.hpp"
#endif
