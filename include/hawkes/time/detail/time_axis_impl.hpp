// The definitions behind time/time_axis.hpp.
#pragma once

#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "hawkes/core/error.hpp"
#include "hawkes/time/detail/dates.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

HAWKES_API double TimeAxis::parse(std::string_view text) const {
  using namespace detail;
  text = trim(text);
  if (const auto number = parse_exact(text)) {
    if (!unit) return number->minus({origin, origin_fraction});
    // As a time itself, such a stamp would lie thousands of years on.
    const auto stamp =
        number->value() * seconds_in(*unit) > 6e10 ? stamp_seconds(*number, whole_digits(text)) : std::nullopt;
    return stamp ? stamp->minus({origin, origin_fraction}) / seconds_in(*unit) : number->value();
  }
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

namespace detail {

/// Every digit of `origin` + `time`, and up to nine decimals.
inline std::string format_ticks(std::int64_t origin, double time) {
  std::int64_t whole = origin + static_cast<std::int64_t>(std::floor(time));
  std::int64_t billionths = std::llround((time - std::floor(time)) * 1e9);
  const bool negative = whole < 0;
  if (negative) whole = -(whole + 1), billionths = nanoseconds_per_second - billionths;
  std::string decimals = std::to_string(nanoseconds_per_second + billionths % nanoseconds_per_second).substr(1);
  decimals.erase(decimals.find_last_not_of('0') + 1);
  return concat({negative ? "-" : "", std::to_string(whole + billionths / nanoseconds_per_second),
                 decimals.empty() ? "" : ".", decimals});
}

}  // namespace detail

HAWKES_API std::string TimeAxis::format(double time) const {
  using namespace std::chrono;
  if (detail::counts_ticks(*this) && std::abs(time) < detail::largest_reading)
    return detail::format_ticks(origin, origin_fraction + time);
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
    text +=
        std::string("T") + part(left / 3600000, 2) + ":" + part(left / 60000 % 60, 2) + ":" + part(left / 1000 % 60, 2);
  if (left % 1000 != 0) text.append(".").append(part(left % 1000, 3));
  return text;
}

}  // namespace hawkes

namespace hawkes::detail {

HAWKES_API TimeAxis as_dates(const TimeAxis& axis) {
  if (!is_epoch_nanoseconds(axis.origin))
    fail({"times that count from ", std::to_string(axis.origin),
          " are not nanoseconds since 1970, so they cannot be compared with dates or std::chrono values"});
  const Reading origin = date_of_nanoseconds(axis.origin);
  return {TimeUnit::nanoseconds, origin.whole, origin.rest + axis.origin_fraction / 1e9};
}

HAWKES_API double time_on(const TimeAxis& axis, Reading reading) {
  if (axis.unit && reading.kind == Reading::Kind::ticks) {
    const auto time = static_cast<double>(reading.whole);
    if (!is_epoch_nanoseconds(reading.whole)) {
      if (std::abs(time) * seconds_in(*axis.unit) < 6e10) return time;
      fail({"the time ", std::to_string(reading.whole), " in ", to_string(*axis.unit),
            " would be thousands of years away; give a date as a std::chrono time point"});
    }
    reading = date_of_nanoseconds(reading.whole);
  } else if (reading.kind != Reading::Kind::ticks && counts_ticks(axis)) {
    const std::int64_t seconds = reading.whole - as_dates(axis).origin;
    const auto beyond = static_cast<double>(axis.origin % nanoseconds_per_second) + axis.origin_fraction;
    return static_cast<double>(seconds) * 1e9 + (std::round(reading.rest * 1e9) - beyond);
  }
  const double since = static_cast<double>(reading.whole - axis.origin) + (reading.rest - axis.origin_fraction);
  return axis.unit ? since / seconds_in(*axis.unit) : since;
}

}  // namespace hawkes::detail
