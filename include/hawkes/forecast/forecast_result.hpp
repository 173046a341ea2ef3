// The options and the result of a forecast.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/progress.hpp"
#include "hawkes/forecast/counts.hpp"
#include "hawkes/geometry/grid.hpp"
#include "hawkes/magnitudes/gutenberg_richter.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/random.hpp"
#include "hawkes/simulate/options.hpp"

namespace hawkes {

/// The options of `forecast`. Only the horizon must be given.
struct ForecastOptions {
  /// The last event unless given. Later events are ignored. Unless it is given, each of several sequences has its own
  /// origin: the end of its observation, or else its last event.
  std::optional<double> origin = {};
  double horizon = 0;
  std::size_t periods = 1;  ///< Equal parts of the horizon, each with its own count.
  std::size_t paths = 1000;
  std::optional<Grid> grid = {};  ///< Cells to count in: at most a million.
  double level = 0.9;             ///< Of the intervals that are printed and written.
  // As in SimulateOptions.
  std::optional<Rectangle> region = {};
  std::optional<double> observed_from = {};
  std::function<double(Random&)> marks = {};
  std::uint64_t seed = 1;
  std::size_t max_events = default_max_events;
  /// From posterior draws, the paths are shared among at most this many, because each costs a pass over the history.
  std::size_t max_draws = 200;
  ProgressCallback progress = {};
  /// When the observation ended, if that is known. A later origin gets the warning `unobserved-gap`, as does one that
  /// is improbably long after the last event if this is not given. A sequence's own window may end it earlier.
  std::optional<double> observed_until = {};
  /// Start the paths where the observation ended, or else at the last event, and count from the origin. Without it, the
  /// time up to the origin is taken as observed and empty.
  bool simulate_gap = false;
  /// With a cycle, a trend, periods, zones or a map, the background's level moves at random from path to path: as far
  /// as the trend wandered, and as far as the history's counts strayed beyond what the model allows. This holds it
  /// still.
  bool steady_level = false;
  std::vector<double> magnitudes = {};  ///< For a model with marks: also count the events from each of these up.
  /// Is given each path's number and its events after the origin, in time order and in the history's frame. Paths come
  /// in order, on the calling thread.
  std::function<void(std::size_t, const Events&)> each_path = {};
  /// For sequences that have their own windows: count each only until its window ends, as when the forecast is to be
  /// compared with what was then observed. Otherwise every sequence is continued to the end of the horizon.
  bool within_windows = false;
};

/// The events of a forecast with at least this magnitude.
struct MagnitudeCounts {
  double magnitude = 0;
  CountDistribution total;
  std::vector<CountDistribution> cumulative;  ///< From the origin to the end of each period.
};

/// Counts of events after the origin, up to and including the end of the horizon.
struct Forecast {
  double origin = 0;
  double horizon = 0;
  double level = 0;
  CountDistribution total;
  std::vector<CountDistribution> periods;
  std::vector<CountDistribution> cumulative;  ///< From the origin to the end of each period.
  std::optional<Grid> grid;
  std::vector<CountDistribution> cells;  ///< Over the whole horizon.
  /// For a model with many types, their names and their counts over the whole horizon.
  std::vector<std::string> type_names;
  std::vector<CountDistribution> types;
  bool cancelled = false;  ///< If so, there are fewer paths than were asked for.
  std::vector<Warning> warnings;
  double simulated_from = 0;  ///< Where the paths start: the origin, unless they run through a gap before it.
  /// The standard deviation of the logarithm of the background's level at the end of the horizon. 0 if it is steady.
  double level_sd = 0;
  std::vector<MagnitudeCounts> magnitudes = {};

  /// The counts of each type, as [type][period] and [type][cell]. A table that would hold over a million counts is left
  /// empty, with the warning `counts-not-split`.
  std::vector<std::vector<CountDistribution>> type_periods = {};
  std::vector<std::vector<CountDistribution>> type_cells = {};

  /// For several sequences: their names, their counts over the whole horizon, and the origin of each. All the counts
  /// above are then sums over the sequences. For one sequence these are empty.
  std::vector<std::string> sequence_names = {};
  std::vector<CountDistribution> sequences = {};
  std::vector<double> sequence_origins = {};
  /// The counts of each sequence, as [sequence][period] and [sequence][cell], with the same limit as for types.
  std::vector<std::vector<CountDistribution>> sequence_periods = {};
  std::vector<std::vector<CountDistribution>> sequence_cells = {};
  /// Whether the sequences have different origins. If so, `origin` is 0 and periods are in time since each one's
  /// origin.
  bool own_origins = false;

  [[nodiscard]] double period_start(std::size_t period) const {
    return origin + horizon * static_cast<double>(period) / static_cast<double>(periods.size());
  }

  /// The expected number of events in a cell, for each unit of time and area.
  [[nodiscard]] double mean_intensity(std::size_t cell) const {
    return cells.at(cell).mean() / (horizon * grid->cell(cell).area());
  }
};

namespace detail {

HAWKES_API void check_options(const ForecastOptions& options);

using TimeFormat = Function<std::string(double)>;

inline std::string plain_time(double time) { return format_number(time, 10); }

HAWKES_API std::vector<std::vector<std::string>> forecast_rows(const Forecast& forecast, const TimeFormat& time);

/// The error is that of the number of paths alone.
HAWKES_API std::vector<std::vector<std::string>> magnitude_rows(const Forecast& forecast);

}  // namespace detail

/// Throws the InvalidInput that a forecast with these options would. Call it before a long fit.
inline void check_forecast(const ForecastOptions& options) { detail::check_options(options); }

/// The table of counts, with times written by `time`.
HAWKES_API std::string to_table(const Forecast& forecast,
                                const std::function<std::string(double)>& time = detail::plain_time);

/// Prints its table, and then its warnings.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Forecast& forecast);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/forecast_result_impl.hpp"
#endif
