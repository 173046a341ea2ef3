// Estimates, draws, kernels and checks as tables. Forecasts are in write_forecast.hpp, and networks in write_edges.hpp.
#pragma once

#include <vector>

#include "hawkes/core/score.hpp"
#include "hawkes/core/table.hpp"
#include "hawkes/estimation/fitted.hpp"
#include "hawkes/forecast/by_type.hpp"
#include "hawkes/forecast/kernel_bands.hpp"
#include "hawkes/forecast/uniformity.hpp"

namespace hawkes {

/// Returns a row for each of `estimates()`, for any family. The columns are parameter, estimate, standard_error, lower,
/// upper and condition.
HAWKES_API Table table_of(const Fitted& fitted);
/// Returns a row for each parameter, with its mean, sd, median, lower, upper, rhat, ess_bulk and ess_tail.
HAWKES_API Table table_of(const Summary& summary);
/// Returns a row for each draw, with its chain and its number in that chain, both from 1, and then each parameter.
HAWKES_API Table table_of(const Draws& draws);
/// Returns one row, with events, log_likelihood, log_likelihood_per_event, time_score, space_score and type_score.
HAWKES_API Table table_of(const Score& score);
/// Returns the one column `gap`.
HAWKES_API Table table_of(const Residuals& residuals);
/// Returns the columns axis, at, density, lower and upper.
HAWKES_API Table table_of(const std::vector<KernelBand>& bands);
/// Returns the columns source, target, lag and rate.
HAWKES_API Table table_of(const std::vector<PairCurve>& curves);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/write/detail/tables_impl.hpp"
#endif
