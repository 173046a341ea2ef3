// Dates and times of day as files spell them. Nothing here looks at the locale or the machine's time zone.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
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

/// The year that two digits stand for, by the rule of POSIX.
inline int full_year(int two_digits) { return two_digits + (two_digits < 69 ? 2000 : 1900); }

/// Seconds after midnight for HHMMSS.
inline std::optional<std::int64_t> clock_seconds(std::int64_t digits) {
  const std::int64_t seconds = digits / 10000 * 3600 + digits / 100 % 100 * 60 + digits % 100;
  return digits >= 0 && digits / 100 % 100 < 60 && digits % 100 <= 60 && seconds <= 86400 ? std::optional(seconds)
                                                                                          : std::nullopt;
}

/// Seconds since 1970 for a number of that many digits, from YYYYMM to YYYYMMDDHHMMSS or with milliseconds too.
inline std::optional<Exact> stamp_seconds(const Exact& number, std::size_t digits) {
  if (digits < 6 || (digits > 14 && digits != 17) || (digits % 2 == 1 && digits != 17) ||
      !(std::abs(number.rest) < 1e8))
    return std::nullopt;
  std::int64_t stamp = number.whole + static_cast<std::int64_t>(number.rest);
  double rest = number.rest - std::trunc(number.rest);
  if (rest != 0 && digits != 14) return std::nullopt;
  if (digits == 17) rest = static_cast<double>(stamp % 1000) / 1000, stamp /= 1000;
  for (std::size_t k = digits; k < 14 && stamp > 0 && stamp < 100000000000000; k += 2)
    stamp = 100 * stamp + (k == 6 ? 1 : 0);
  const std::int64_t date = stamp / 1000000;
  if (date < 15000000 || date >= 22000000) return std::nullopt;
  const auto day =
      day_start(static_cast<int>(date / 10000), static_cast<int>(date / 100 % 100), static_cast<int>(date % 100));
  const auto clock = clock_seconds(stamp % 1000000);
  return day && clock ? std::optional(Exact{*day + *clock, rest}) : std::nullopt;
}

