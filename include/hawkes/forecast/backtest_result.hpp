// The result of a rolling backtest, and the comparison of its models.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/parameters.hpp"

namespace hawkes {

/// One model at one origin.
struct BacktestStep {
  std::string failure;  ///< Why there is no result; empty if there is one.
  Parameters parameters;
  double log_likelihood = 0;  ///< Of the held-out events.
  double mean_count = 0;
  std::size_t lower = 0;
  std::size_t upper = 0;
  double crps = 0;
};

/// A model's score less the best model's. With a single origin the standard error is infinite.
struct ScoreDifference {
  double value = 0;
  double standard_error = 0;
};

/// Scores are over the origins at which no model failed, leaving aside models that failed at all of them.
struct BacktestModel {
  std::string name;
  std::vector<BacktestStep> steps;
  std::size_t failures = 0;
  bool scored = false;   ///< If not, the scores below mean nothing.
  double log_score = 0;  ///< Held-out log-likelihood for each event. Higher is better.
  double crps = 0;       ///< Of the total count, averaged over the origins. Lower is better.
  double coverage = 0;   ///< The share of origins whose interval held the count.
  ScoreDifference log_score_difference;
  ScoreDifference crps_difference;
};

/// What `backtest` returns.
struct Backtest {
  std::vector<double> origins;
  std::vector<std::size_t> observed;  ///< Events in the horizon after each origin.
  double horizon = 0;
  double level = 0;
  std::vector<BacktestModel> models;  ///< The candidates in order, then the baseline "poisson".
  std::size_t best = 0;               ///< By log score.
  std::size_t origins_scored = 0;
  bool cancelled = false;  ///< If so, the later origins are missing.
  std::vector<Warning> warnings;
};

namespace detail {

/// Σ differences / Σ weights, with the Newey-West standard error of that ratio over `lags` neighbouring origins.
HAWKES_API ScoreDifference compare(const std::vector<double>& differences, const std::vector<double>& weights,
                                   std::size_t lags);

/// `overlap` is the number of later origins whose horizons overlap one origin's.
HAWKES_API void score_models(Backtest& result, std::size_t overlap);

HAWKES_API std::vector<std::vector<std::string>> backtest_rows(const Backtest& result);

}  // namespace detail

/// Everything but the warnings.
HAWKES_API std::string to_table(const Backtest& result);

/// Prints its table, and then its warnings.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Backtest& result);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/backtest_result_impl.hpp"
#endif
