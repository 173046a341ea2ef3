// Results as records, with the names that the command's JSON has.
#pragma once

#include <optional>

#include "hawkes/core/record.hpp"
#include "hawkes/estimation/fitted.hpp"
#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/multivariate/network/posterior.hpp"
#include "hawkes/neural/training_result.hpp"
#include "hawkes/sample/draws.hpp"
#include "hawkes/spec/options.hpp"

namespace hawkes {

/// Returns the `code`, the `message` and the `remedy`, which has a field for each option. The value of a toggle is
/// true, that of an option to remove is false, and a value that only the user can supply is null.
HAWKES_API Record record_of(const Warning& warning);

/// Returns a field for each value, and `branching_ratio` for the total of several terms.
HAWKES_API Record record_of(const Parameters& parameters);

/// Returns what the estimator found, for any family: estimates, errors, intervals and status. The record of given
/// values has no fields.
HAWKES_API Record record_of(const Fitted& fitted);

/// These return the figures of each kind of result, without its warnings. Times are the numbers and dates of `frame`.
HAWKES_API Record record_of(const Summary& summary);
HAWKES_API Record record_of(const NetworkPosterior& network);
HAWKES_API Record record_of(const NeuralFit& fit);
HAWKES_API Record record_of(const Forecast& forecast, const Frame& frame = {});
HAWKES_API Record record_of(const Score& score);
HAWKES_API Record record_of(const Residuals& residuals);
HAWKES_API Record record_of(const Backtest& backtest);
HAWKES_API Record record_of(const GutenbergRichter& law);
HAWKES_API Record record_of(const SumError& error);

namespace detail::spec {

/// Returns the sum of branching_ratio_1 and so on, or nothing if there is no such value.
HAWKES_API std::optional<double> total_of_terms(const Parameters& parameters);
/// Returns a field for each value, and no others.
HAWKES_API Record fields_of(const Parameters& parameters);

}  // namespace detail::spec
}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/spec/detail/fit_records_impl.hpp"
#include "hawkes/spec/detail/records_impl.hpp"
#endif
