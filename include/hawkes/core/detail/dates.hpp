// Dates and times of day as files spell them. Nothing here looks at the locale or the machine's time zone.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "hawkes/core/detail/spelling.hpp"

namespace hawkes::detail {

/// Seconds since 1970 at the start of a day, if there is such a day.
inline std::optional<std::int64_t> day_start(int year, int month, int day) {
  if (month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(static_cast<unsigned>(month)),
                                         std::chrono::day(static_cast<unsigned>(day))};
  if (!date.ok()) return std::nullopt;
  return std::int64_t{86400} * std::chrono::sys_days(date).time_since_epoch().count();
}

struct DateText {
  /// The day under each reading of a date such as 03/04/2014. They are the same where the form leaves no doubt.
  std::optional<std::int64_t> month_first;
  std::optional<std::int64_t> day_first;
  bool numeric_order = false;  ///< It has that form.
  bool dotted = false;
  bool short_year = false;
  bool twelve_hours = false;
  bool zoned = false;
  Exact seconds;  ///< Since midnight, less any offset from UTC.
};

class DateParser {
 public:
  /// A date, perhaps with a time of day.
  static std::optional<DateText> date(std::string_view text) {
    DateParser parser(text);
    if (!parser.read_date() || !(parser.date_.month_first || parser.date_.day_first)) return std::nullopt;
    const bool separated = parser.skip(" ,Tt_");
    if (!parser.at_digit() && parser.word("at")) parser.skip(" ");
    if (!parser.text_.empty() && !(separated ? parser.read_clock() : parser.read_zone())) return std::nullopt;
    return parser.date_;
  }

  /// A time of day alone.
  static std::optional<DateText> clock(std::string_view text) {
    DateParser parser(text);
    if (text.find_first_of(":mM") == std::string_view::npos || !parser.read_clock()) return std::nullopt;
    return parser.date_;
  }

 private:
  explicit DateParser(std::string_view text) : text_(text) {}

  bool skip(std::string_view characters) {
    const std::size_t size = text_.size();
    while (!text_.empty() && !at_digit()) {
      const bool narrow_space = characters[0] == ' ' && text_.starts_with("\xE2\x80\xAF");
      if (!narrow_space && characters.find(text_[0]) == std::string_view::npos) break;
      text_.remove_prefix(narrow_space ? 3 : 1);
    }
    return text_.size() < size;
  }

  [[nodiscard]] bool at_digit() const { return !text_.empty() && is_digit(text_[0]); }

  bool take(char c) {
    const bool found = !text_.empty() && text_[0] == c;
    if (found) text_.remove_prefix(1);
    return found;
  }

  bool word(std::string_view expected) {
    const bool found = equal_ignoring_case(text_.substr(0, expected.size()), expected);
    if (found) text_.remove_prefix(expected.size());
    return found;
  }

  /// Reads up to `most` digits, and returns how many.
  std::size_t digits(int& value, std::size_t most = 8) {
    std::size_t count = 0;
    for (value = 0; count < most && count < text_.size() && is_digit(text_[count]); ++count)
      value = 10 * value + (text_[count] - '0');
    text_.remove_prefix(count);
    return count;
  }

  /// The number from 1 of the name, written whole or cut to at least three letters, that comes next; or 0.
  template <std::size_t Count>
  int name(const std::array<std::string_view, Count>& names) {
    std::size_t length = 0;
    while (length < text_.size() && lower(text_[length]) >= 'a' && lower(text_[length]) <= 'z') ++length;
    for (std::size_t k = 0; k < Count && length >= 3; ++k) {
      if (word(names[k].substr(0, length).size() == length ? names[k].substr(0, length) : "?"))
        return static_cast<int>(k) + 1;
    }
    return 0;
  }

  int month_name() {
    return at_digit()
               ? 0
               : name(std::array<std::string_view, 12>{"january", "february", "march", "april", "may", "june", "july",
                                                       "august", "september", "october", "november", "december"});
  }

