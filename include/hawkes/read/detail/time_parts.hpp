// Spells out a date and a time of day whose parts are in columns of their own.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/time_layout.hpp"

namespace hawkes::detail {

class TimeParts {
 public:
  TimeParts(const TimeLayout& layout, const Heading& heading) : layout_(layout), heading_(heading) {}

  Sighting far_year;  ///< One of two digits that may well be of the century before.

  /// As YYYY-MM-DD. Valid until the next call.
  std::string_view date(const List<Field>& fields, std::size_t line) {
    int year = whole(fields, TimeLayout::year, 9999, line);
    if (whole_digits(text(fields, TimeLayout::year)) <= 2) {
      year = full_year(year);
      if (year >= 2040) far_year.note(line, text(fields, TimeLayout::year));
    }
    const bool monthly = layout_.parts[TimeLayout::month].has_value();
    const int day = layout_.parts[TimeLayout::day] ? whole(fields, TimeLayout::day, 366, line) : 1;
    const std::string_view month = monthly ? text(fields, TimeLayout::month) : "1";
    std::optional<std::int64_t> start;
    if (!monthly) {
      start = *day_start(year, 1, 1) + std::int64_t{86400} * (day - 1);
      if (day == 0 || start >= day_start(year + 1, 1, 1)) start.reset();
    } else if (is_digit(month[0])) {
      start = day_start(year, whole(fields, TimeLayout::month, 99, line), day);
    } else if (const auto named =
                   DateParser::date(concat({day, " ", month, " ", std::to_string(10000 + year).substr(1)}))) {
      start = named->month_first;
    }
    if (!start)
      fail({"line ", line, ": there is no day ", day, monthly ? " in month " + in_quotes(month) : "", " of the year ",
            year});
    return date_ = TimeAxis{TimeUnit::days, *start}.format(0);
  }

  /// As H:MM. Valid until the next call.
  std::string_view clock(const List<Field>& fields, std::size_t line) {
    const int hour = or_zero(fields, TimeLayout::hour, 24, line);
    const int minute = or_zero(fields, TimeLayout::minute, 59, line);
    return clock_ = concat({hour, ":", std::to_string(100 + minute).substr(1)});
  }

  /// Those in columns of their own, with milliseconds.
  double seconds(const List<Field>& fields, std::size_t line, NumberReader& numbers) const {
    double second = or_zero(fields, TimeLayout::millisecond, 999, line) / 1000.0;
    if (given(fields, TimeLayout::second)) {
      second += parse_plain(numbers.normalise(text(fields, TimeLayout::second), line)).value_or(-1);
      if (!(second >= 0 && second < 61)) refuse(fields, TimeLayout::second, line);
    }
    return second;
  }

  [[nodiscard]] HalfDay half_day(std::string_view mark, std::size_t line) const {
    const HalfDay half = half_day_of(mark);
    if (half == HalfDay::unsaid)
      fail({"line ", line, ": ", in_quotes(mark), " in ", heading_.label(*layout_.half_day), " is not AM or PM"});
    return half;
  }

 private:
  [[nodiscard]] bool given(const List<Field>& fields, TimeLayout::Part part) const {
    return layout_.parts[part] && *layout_.parts[part] < fields.size() && !is_missing(text(fields, part));
  }

  /// A part of the time of day that is missing counts as 0, as old catalogues need.
  [[nodiscard]] int or_zero(const List<Field>& fields, TimeLayout::Part part, int most, std::size_t line) const {
    return given(fields, part) ? whole(fields, part, most, line) : 0;
  }

  [[nodiscard]] std::string_view text(const List<Field>& fields, TimeLayout::Part part) const {
    return fields[*layout_.parts[part]].raw;
  }

  [[nodiscard]] int whole(const List<Field>& fields, TimeLayout::Part part, int most, std::size_t line) const {
    const double number = parse_plain(text(fields, part)).value_or(-1);
    if (!(number >= 0 && number <= most && number == std::floor(number))) refuse(fields, part, line);
    return static_cast<int>(number);
  }

  [[noreturn]] void refuse(const List<Field>& fields, TimeLayout::Part part, std::size_t line) const {
    constexpr std::array<std::string_view, TimeLayout::part_count> names{
        "a year", "a month", "a day", "an hour", "a minute", "a second", "a millisecond"};
    fail({"line ", line, ": ", in_quotes(text(fields, part)), " in column ",
          in_quotes(heading_.names[*layout_.parts[part]]), " is not ", names[part],
          "; if that column is no part of the time, choose with `time`",
          part >= TimeLayout::hour ? " and `clock`" : ""});
  }

  const TimeLayout& layout_;
  const Heading& heading_;
  std::string date_;
  std::string clock_;
};

}  // namespace hawkes::detail
