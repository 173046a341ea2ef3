// The definitions behind forecast/backtest_result.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/forecast/backtest_result.hpp"

namespace hawkes {

namespace detail {

HAWKES_API ScoreDifference compare(const std::vector<double>& differences, const std::vector<double>& weights,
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

HAWKES_API void score_models(Backtest& result, std::size_t overlap) {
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

HAWKES_API std::vector<std::vector<std::string>> backtest_rows(const Backtest& result) {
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

HAWKES_API std::string to_table(const Backtest& result) {
  return detail::concat({"backtest: ", result.origins_scored, " of ", result.origins.size(),
                         " origins scored, horizon ", detail::format_number(result.horizon, 6), "\n",
                         detail::format_table(detail::backtest_rows(result))});
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const Backtest& result) {
  return detail::print_result(out, to_table(result), result.warnings);
}

}  // namespace hawkes
