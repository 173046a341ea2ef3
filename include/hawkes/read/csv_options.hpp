// The options and the result of reading events.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/geometry/projection.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// Whether to read a column that was not named.
enum class Want { never, if_found, always };

/// A column is given by its name, in any case, or by its number from 1. One that is not given is looked for under the
/// usual names. Whatever is left at its default is worked out from the file, which is refused if it leaves room for
/// doubt.
struct CsvOptions {
  /// Or the columns of a year, month, day, hour, minute and second, or of the first of those, with commas between.
  std::string time = {};
  std::string x = {};
  std::string y = {};
  std::string mark = {};
  std::string sequence = {};
  std::string type = {};
  /// The time of day, if `time` holds only the date: 12:55, 1255 or 125526. Or the columns of its parts, from the hour
  /// on and with any of AM and PM last. "none" joins no column to the date.
  std::string clock = {};
  Want places = Want::if_found;
  Want marks = Want::never;
  Want sequences = Want::never;
  Want types = Want::never;

  /// What dates are converted to, counted from the earliest; days unless given. Giving it also makes numbers of the
  /// size of seconds since 1970 count as dates.
  std::optional<TimeUnit> time_unit = {};
  /// The times are numbers of this unit since 1970. Milliseconds and finer are recognised by their size.
  std::optional<TimeUnit> epoch = {};
  /// Plain numbers stay plain, however large.
  bool plain_times = false;
  /// Subtract a whole number from large plain times, so that no digit of their fractions is lost.
  bool rebase = false;
  /// Count times on this axis, as when one file continues another.
  std::optional<TimeAxis> axis = {};
  DateOrder date_order = DateOrder::automatic;

  char delimiter = 0;  ///< ' ' stands for any run of spaces and tabs.
  char decimal = 0;    ///< '.' or ','. Once it is given, the other may separate thousands.
  std::optional<bool> header = {};

  /// Take x and y as longitude and latitude, and project them to km about their centre.
  bool project = false;
  /// Project about this centre instead.
  std::optional<Projection> projection = {};

  /// Columns to read as covariates, under these names. One is text unless all its values are numbers.
  std::vector<std::string> covariates = {};
  /// More of them, which are text whatever they hold, as the codes of zones are.
  std::vector<std::string> text_covariates = {};
  bool other_columns = false;  ///< Read every column that has no other use as a covariate too.
  std::string count = {};      ///< Each row stands for as many events as this column says.
  /// For a column that is wanted and not named above, the name to look for before the usual ones. A file that lacks it
  /// is read as if it were not given. A saved model has those of its own events in `SavedModel::columns`.
  ColumnNames preferred = {};
};

/// The events of a file, and how they were read.
struct CsvResult {
  Events events;
  /// For each event, its row from 1. The header and blank lines are not counted, but skipped rows are.
  std::vector<std::size_t> rows;
  std::size_t rows_skipped = 0;  ///< For a missing value in a column that was read.
  TimeAxis axis;
  std::optional<Projection> projection;
  /// The names of the columns that were read; empty for the others.
  std::string time, clock, x, y, mark, sequence, type;
  std::string description;  ///< One line on what was read and how.
  std::vector<Warning> warnings;
  Column longitudes, latitudes;        ///< Of each event, if the places were projected.
  std::optional<TimeUnit> epoch = {};  ///< The unit of the times in the file, if they were numbers since 1970.
  std::string count = {};              ///< The name of the column of counts, if one was read.
  /// With counts: the first and the last time, where a count of 0 there shows that the watch went beyond the events.
  Window watched = {};
};

}  // namespace hawkes