/// Before any decimal point; 0 unless the text is only digits and that.
inline std::size_t whole_digits(std::string_view text) {
  return text.find_first_not_of("0123456789.") == std::string_view::npos ? std::min(text.find('.'), text.size()) : 0;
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
    if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);  // as logs have it
    if (text.size() == 10 && text[8] == '.' && text[9] == '0' && whole_digits(text) == 8)
      text.remove_suffix(2);  // YYYYMMDD from a column of floats
    if (DateParser parser(text); parser.read_date_first()) return parser.date_;
    if (DateParser parser(text); parser.read_clock_first()) return parser.date_;
    return std::nullopt;
  }

  /// A time of day alone.
  static std::optional<DateText> clock(std::string_view text) {
    DateParser parser(text);
    if (text.find_first_of(":mM") == std::string_view::npos || !parser.read_clock() || !parser.read_last_zone())
      return std::nullopt;
    return parser.date_;
  }

 private:
  explicit DateParser(std::string_view text) : text_(text) {}

  bool skip(std::string_view characters) {
    const std::size_t size = text_.size();
    while (!text_.empty() && !at_digit()) {
      const bool narrow_space = text_[0] == '\xE2' && characters.starts_with(' ') && text_.starts_with("\xE2\x80\xAF");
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
    if (count == 2) year = full_year(year);
    return count == 2 || count == 4;
  }

  bool set_day(int year, int month, int day) {
    return (date_.month_first = date_.day_first = day_start(year, month, day)).has_value();
  }

  void skip_ordinal() {
    (void)(text_.starts_with('-') || text_.starts_with('/') || word("st") || word("nd") || word("rd") || word("th"));
  }

  bool read_date_first() {
    if (!read_date() || !(date_.month_first || date_.day_first)) return false;
    if (text_.empty()) return true;
    // Digits that run on from a date are its time of day only before a Z. Otherwise they are a number.
    const bool separated =
        skip(clock_marks_) || (text_.size() == 7 && at_digit() && text_.back() == 'Z' && !clock_marks_.empty());
    if (!at_digit() && word("at")) skip(" ");
    return (!separated || text_.empty() || read_clock()) && read_last_zone();
  }

  /// 12:55 PM · Mar 1, 2021
  bool read_clock_first() {
    if (text_.substr(0, 3).find(':') == std::string_view::npos || !read_clock()) return false;
    skip(" ,");
    (void)(word("\xC2\xB7") || word("- ") || word("on ") || read_zone());
    skip(" ,");
    return read_date() && (date_.month_first || date_.day_first) && text_.empty();
  }

  /// What follows the name of a month: 4, 2014; or 2014; or as C's `ctime` has it, 4 12:55:26 2014.
  bool read_after_month(int month) {
    int day = 0;
    int year = 0;
    skip(" ,.-/");
    const std::size_t length = digits(day);
    if (length == 4) return text_.empty() && set_day(day, month, 1);
    skip_ordinal();
    if (length == 0 || length > 2 || !skip(" ,-/")) return false;
    if (text_.substr(0, 3).find(':') == std::string_view::npos) return read_year(year) && set_day(year, month, day);
    // Here CST is as often China's.
    if (!read_clock() || text_.starts_with("CST") || !read_zone()) return false;
    skip(" ");
    clock_marks_ = "";
    return digits(year) == 4 && set_day(year, month, day);
  }

  /// YYYY-MM-DD is by far the commonest form, and needs no search.
  [[nodiscard]] bool is_at_iso_date() const {
    const auto digit = [&](std::size_t k) { return is_digit(text_[k]); };
    return text_.size() >= 10 && text_[4] == '-' && text_[7] == '-' && digit(0) && digit(1) && digit(2) && digit(3) &&
           digit(5) && digit(6) && digit(8) && digit(9);
  }

  bool read_date() {
    if (is_at_iso_date()) {
      const auto two = [start = text_.data()](std::size_t k) { return 10 * (start[k] - '0') + start[k + 1] - '0'; };
      text_.remove_prefix(10);
      return set_day(100 * two(0) + two(2), two(5), two(8));
    }
    has_weekday_ = !at_digit() && name(std::array<std::string_view, 7>{"monday", "tuesday", "wednesday", "thursday",
                                                                       "friday", "saturday", "sunday"}) != 0;
    if (has_weekday_) skip(" ,.");
    int first = 0;
    int second = 0;
    int third = 0;
    if (const int month = month_name()) return read_after_month(month);
    const std::size_t length = digits(first);
    if (length == 8) {
      clock_marks_ = " ,Tt_-";
      return set_day(first / 10000, first / 100 % 100, first % 100);
    }
    if (length == 0 || length == 3 || length > 4) return false;
    skip_ordinal();
    const char separator = text_.empty() ? '\0' : text_[0];
    skip(" .-/");
    if (const int month = month_name()) {  // 4 March 2014, or 2014-Mar-04
      skip(" ,.-/");
      if (length <= 2) clock_marks_ = " ,Tt_:";  // 04/Mar/2014:12:55:26 from a web server, or SAS's 04Mar2014:12:55:26
      if (length == 4 && text_.empty()) return set_day(first, month, 1);
      return length == 4 ? digits(third, 2) > 0 && set_day(first, month, third)
                         : read_year(third) && set_day(third, month, first);
    }
    const bool monthly = length == 4 && (take('M') || take('m'));  // 2014M03
    const std::size_t next = separator == ' ' ? 0 : digits(second, length == 4 ? 2 : 4);
    if (next == 0) return false;
    // A year and a month alone. With a point they would be a number.
    if (text_.empty() && (monthly || separator == '-' || separator == '/'))
      return length == 4 ? set_day(first, second, 1) : next == 4 && set_day(second, first, 1);
    if (next > 2 || monthly || !take(separator)) return false;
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
    const bool afternoon = text_.size() > 1 && text_[0] > '9' && (word("pm") || word("p.m."));
    date_.twelve_hours = afternoon || (text_.size() > 1 && text_[0] > '9' && (word("am") || word("a.m.")));
    if (date_.twelve_hours && (hour < 1 || hour > 12)) return false;
    if (date_.twelve_hours) hour = hour % 12 + (afternoon ? 12 : 0);
    date_.seconds.whole = 3600 * hour + 60 * minute + second;
    return minute < 60 && second <= 60 && date_.seconds.value() < 86401;
  }

  /// Names that stand for one offset alone. After a weekday, as in mail, so do the American ones.
  bool read_zone_name() {
    struct Zone {
      std::string_view name;
      int hours;
    };
    static constexpr std::array<Zone, 25> zones{{{"utc", 0},   {"gmt", 0},   {"ut", 0},    {"z", 0},     {"wet", 0},
                                                 {"west", 1},  {"cet", 1},   {"cest", 2},  {"eet", 2},   {"eest", 3},
                                                 {"jst", 9},   {"kst", 9},   {"aest", 10}, {"aedt", 11}, {"nzst", 12},
                                                 {"nzdt", 13}, {"akst", -9}, {"est", -5},  {"edt", -4},  {"cst", -6},
                                                 {"cdt", -5},  {"mst", -7},  {"mdt", -6},  {"pst", -8},  {"pdt", -7}}};
    constexpr std::size_t american = 8;
    for (std::size_t k = 0; k < zones.size() - (has_weekday_ ? 0 : american); ++k) {
      if (!word(zones[k].name)) continue;
      date_.seconds.whole -= std::int64_t{3600} * zones[k].hours;
      return true;
    }
    return false;
  }

  /// A zone if there is one, and then nothing more but a remark in brackets.
  bool read_last_zone() {
    if (text_.empty()) return true;
    if (!date_.zoned && !read_zone()) return false;
    skip(" ");
    return text_.empty() || (date_.zoned && text_.starts_with('(') && text_.ends_with(')'));
  }

  /// A name, an offset in hours and minutes, both or neither.
  bool read_zone() {
    skip(" ");
    if (text_.empty() || at_digit()) return true;
    const std::int64_t before = date_.seconds.whole;
    date_.zoned = take('Z') || (text_[0] > '9' && read_zone_name());
    if (date_.seconds.whole != before) return true;
    const int sign = take('+') ? 1 : take('-') ? -1 : 0;
    if (sign != 0) {
      int hours = 0;
      int minutes = 0;
      if (digits(hours, 2) == 0 || hours > 18) return false;
      if ((take(':') || at_digit()) && (digits(minutes, 2) != 2 || minutes > 59)) return false;
      date_.seconds.whole -= std::int64_t{60} * sign * (60 * hours + minutes);
      date_.zoned = true;
    }
    // Go prints the zone's name or its offset once more, at the end.
    const std::string_view again = text_.substr(std::min<std::size_t>(1, text_.size()));
    if (sign != 0 && text_.starts_with(' ') && again.size() >= 3 && again.size() <= 5 &&
        (again[0] == '+' || again[0] == '-'
             ? whole_digits(again.substr(1)) + 1 == again.size()
             : std::all_of(again.begin(), again.end(), [](char c) { return c >= 'A' && c <= 'Z'; })))
      text_ = {};
    return true;
  }

  std::string_view text_;
  std::string_view clock_marks_ = " ,Tt_";  ///< What may stand between the date and the time of day.
  bool has_weekday_ = false;
  DateText date_;
};

}  // namespace hawkes::detail
