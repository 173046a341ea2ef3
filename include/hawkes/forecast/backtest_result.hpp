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
inline ScoreDifference compare(const std::vector<double>& differences, const std::vector<double>& weights,
                               std::size_t lags) {
  double total = 0;
  double weight = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) total += differences[i], weight += weights[i];
  weight = std::max(weight, 1.0);
  const auto residual = [&](std::size_t i) { return differences[i] - total / weight * weights[i]; };
  double variance = 0;
  for (std::size_t lag = 0; lag <= lags; ++lag) {
    const double taper = lag == 0 ? 1 : 2 * (1 - static_cast<double>(lag) / static_cast<double>(lags + 1));
    for (std::size_t i = lag; i < weights.size(); ++i) variance += taper * residual(i) * residual(i - lag);
  }
  const auto count = static_cast<double>(weights.size());
  return {total / weight, count > 1 ? std::sqrt(std::max(0.0, variance) * count / (count - 1)) / weight
                                    : std::numeric_limits<double>::infinity()};
}

/// `overlap` is the number of later origins whose horizons overlap one origin's.
inline void score_models(Backtest& result, std::size_t overlap) {
  std::vector<std::size_t> shared;
  for (std::size_t o = 0; o < result.origins.size(); ++o) {
    const auto sound = [&](const BacktestModel& model) {
      return model.steps[o].failure.empty() || model.failures == result.origins.size();
    };
    if (std::all_of(result.models.begin(), result.models.end(), sound)) shared.push_back(o);
  }
  result.origins_scored = shared.size();
  std::vector<double> events;
  for (const std::size_t o : shared) events.push_back(static_cast<double>(result.observed[o]));
  const std::vector<double> ones(shared.size(), 1);
  const std::size_t lags = std::max(overlap, static_cast<std::size_t>(std::cbrt(static_cast<double>(shared.size()))));
  const auto against = [&](const BacktestModel& model, const BacktestModel* other, double BacktestStep::*score,
                           const std::vector<double>& weights) {
    std::vector<double> differences;
    for (const std::size_t o : shared)
      differences.push_back(model.steps[o].*score - (other != nullptr ? other->steps[o].*score : 0));
    return &model == other ? ScoreDifference{} : compare(differences, weights, lags);
  };
  for (std::size_t m = 0; m < result.models.size(); ++m) {
    BacktestModel& model = result.models[m];
    model.scored = !shared.empty() && model.failures < result.origins.size();
    if (!model.scored) continue;
    model.log_score = against(model, nullptr, &BacktestStep::log_likelihood, events).value;
    model.crps = against(model, nullptr, &BacktestStep::crps, ones).value;
    const auto covered = [&](std::size_t o) {
      return model.steps[o].lower <= result.observed[o] && result.observed[o] <= model.steps[o].upper;
    };
    model.coverage =
        static_cast<double>(std::count_if(shared.begin(), shared.end(), covered)) / static_cast<double>(shared.size());
    if (!result.models[result.best].scored || model.log_score > result.models[result.best].log_score) result.best = m;
  }
  for (BacktestModel& model : result.models) {
    if (!model.scored) continue;
    model.log_score_difference = against(model, &result.models[result.best], &BacktestStep::log_likelihood, events);
    model.crps_difference = against(model, &result.models[result.best], &BacktestStep::crps, ones);
  }
}

inline std::vector<std::vector<std::string>> backtest_rows(const Backtest& result) {
  std::vector<std::vector<std::string>> rows{{"model", "log score", "less best", "s.e.", "CRPS", "less best", "s.e.",
                                              format_number(100 * result.level, 4) + "% coverage", "failures"}};
  for (const BacktestModel& m : result.models) {
    rows.push_back({m.name, format_fixed(m.log_score, 4), format_fixed(m.log_score_difference.value, 4),
                    format_fixed(m.log_score_difference.standard_error, 4), format_fixed(m.crps, 2),
                    format_fixed(m.crps_difference.value, 2), format_fixed(m.crps_difference.standard_error, 2),
                    format_fixed(100 * m.coverage, 0) + "%", concat({m.failures})});
    if (!m.scored) std::fill(rows.back().begin() + 1, rows.back().end() - 1, "-");
  }
  return rows;
}

}  // namespace detail

/// Everything but the warnings.
inline std::string to_table(const Backtest& result) {
  return detail::concat({"backtest: ", result.origins_scored, " of ", result.origins.size(),
                         " origins scored, horizon ", detail::format_number(result.horizon, 6), "\n",
                         detail::format_table(detail::backtest_rows(result))});
}

/// Prints its table, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const Backtest& result) {
  return detail::print_result(out, to_table(result), result.warnings);
}

}  // namespace hawkes
