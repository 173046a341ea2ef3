// Counts the events of each path, and gathers those counts into the distributions of a forecast.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/process/detail/form.hpp"

namespace hawkes::detail {

/// A table of counts by group, which is a type or a sequence, and by column, which is a period or a cell. A path leaves
/// most entries at 0, so it lists the entry of each event, and the zeros are added at the end.
class SplitCounts {
 public:
  static constexpr std::size_t most_entries = 1000000;

  SplitCounts() = default;
  SplitCounts(std::size_t groups, std::size_t columns)
      : columns_(columns), counts_(groups * columns), in_path_(groups * columns) {}

  /// Adds an event's entry to those of its path, unless the table has no such column.
  void note(std::size_t group, std::size_t column, std::vector<std::uint32_t>& entries) const {
    if (column < columns_) entries.push_back(static_cast<std::uint32_t>(group * columns_ + column));
  }

  void add_path(std::span<const std::uint32_t> entries) {
    for (const std::uint32_t entry : entries) ++in_path_[entry];
    for (const std::uint32_t entry : entries) {
      if (in_path_[entry] > 0) counts_[entry].add(std::exchange(in_path_[entry], 0U));
    }
  }

  /// Returns the table as [group][column], after that many paths.
  std::vector<std::vector<CountDistribution>> finish(std::size_t paths) {
    std::vector<std::vector<CountDistribution>> table;
    for (std::size_t entry = 0; entry < counts_.size(); ++entry) {
      if (entry % columns_ == 0) table.emplace_back().reserve(columns_);
      counts_[entry].add(0, paths - counts_[entry].paths());
      table.back().push_back(std::move(counts_[entry]));
    }
    return table;
  }

 private:
  std::size_t columns_ = 0;
  std::vector<CountDistribution> counts_;
  std::vector<std::uint32_t> in_path_;
};

/// The counts of one path.
struct PathCounts {
  std::vector<std::size_t> periods;
  std::vector<std::size_t> cells;  ///< With one more, for outside the grid.
  std::vector<std::size_t> types;
  std::vector<std::size_t> sequences;
  std::vector<std::size_t> large;                          ///< By magnitude, then period.
  std::array<std::vector<std::uint32_t>, 4> entries = {};  ///< For each SplitCounts of the tally.
  Events events = {};                                      ///< If they are wanted.
};

/// Fills in the counts of a forecast. Several threads may count paths at once, but only one may add them.
class ForecastTally {
 public:
  /// The forecast must have its origins and the names of its types and sequences.
  ForecastTally(const ForecastOptions& options, Forecast& forecast) : forecast_(forecast) {
    forecast.horizon = options.horizon;
    forecast.level = options.level;
    forecast.periods.resize(options.periods);
    forecast.cumulative.resize(options.periods);
    forecast.grid = options.grid;
    forecast.cells.resize(options.grid ? options.grid->cells() : 0);
    forecast.types.resize(forecast.type_names.size());
    forecast.sequences.resize(forecast.sequence_names.size());
    for (const double magnitude : options.magnitudes)
      forecast.magnitudes.push_back({magnitude, {}, std::vector<CountDistribution>(options.periods)});
    // With one period, the counts over the whole horizon serve.
    const std::size_t periods = options.periods > 1 ? options.periods : 0;
    splits_[type_periods] = split(forecast.types.size(), "type", periods, "period");
    splits_[type_cells] = split(forecast.types.size(), "type", forecast.cells.size(), "cell");
    splits_[sequence_periods] = split(forecast.sequences.size(), "sequence", periods, "period");
    splits_[sequence_cells] = split(forecast.sequences.size(), "sequence", forecast.cells.size(), "cell");
  }

  [[nodiscard]] PathCounts empty_path() const {
    using Counts = std::vector<std::size_t>;
    return {Counts(forecast_.periods.size()), Counts(forecast_.cells.size() + 1), Counts(forecast_.types.size()),
            Counts(forecast_.sequences.size()), Counts(forecast_.magnitudes.size() * forecast_.periods.size())};
  }

