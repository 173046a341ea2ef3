// Forecasts and backtests as tables, and so as CSV.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/time/time_axis.hpp"
#include "hawkes/write/detail/frame_columns.hpp"
#include "hawkes/write/write_table.hpp"

namespace hawkes {
namespace detail {

inline void add_counts(TableBuilder& out, const CountDistribution& counts, double level) {
  const auto [lower, upper] = counts.interval(level);
  out << counts.mean() << counts.quantile(0.5) << lower << upper;
}

/// The counts of one type or one sequence, by period or by cell, and what the names of its columns begin with.
struct GroupColumns {
  std::string prefix;
  const std::vector<CountDistribution>* counts;
};

/// Returns the types and then the sequences of a forecast, with their counts by cell or else by period.
inline std::vector<GroupColumns> group_columns(const Forecast& forecast, bool by_cell) {
  std::vector<GroupColumns> groups;
  const std::size_t rows = by_cell ? forecast.cells.size() : forecast.periods.size();
  const auto add = [&](const char* kind, const std::vector<std::string>& names,
                       const std::vector<std::vector<CountDistribution>>& table) {
    for (std::size_t k = 0; k < table.size(); ++k) {
      if (table.size() != names.size() || table[k].size() != rows)
        fail({"the counts by ", kind, " do not match the forecast's ", names.size(), " names and ", rows, " rows"});
      groups.push_back({concat({kind, "_", names[k], "_"}), &table[k]});
    }
  };
  add("type", forecast.type_names, by_cell ? forecast.type_cells : forecast.type_periods);
  add("sequence", forecast.sequence_names, by_cell ? forecast.sequence_cells : forecast.sequence_periods);
  return groups;
}

inline void add_group_header(TableBuilder& out, const std::vector<GroupColumns>& groups) {
  for (const GroupColumns& group : groups) {
    for (const char* name : {"mean", "median", "lower", "upper"}) out << group.prefix + name;
  }
}

/// Adds a time as a date if the axis has dates, and otherwise as the number that the axis prints. A clock reading that
/// a double would round is added as text.
inline void add_time(TableBuilder& out, const TimeAxis& axis, double time) {
  const std::string text = axis.format(time);
  axis.unit || counts_ticks(axis) ? out << text : out << parse_plain(text).value_or(axis.number(time));
}

inline void check_cells(const Forecast& forecast, std::span<const double> intensity) {
  if (!forecast.grid) fail({"the forecast has no grid, so there are no cells to write"});
  if (!intensity.empty() && intensity.size() != forecast.cells.size())
    fail({intensity.size(), " intensities were given for ", forecast.cells.size(), " cells"});
}

}  // namespace detail

/// Returns a row for each period. For each magnitude M, `chance_M` is that of such an event between the origin and its
/// end. The last columns are the counts of each type, as `type_NAME_mean`, `_median`, `_lower` and `_upper`, and those
/// of each sequence, as `sequence_NAME_mean` and so on. If the sequences have their own origins, `start` and `end` are
/// times since those.
inline Table table_of(const Forecast& forecast, const TimeAxis& axis = {}) {
  const std::vector<detail::GroupColumns> groups = detail::group_columns(forecast, false);
  const TimeAxis clock = forecast.own_origins ? TimeAxis{} : axis;
  detail::TableBuilder out;
  out.cells({"start", "end", "mean", "median", "lower", "upper"});
  for (const MagnitudeCounts& large : forecast.magnitudes) out << detail::concat({"chance_", large.magnitude});
  detail::add_group_header(out, groups);
  for (std::size_t k = 0; out.end_row(), k < forecast.periods.size(); ++k) {
    for (const std::size_t end : {k, k + 1}) detail::add_time(out, clock, forecast.period_start(end));
    detail::add_counts(out, forecast.periods[k], forecast.level);
    for (const MagnitudeCounts& large : forecast.magnitudes) out << large.cumulative[k].chance_of_any();
    for (const detail::GroupColumns& group : groups) detail::add_counts(out, (*group.counts)[k], forecast.level);
  }
  return out.finish();
}

/// Returns a row for each cell. `intensity`, from intensity_on_grid, is one more column if it is given. If the frame
/// has a projection, the longitude and latitude of the centre follow. The counts of each type and sequence come last,
/// as in `table_of`.
inline Table table_of_cells(const Forecast& forecast, std::span<const double> intensity = {}, const Frame& frame = {}) {
  detail::check_cells(forecast, intensity);
  const std::vector<detail::GroupColumns> groups = detail::group_columns(forecast, true);
  detail::TableBuilder out;
  out.cells({"x0", "x1", "y0", "y1", "mean", "median", "lower", "upper", "mean_intensity"});
  if (!intensity.empty()) out << "intensity";
  if (frame.projection) out.cells({"longitude", "latitude"});
  detail::add_group_header(out, groups);
  for (std::size_t k = 0; out.end_row(), k < forecast.cells.size(); ++k) {
    const Rectangle cell = forecast.grid->cell(k);
    detail::add_counts(out << cell.x0 << cell.x1 << cell.y0 << cell.y1, forecast.cells[k], forecast.level);
    out << forecast.mean_intensity(k);
    if (!intensity.empty()) out << intensity[k];
    if (frame.projection) {
      for (const double angle : frame.projection->to_degrees((cell.x0 + cell.x1) / 2, (cell.y0 + cell.y1) / 2))
        out << detail::rounded_degrees(angle);
    }
    for (const detail::GroupColumns& group : groups) detail::add_counts(out, (*group.counts)[k], forecast.level);
  }
  return out.finish();
}

/// Returns a row for each origin and model.
inline Table table_of(const Backtest& backtest, const TimeAxis& axis = {}) {
  detail::TableBuilder out;
  out.cells({"origin", "model", "observed", "log_likelihood", "mean", "lower", "upper", "crps", "failure"}).end_row();
  for (std::size_t o = 0; o < backtest.origins.size(); ++o) {
    for (const BacktestModel& model : backtest.models) {
      const BacktestStep& step = model.steps[o];
      detail::add_time(out, axis, backtest.origins[o]);
      out << model.name << backtest.observed[o];
      for (const double value : {step.log_likelihood, step.mean_count, static_cast<double>(step.lower),
                                 static_cast<double>(step.upper), step.crps})
        out << (step.failure.empty() ? value : detail::missing);
      (out << step.failure).end_row();
    }
  }
  return out.finish();
}

/// These write the tables above. They throw FileError if the file cannot be written.
inline void write_csv(const std::string& path, const Forecast& forecast, const TimeAxis& axis = {}) {
  write_csv(path, table_of(forecast, axis));
}
inline void write_cells_csv(const std::string& path, const Forecast& forecast, std::span<const double> intensity = {},
                            const Frame& frame = {}) {
  write_csv(path, table_of_cells(forecast, intensity, frame));
}
inline void write_csv(const std::string& path, const Backtest& backtest, const TimeAxis& axis = {}) {
  write_csv(path, table_of(backtest, axis));
}

}  // namespace hawkes
