// How the times of events relate to the times in a file.
#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/time/clock.hpp"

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

  /// The time of a clock reading, with the origin subtracted before anything is rounded. On plain numbers, a whole
  /// number is in the events' own unit and a std::chrono value is in seconds. Whole numbers of the size of nanoseconds
  /// since 1970 go with dates and with std::chrono values. Throws InvalidInput if the reading cannot be of this clock.
  template <ClockReading T>
  [[nodiscard]] double time_of(const T& reading) const;

  /// The inverse of `time_of`, to the nearest tick of T. For dates, a whole number is in nanoseconds since 1970. Throws
  /// InvalidInput if T cannot hold the reading.
  template <ClockReading T>
  [[nodiscard]] T reading_at(double time) const;

  /// A duration in the unit of this axis, for a horizon or the period of a cycle. Plain numbers are taken to be
  /// seconds, unless they count nanoseconds since 1970.
  template <ChronoDuration D>
  [[nodiscard]] double length_of(const D& duration) const;
};

namespace detail {

/// Whether the axis has plain numbers that count from an origin too large to add to them in a double.
inline bool counts_ticks(const TimeAxis& axis) {
  return !axis.unit && std::abs(static_cast<double>(axis.origin)) >= large_count;
}

/// The same axis with dates, for one that counts ticks. Throws InvalidInput unless they are nanoseconds since 1970.
HAWKES_API TimeAxis as_dates(const TimeAxis& axis);

HAWKES_API double time_on(const TimeAxis& axis, Reading reading);

}  // namespace detail

// The templates that TimeAxis declares.
template <ClockReading T>
double TimeAxis::time_of(const T& reading) const {
  if constexpr (ChronoTimePoint<T> && !detail::CalendarTime<T>) {
    if (unit || detail::counts_ticks(*this))
      detail::fail(
          {"the times are ", unit ? "dates" : "whole numbers", ", but this time point is not of the system clock"});
  }
  return detail::time_on(*this, detail::reading_of(reading));
}
template <ClockReading T>
T TimeAxis::reading_at(double time) const {
  using namespace detail;
  require_finite("the time", time);
  if (!std::integral<T> && counts_ticks(*this)) return as_dates(*this).reading_at<T>(time);
  const double since = unit ? time * seconds_in(*unit) : time;
  require_between("the time since the origin", since, -largest_reading, largest_reading);
  Reading value{{}, origin + static_cast<std::int64_t>(since), origin_fraction + (since - std::trunc(since))};
  if (std::integral<T> && unit) {
    require_between("the time in seconds since 1970", static_cast<double>(value.whole), -4.6e9, 4.6e9);
    value = {{}, value.whole * nanoseconds_per_second, value.rest * 1e9};
  }
  return reading_as<T>(value);
}
template <ChronoDuration D>
double TimeAxis::length_of(const D& duration) const {
  const double length = static_cast<double>(duration.count()) * D::period::num;
  const double seconds =
      seconds_in((detail::counts_ticks(*this) ? detail::as_dates(*this).unit : unit).value_or(TimeUnit::seconds));
  // The inverse of a unit below a second is a whole number, which a double holds exactly.
  return seconds < 1 ? length * std::round(1 / seconds) / D::period::den : length / (seconds * D::period::den);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/time/detail/time_axis_impl.hpp"
#endif