  [[nodiscard]] double origin_of(std::size_t sequence) const {
    return forecast_.own_origins ? forecast_.sequence_origins[sequence] : forecast_.origin;
  }

  /// Counts the events of one sequence, from its origin on.
  void count(std::span<const Birth> births, std::size_t sequence, PathCounts& path) const {
    const double origin = origin_of(sequence);
    const std::size_t periods = path.periods.size();
    for (const Birth& birth : births) {
      if (birth.t < origin) continue;
      const double position = (birth.t - origin) / forecast_.horizon * static_cast<double>(periods);
      const std::size_t period = std::min(periods - 1, static_cast<std::size_t>(position));
      ++path.periods[period];
      for (std::size_t m = 0; m < forecast_.magnitudes.size(); ++m)
        path.large[m * periods + period] += birth.mark >= forecast_.magnitudes[m].magnitude - magnitude_slack ? 1U : 0U;
      const std::size_t cell = forecast_.grid ? forecast_.grid->cell_of(birth.place.x, birth.place.y) : 0;
      if (forecast_.grid) ++path.cells[cell];
      if (!path.types.empty()) {
        ++path.types[birth.type];
        splits_[type_periods].note(birth.type, period, path.entries[type_periods]);
        splits_[type_cells].note(birth.type, cell, path.entries[type_cells]);
      }
      if (!path.sequences.empty()) {
        ++path.sequences[sequence];
        splits_[sequence_periods].note(sequence, period, path.entries[sequence_periods]);
        splits_[sequence_cells].note(sequence, cell, path.entries[sequence_cells]);
      }
    }
  }

  void add(const PathCounts& path) {
    const std::size_t periods = path.periods.size();
    std::size_t total = 0;
    for (std::size_t k = 0; k < periods; ++k) {
      forecast_.periods[k].add(path.periods[k]);
      forecast_.cumulative[k].add(total += path.periods[k]);
    }
    forecast_.total.add(total);
    for (std::size_t k = 0; k < forecast_.cells.size(); ++k) forecast_.cells[k].add(path.cells[k]);
    for (std::size_t k = 0; k < path.types.size(); ++k) forecast_.types[k].add(path.types[k]);
    for (std::size_t k = 0; k < path.sequences.size(); ++k) forecast_.sequences[k].add(path.sequences[k]);
    for (std::size_t k = 0; k < splits_.size(); ++k) splits_[k].add_path(path.entries[k]);
    for (std::size_t m = 0; m < forecast_.magnitudes.size(); ++m) {
      total = 0;
      for (std::size_t k = 0; k < periods; ++k)
        forecast_.magnitudes[m].cumulative[k].add(total += path.large[m * periods + k]);
      forecast_.magnitudes[m].total.add(total);
    }
  }

  /// Completes the tables by type and by sequence. Call it once, after the last path.
  void finish() {
    const std::size_t paths = forecast_.total.paths();
    forecast_.type_periods = splits_[type_periods].finish(paths);
    forecast_.type_cells = splits_[type_cells].finish(paths);
    forecast_.sequence_periods = splits_[sequence_periods].finish(paths);
    forecast_.sequence_cells = splits_[sequence_cells].finish(paths);
    if (forecast_.periods.size() > 1) return;
    for (const CountDistribution& counts : forecast_.types) forecast_.type_periods.push_back({counts});
    for (const CountDistribution& counts : forecast_.sequences) forecast_.sequence_periods.push_back({counts});
  }

 private:
  enum Split : std::uint8_t { type_periods, type_cells, sequence_periods, sequence_cells };

  SplitCounts split(std::size_t groups, const char* group, std::size_t columns, const char* column) {
    if (groups * columns <= SplitCounts::most_entries) return {groups, columns};
    warn(forecast_.warnings, "counts-not-split",
         {"the counts of each ", column, " are not split by ", group, ", because ", groups, " ", group, "s in ",
          columns, " ", column, "s make more than a million counts; use fewer ", column, "s"});
    return {};
  }

  Forecast& forecast_;
  std::array<SplitCounts, 4> splits_;
};

}  // namespace hawkes::detail
