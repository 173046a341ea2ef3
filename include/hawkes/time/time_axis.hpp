// How the times of events relate to the times in a file.
#pragma once

#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes {

/// A month is a twelfth of a year, and a year is 365.25 days.
enum class TimeUnit { nanoseconds, microseconds, milliseconds, seconds, minutes, hours, days, weeks, months, years };

/// In the order of TimeUnit.
inline constexpr std::array<std::string_view, 10> time_unit_names{
    "nanoseconds", "microseconds", "milliseconds", "seconds", "minutes", "hours", "days", "weeks", "months", "years"};

/// Its name, as the command prints it.
constexpr std::string_view to_string(TimeUnit unit) { return time_unit_names[static_cast<std::size_t>(unit)]; }

/// The length of a unit. A year is 365.25 days, and a month a twelfth of that.
constexpr double seconds_in(TimeUnit unit) {
  constexpr std::array<double, 10> seconds{1e-9, 1e-6, 1e-3, 1, 60, 3600, 86400, 604800, 2629800, 31557600};
  return seconds[static_cast<std::size_t>(unit)];
}

/// For dates such as 03/04/2014.
enum class DateOrder { automatic, month_first, day_first };

/// For dates, an event's time is the number of `unit` since the origin, which is in seconds since 1970 in UTC. For
/// plain numbers there is no unit, and an event's time is the file's number less the origin.
struct TimeAxis {
  std::optional<TimeUnit> unit = {};
  std::int64_t origin = 0;
  double origin_fraction = 0;
  DateOrder order = DateOrder::automatic;  ///< That of the file, if it showed one.

  /// An event's time for a date, or for a number: a number in the file if it has plain numbers, and otherwise a time
  /// itself.
  /// Throws InvalidInput for any other text, and for a date whose day and month could be either way round.
  [[nodiscard]] HAWKES_API double parse(std::string_view text) const;

  /// The number that `parse` would turn into this time.
  [[nodiscard]] double number(double time) const {
    return unit ? time : static_cast<double>(origin) + (origin_fraction + time);
  }

  /// As a date in UTC to the millisecond, leaving out what is zero at its end, or as a number.
  [[nodiscard]] HAWKES_API std::string format(double time) const;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/time/detail/time_axis_impl.hpp"
#endif
