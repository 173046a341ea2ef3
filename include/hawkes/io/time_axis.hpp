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

#include "hawkes/io/dates.hpp"

namespace hawkes {

/// A month is a twelfth of a year, and a year is 365.25 days.
enum class TimeUnit { nanoseconds, microseconds, milliseconds, seconds, minutes, hours, days, weeks, months, years };

inline constexpr std::array<std::string_view, 10> time_unit_names{
    "nanoseconds", "microseconds", "milliseconds", "seconds", "minutes", "hours", "days", "weeks", "months", "years"};

constexpr std::string_view to_string(TimeUnit unit) { return time_unit_names[static_cast<std::size_t>(unit)]; }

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
  [[nodiscard]] double parse(std::string_view text) const {
    using namespace detail;
    text = trim(text);
    if (const auto number = parse_exact(text)) return unit ? number->value() : number->minus({origin, origin_fraction});
    const auto date = DateParser::date(text);
    if (!date) fail({in_quotes(text), " is neither a finite number nor a date"});
    if (!unit) fail({in_quotes(text), " is a date, but the events' times are plain numbers"});
    if (order == DateOrder::automatic && date->month_first && date->day_first && date->month_first != date->day_first) {
      fail({in_quotes(text), " may have its day or its month first; write it as YYYY-MM-DD"});
    }
    const auto day =
        date->day_first && (order == DateOrder::day_first || !date->month_first) ? date->day_first : date->month_first;
    return Exact{*day + date->seconds.whole, date->seconds.rest}.minus({origin, origin_fraction}) / seconds_in(*unit);
  }

  /// The number that `parse` would turn into this time.
  [[nodiscard]] double number(double time) const {
    return unit ? time : static_cast<double>(origin) + (origin_fraction + time);
  }

  /// As a date in UTC to the millisecond, leaving out what is zero at its end, or as a number.
  [[nodiscard]] std::string format(double time) const {
    using namespace std::chrono;
    const double offset = unit ? origin_fraction + time * seconds_in(*unit) : 0;
    const double total = static_cast<double>(origin) + offset;
    if (!unit || !(total >= -62135596800.0 && total < 253402300799.0))
      return detail::format_number(number(time), origin == 0 ? 10 : 0);
    const milliseconds since(1000 * origin + std::llround(1000 * offset));
    const auto day = floor<days>(since);
    const year_month_day date{sys_days(day)};
    const auto left = (since - day).count();
    const auto part = [](std::int64_t value, std::size_t width) {
      return std::to_string(value + 10000).substr(5 - width);
    };
    std::string text =
        part(int{date.year()}, 4) + "-" + part(unsigned{date.month()}, 2) + "-" + part(unsigned{date.day()}, 2);
    if (left != 0)
      text += std::string("T") + part(left / 3600000, 2) + ":" + part(left / 60000 % 60, 2) + ":" +
              part(left / 1000 % 60, 2);
    if (left % 1000 != 0) text.append(".").append(part(left % 1000, 3));
    return text;
  }
};

}  // namespace hawkes
