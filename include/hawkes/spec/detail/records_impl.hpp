// The definitions behind spec/records.hpp, for warnings, forecasts, scores and checks.
#pragma once

#include <cstddef>
#include <utility>

#include "hawkes/spec/records.hpp"

namespace hawkes {
namespace detail::spec {

inline Record counts_of(const CountDistribution& counts, double level) {
  const auto [lower, upper] = counts.interval(level);
  return {{"mean", counts.mean()},
          {"sd", counts.sd()},
          {"median", counts.quantile(0.5)},
          {"lower", lower},
          {"upper", upper}};
}

inline Record cells_of(const Forecast& forecast, const Frame& frame) {
  Record::List cells;
  for (std::size_t k = 0; k < forecast.cells.size(); ++k) {
    Record& cell = cells.emplace_back(counts_of(forecast.cells[k], forecast.level));
    if (!frame.projection) continue;
    const Rectangle box = forecast.grid->cell(k);
    const auto [longitude, latitude] = frame.projection->to_degrees((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2);
    cell.update({{"longitude", longitude}, {"latitude", latitude}});
  }
  return cells;
}

}  // namespace detail::spec

HAWKES_API Record record_of(const Warning& warning) {
  Record remedy = Record::no_fields();
  for (const auto& [option, value] : warning.remedy)
    remedy[option] = value.empty()                         ? Record()
                     : value == "true" || value == "false" ? Record(value == "true")
                                                           : Record(value);
  return {{"code", warning.code}, {"message", warning.message}, {"remedy", std::move(remedy)}};
}

HAWKES_API Record record_of(const Forecast& forecast, const Frame& frame) {
  using namespace detail::spec;
  // Times count from each sequence's own end if there is no common origin.
  const TimeAxis axis = forecast.own_origins ? TimeAxis{} : frame.axis;
  Record record{{"origin", axis.number(forecast.origin)}};
  if (axis.unit) record["origin_date"] = axis.format(forecast.origin);
  record.update({{"simulated_from", axis.number(forecast.simulated_from)},
                 {"horizon", forecast.horizon},
                 {"level", forecast.level},
                 {"level_sd", forecast.level_sd},
                 {"paths", forecast.total.paths()},
                 {"total", counts_of(forecast.total, forecast.level)}});
  for (std::size_t k = 0; k < forecast.periods.size(); ++k) {
    const double start = forecast.period_start(k);
    const double end = forecast.period_start(k + 1);
    Record& period = record["periods"].push_back(counts_of(forecast.periods[k], forecast.level));
    period.update({{"start", axis.number(start)}, {"end", axis.number(end)}});
    if (axis.unit) period["dates"] = Record::List{axis.format(start), axis.format(end)};
  }
  if (!forecast.cells.empty()) record["cells"] = cells_of(forecast, frame);
  for (std::size_t k = 0; k < forecast.types.size(); ++k)
    record["by_type"].add(forecast.type_names[k], counts_of(forecast.types[k], forecast.level));
  if (!forecast.sequences.empty()) record["own_origins"] = forecast.own_origins;
  for (std::size_t s = 0; s < forecast.sequences.size(); ++s) {
    Record& own =
        record["by_sequence"].add(forecast.sequence_names[s], counts_of(forecast.sequences[s], forecast.level));
    own["origin"] = frame.axis.number(forecast.sequence_origins[s]);
    if (frame.axis.unit) own["origin_date"] = frame.axis.format(forecast.sequence_origins[s]);
  }
  for (const MagnitudeCounts& large : forecast.magnitudes) {
    Record& entry =
        record["by_magnitude"].push_back({{"magnitude", large.magnitude}, {"chance", large.total.chance_of_any()}});
    entry.update(counts_of(large.total, forecast.level));
    for (const CountDistribution& counts : large.cumulative)
      entry["chance_by_period_end"].push_back(counts.chance_of_any());
  }
  return record;
}

HAWKES_API Record record_of(const Score& score) {
  Record record{{"log_likelihood", score.log_likelihood},
                {"log_likelihood_per_event", score.per_event()},
                {"time_score", score.time_score},
                {"space_score", score.space_score}};
  if (score.sum_error) record["sum_error"] = record_of(*score.sum_error);
  return record;
}

HAWKES_API Record record_of(const Residuals& residuals) {
  const auto test = [](const Residuals& of) -> Record {
    return {{"gaps", of.gaps.size()}, {"ks_statistic", of.ks_statistic}, {"p_value", of.p_value}};
  };
  Record record = test(residuals);
  record["time_precision"] = residuals.time_precision;
  for (std::size_t k = 0; k < residuals.by_type.size(); ++k)
    record["by_type"]
        .add(residuals.types[k], test(residuals.by_type[k]))
        .add("expected", residuals.by_type[k].expected);
  return record;
}

HAWKES_API Record record_of(const Backtest& backtest) {
  Record record{{"origins", backtest.origins.size()},
                {"origins_scored", backtest.origins_scored},
                {"horizon", backtest.horizon},
                {"level", backtest.level}};
  for (const BacktestModel& model : backtest.models) {
    const auto score = [&](double value) { return model.scored ? Record(value) : Record(); };
    record["models"].push_back({{"name", model.name},
                                {"log_score", score(model.log_score)},
                                {"log_score_difference", score(model.log_score_difference.value)},
                                {"log_score_difference_se", score(model.log_score_difference.standard_error)},
                                {"crps", score(model.crps)},
                                {"crps_difference", score(model.crps_difference.value)},
                                {"crps_difference_se", score(model.crps_difference.standard_error)},
                                {"coverage", score(model.coverage)},
                                {"failures", model.failures}});
  }
  record["best"] = backtest.models.at(backtest.best).name;
  return record;
}

HAWKES_API Record record_of(const GutenbergRichter& law) {
  return {{"b_value", law.b_value},
          {"b_error", law.b_error},
          {"threshold", law.threshold},
          {"bin", law.bin},
          {"upper", law.upper}};
}

HAWKES_API Record record_of(const SumError& error) {
  return {{"rms", error.rms}, {"worst", error.worst}, {"events", error.events}};
}

}  // namespace hawkes