  bool read_year(int& year) {
    const std::size_t count = digits(year);
    date_.short_year = count == 2;
    if (count == 2) year += year < 69 ? 2000 : 1900;
    return count == 2 || count == 4;
  }

  bool set_day(int year, int month, int day) {
    return (date_.month_first = date_.day_first = day_start(year, month, day)).has_value();
  }

  void skip_ordinal() {
    (void)(text_.starts_with('-') || text_.starts_with('/') || word("st") || word("nd") || word("rd") || word("th"));
  }

  bool read_date() {
    if (!at_digit() && name(std::array<std::string_view, 7>{"monday", "tuesday", "wednesday", "thursday", "friday",
                                                            "saturday", "sunday"}) != 0)
      skip(" ,.");
    int first = 0;
    int second = 0;
    int third = 0;
    if (const int month = month_name()) {  // March 4, 2014
      skip(" .-/");
      if (digits(second, 2) == 0) return false;
      skip_ordinal();
      return skip(" ,-/") && read_year(third) && set_day(third, month, second);
    }
    const std::size_t length = digits(first);
    if (length == 8) return set_day(first / 10000, first / 100 % 100, first % 100);
    if (length == 0 || length == 3 || length > 4) return false;
    skip_ordinal();
    const char separator = text_.empty() ? '\0' : text_[0];
    skip(" .-/");
    if (const int month = month_name()) {  // 4 March 2014, or 2014-Mar-04
      skip(" ,.-/");
      return length == 4 ? digits(third, 2) > 0 && set_day(first, month, third)
                         : read_year(third) && set_day(third, month, first);
    }
    if (separator == ' ' || digits(second, 2) == 0 || !take(separator)) return false;
    if (length == 4) return digits(third, 2) > 0 && set_day(first, second, third);
    if (!read_year(third)) return false;
    date_.numeric_order = true;
    date_.dotted = separator == '.';
    date_.month_first = day_start(third, first, second);
    date_.day_first = day_start(third, second, first);
    return true;
  }

  bool read_clock() {
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (digits(hour, 2) == 0) return false;
    const auto more = [&] { return take(':') || at_digit(); };
    const bool has_minutes = more();
    if (has_minutes && digits(minute, 2) != 2) return false;
    if (has_minutes && more()) {
      if (digits(second, 2) != 2) return false;
      if (take('.') || take(',')) {
        double unit = 1;
        for (; at_digit(); text_.remove_prefix(1)) {
          if (unit < 1e15) date_.seconds.rest = 10 * date_.seconds.rest + (text_[0] - '0'), unit *= 10;
        }
        date_.seconds.rest /= unit;
      }
    }
    skip(" ");
    const bool afternoon = text_.size() > 1 && (word("pm") || word("p.m."));
    date_.twelve_hours = afternoon || (text_.size() > 1 && (word("am") || word("a.m.")));
    if (date_.twelve_hours && (hour < 1 || hour > 12)) return false;
    if (date_.twelve_hours) hour = hour % 12 + (afternoon ? 12 : 0);
    date_.seconds.whole = 3600 * hour + 60 * minute + second;
    return minute < 60 && second <= 60 && date_.seconds.value() < 86401 && read_zone();
  }

  /// Z, UTC or an offset in hours and minutes, and then nothing more. Other names of zones are not unique.
  bool read_zone() {
    skip(" ");
    if (text_.empty()) return true;
    date_.zoned = word("utc") || word("gmt") || word("z");
    const int sign = take('+') ? 1 : take('-') ? -1 : 0;
    if (sign != 0) {
      int hours = 0;
      int minutes = 0;
      if (digits(hours, 2) == 0 || hours > 18) return false;
      if ((take(':') || !text_.empty()) && (digits(minutes, 2) != 2 || minutes > 59)) return false;
      date_.seconds.whole -= std::int64_t{60} * sign * (60 * hours + minutes);
      date_.zoned = true;
    }
    return text_.empty();
  }

  std::string_view text_;
  DateText date_;
};

}  // namespace hawkes::detail
