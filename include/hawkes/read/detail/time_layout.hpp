// Finds the columns that hold the time: one, a date and a time of day, or a column for each part.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/digit_clocks.hpp"
#include "hawkes/read/detail/heading.hpp"

namespace hawkes::detail {

class TimeLayout {
 public:
  enum Part : std::size_t { year, month, day, hour, minute, second, millisecond, part_count };

  std::optional<std::size_t> time;  ///< Always set: that of the year, if the date is in parts.
  std::optional<std::size_t> clock;
  std::optional<std::size_t> half_day;                       ///< AM or PM.
  std::array<std::optional<std::size_t>, part_count> parts;  ///< A day without a month counts from the new year.
  bool guessed = false;  ///< No name or option settled it, and another column might have served.
  /// A column of days and one that may hold their times of day, which were not joined.
  std::optional<std::array<std::size_t, 2>> unjoined;

  TimeLayout(const Heading& heading, const CsvOptions& options) : heading_(heading), options_(options) {
    const bool days_alone = options.clock == "none" && !heading.find("none");
    if (!options.clock.empty() && !days_alone) clock = heading.given_column(clock_role, options.clock);
    if (!options.time.empty() && !take_listed_parts()) time = heading.given_column(time_role, options.time);
    for (const std::string_view name : words_of(role_names[time_role].usual)) {
      if (!time) time = heading.find(name);
    }
    if (options.time.empty()) find_date_parts();
    if (!time) guess();
    if (days_alone) return;
    if (!clock && !parts[hour]) join_date_and_clock();
    if (!clock && !parts[hour] && (parts[day] || holds_days(time))) {
      if (options.time.empty()) find_clock_parts();
      if (!clock && !parts[hour]) find_unjoined_clock();
    }
    find_half_day();
  }

  [[nodiscard]] bool uses(std::size_t k) const {
    return time == k || clock == k || half_day == k || std::find(parts.begin(), parts.end(), k) != parts.end();
  }

  /// Whether nearly all the first values of a column are whole numbers within these limits. One that is not will be
  /// refused by its line.
  [[nodiscard]] bool holds_numbers(std::optional<std::size_t> k, double least, double most) const {
    std::size_t given = 0;
    std::size_t good = 0;
    for (const Heading::Row& row : heading_.data) {
      if (!k || row.at(*k).empty()) continue;
      const auto number = parse_plain(row.at(*k));
      ++given;
      good += number && *number >= least && *number <= most && *number == std::floor(*number) ? 1U : 0U;
    }
    return given > 0 && is_nearly_all(good, given);
  }

  /// Not in bare digits.
  [[nodiscard]] bool holds_dates(std::size_t k) const {
    return whole_digits(heading_.first_in(k)) == 0 && DateParser::date(heading_.first_in(k));
  }

  static constexpr std::size_t most_columns = 300;  ///< That guesses look at.
  static constexpr std::string_view hour_names = "hour hours hr hrs hh hourofday hourutc hourlocal utchour localhour";

 private:
  enum Verdict { no, perhaps, yes };

  bool take_listed_parts() {
    const std::string& list = options_.time;
    if (list.find(',') == std::string::npos || heading_.find(list)) return false;
    std::size_t part = 0;
    for (std::size_t begin = 0, end = 0; begin <= list.size(); begin = end + 1, ++part) {
      if (part > second)
        fail({in_quotes(list), " lists more columns than a year, month, day, hour, minute and second"});
      end = std::min(list.find(',', begin), list.size());
      parts[part] = heading_.given_column(time_role, list.substr(begin, end - begin));
    }
    time = parts[year];
    return true;
  }

  static bool is_nearly_all(std::size_t count, std::size_t all) { return 10 * (all - count) <= all; }

  /// Dates with no time of day. The first alone might be at midnight by chance.
  [[nodiscard]] bool holds_days(std::optional<std::size_t> k) const {
    const auto timed = [&](const Heading::Row& row) {
      const auto date = DateParser::date(row.at(*k));
      return date && date->seconds.value() != 0;
    };
    return k && DateParser::date(heading_.first_in(*k)) &&
           std::none_of(heading_.data.begin(), heading_.data.end(), timed);
  }

  [[nodiscard]] bool holds_clocks(std::optional<std::size_t> k) const {
    return k && DateParser::clock(heading_.first_in(*k));
  }

  /// Whether a column holds HHMM or HHMMSS. The time since some start would rise with the days, and seconds after
  /// midnight would soon pass a 60.
  [[nodiscard]] Verdict holds_digit_clocks(std::size_t k, std::size_t days) const {
    if (options_.plain_times || options_.epoch) return no;
    std::size_t widest = 0;
    bool padded = false;
    std::map<std::int64_t, std::pair<double, double>> by_day;  // the least and the greatest
    std::vector<double> numbers;
    for (const Heading::Row& row : heading_.data) {
      if (row.at(k).empty()) continue;
      const auto number = parse_plain(row.at(k));
      if (!number || whole_digits(row.at(k)) == 0) return no;
      widest = std::max(widest, whole_digits(row.at(k)));
      padded = padded || (row.at(k)[0] == '0' && whole_digits(row.at(k)) > 1);
      numbers.push_back(*number);
      auto& range = by_day.try_emplace(day_in(row, days), *number, *number).first->second;
      range = {std::min(range.first, *number), std::max(range.second, *number)};
    }
    const auto valid = static_cast<std::size_t>(std::count_if(
        numbers.begin(), numbers.end(), [&](double n) { return digit_clock(n, clock_form(widest)).has_value(); }));
    if (widest == 0 || !is_nearly_all(valid, numbers.size())) return no;
    if (padded) return yes;
    // A count since midnight that passes no 60 in these rows looks just the same.
    const auto [lowest, highest] = std::minmax_element(numbers.begin(), numbers.end());
    const bool like_count = widest == 5 || widest == 7 || widest == 8;
    const bool narrow = like_count && *highest - *lowest < (widest == 5 ? 200 : 2e5);
    if (by_day.size() > 1) {
      const auto falls = [](const auto& a, const auto& b) { return b.second.first < a.second.second; };
      return std::adjacent_find(by_day.begin(), by_day.end(), falls) == by_day.end() ? no
             : widest > 2 && !narrow                                                 ? yes
                                                                                     : perhaps;
    }
    return narrow || (like_count && numbers.size() < 12) || *lowest < 100 || valid < numbers.size() ? perhaps : yes;
  }

  /// A number that rises with a row's day.
  [[nodiscard]] std::int64_t day_in(const Heading::Row& row, std::size_t days) const {
    std::int64_t key = 0;
    for (const Part part : {year, month, day}) {
      if (parts[part])
        key =
            400 * key + static_cast<std::int64_t>(std::clamp(parse_plain(row.at(*parts[part])).value_or(0), 0.0, 1e4));
    }
    const auto date = parts[year] ? std::nullopt : DateParser::date(row.at(days));
    return !date ? key : date->month_first.value_or(date->day_first.value_or(0));
  }

  /// The first column with one of these names that holds such numbers.
  [[nodiscard]] std::optional<std::size_t> part_named(std::string_view list, double least, double most,
                                                      std::size_t from = 0) const {
    std::optional<std::size_t> k = heading_.first_named(list, from);
    while (k && (uses(*k) || !holds_numbers(k, least, most))) k = heading_.first_named(list, *k + 1);
    return k;
  }

  /// They give way to a column of times, unless that holds only times of day, or days of the month. A year and a month
  /// give way to any dates.
  void find_date_parts() {
    const auto years = heading_.first_named("year yr yyyy yy iyear");
    auto months = heading_.first_named("month mo mon mm imonth");
    if (!years) return;
    auto days = months ? part_named("day dy dd da dom iday mday dayofmonth", 0, 31) : std::nullopt;
    if (months && !days) days = part_named("date", 1, 31);
    if (months && !days && holds_numbers(beside(*months, "d"), 1, 31)) days = *months + 1;
    if (!days && (days = part_named("doy dayofyear jday yday julianday", 1, 366))) months.reset();
    for (std::size_t k = 0; k < heading_.names.size() && !days; ++k) {
      if (!months || holds_dates(k)) return;
    }
    parts = {years, months, days};
    if (time && time != days) {
      const Verdict clocks = !days ? no : holds_clocks(time) ? yes : holds_digit_clocks(*time, *years);
      if (clocks != yes) return void(parts = {});
      if (!clock) clock = time;
    }
    time = years;
  }

  /// A single letter names a part only beside another.
  [[nodiscard]] std::optional<std::size_t> beside(std::size_t k, std::string_view letter) const {
    return k + 1 < heading_.names.size() && simplify(heading_.names[k + 1]) == letter ? std::optional(k + 1)
                                                                                      : std::nullopt;
  }

  void find_clock_parts() {
    auto hours = heading_.first_named("hour");
    if (!hours) hours = heading_.first_named(hour_names);
    if (const auto letter = heading_.first_named("h"); !hours && letter && beside(*letter, "m")) hours = letter;
    if (!hours) return;
    if (!holds_numbers(hours, 0, 24)) {
      if (holds_clocks(hours) || holds_digit_clocks(*hours, *time) == yes) clock = hours;
      return;
    }
    const std::string name = simplify(heading_.names[*hours]);
    auto minutes = heading_.first_named("minute minuteutc minutelocal");
    if (!minutes) minutes = part_named("min mi mn mins minutes mm", 0, 59);
    if (!minutes && name == "h") minutes = beside(*hours, "m");
    // Alone beside a date, these are as often a duration, a household or home runs.
    if (!minutes && !parts[day] && is_among(name, "hours hr hrs hh") && holds_digit_clocks(*hours, *time) != yes)
      return;
    parts[hour] = hours;
    if (!(parts[minute] = minutes)) return;
    parts[second] = heading_.first_named("second sec sc secs seconds ss sss ssss sssss secondutc secondlocal");
    if (!parts[second]) parts[second] = beside(*parts[minute], "s");
    if (parts[second]) parts[millisecond] = part_named("millisecond milliseconds msec millis", 0, 999);
  }

  /// By its name or its values, beside hours that run only from 1 to 12.
  void find_half_day() {
    const auto on_dial = [&](const Heading::Row& row) {
      const std::string_view text = row.at(parts[hour].value_or(clock.value_or(*time)));
      const std::string marked = concat({text, " pm"});
      return text.empty() || (clock || parts[hour] ? DateParser::clock(marked) : DateParser::date(marked))
                                 .value_or(DateText{})
                                 .twelve_hours;
    };
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns) && !half_day; ++k) {
      const auto marks = [&](const Heading::Row& row) { return is_among(simplify(row.at(k)), "am pm"); };
      const auto given = [&](const Heading::Row& row) { return !row.at(k).empty(); };
      const auto rows = [&](const auto& test) {
        return static_cast<std::size_t>(std::count_if(heading_.data.begin(), heading_.data.end(), test));
      };
      const bool named = is_among(simplify(heading_.names[k]), "ampm meridiem");
      // A value that is neither will be refused by its line.
      if (!uses(k) && !heading_.first_in(k).empty() && (named || is_nearly_all(rows(marks), rows(given))) &&
          rows(on_dial) == heading_.data.size())
        half_day = k;
    }
  }

  void find_unjoined_clock() {
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns) && !unjoined; ++k) {
      const std::string name = simplify(heading_.names[k]);
      const bool named = name.find("time") != std::string::npos || name == "hrmn" || is_among(name, hour_names) ||
                         (heading_.doubtful && k == *time + 1);
      const bool clocks = heading_.first_in(k).find(':') != std::string_view::npos && holds_clocks(k);
      if (!uses(k) && (clocks || (named && holds_digit_clocks(k, *time) != no))) unjoined = {*time, k};
    }
  }

  /// With a header, a column of dates that is named for a period, or whose name starts as a time's does. Without one,
  /// the first column, unless that is no time or numbers the rows, and another holds dates.
  void guess() {
    const std::size_t width = heading_.names.size();
    if (const auto k = heading_.first_named("month yearmonth week day period"); k && holds_dates(*k))
      return void(time = k);
    for (std::size_t k = width; k-- > 0 && !heading_.doubtful && width > 1;) {
      const std::string name = simplify(heading_.names[k]);
      if ((name.starts_with("date") || name.starts_with("time")) && holds_dates(k))
        guessed = std::exchange(time, k).has_value();
    }
    if (time) return;
    if (!heading_.doubtful && width > 1) heading_.lacks(time_role, "");
    std::size_t dated = 0;
    for (std::size_t k = width; k-- > 0;) {
      if (holds_dates(k)) time = k, ++dated;
    }
    const bool numbers = parse_plain(NumberReader(options_.decimal).normalise(heading_.first_in(0), 1)).has_value();
    guessed = width > 1 && (dated != 1 || numbers);
    if (!time || (numbers && !holds_numbers(0, 0, 1e8))) time = 0;
  }

  /// A column of dates and one of times of day belong together, whichever of them was chosen.
  void join_date_and_clock() {
    const auto partners = [&](std::string_view own, std::string_view other, std::string_view more) {
      std::string twin = simplify(heading_.names[*time]);
      if (const std::size_t at = twin.find(own); at != std::string::npos) twin.replace(at, own.size(), other);
      std::vector<std::size_t> found;
      for (const std::string_view list : {std::string_view(twin), other, more}) {
        if (const auto k = heading_.first_named(list); k && k != time) found.push_back(*k);
      }
      return found;
    };
    if (parts[day] || holds_days(time)) {
      std::vector<std::size_t> found = partners("date", "time", "timeofday clock hhmm hhmmss hrmn");
      if (heading_.doubtful && *time + 1 < heading_.names.size() && holds_clocks(*time + 1)) found.push_back(*time + 1);
      for (const std::size_t k : found) {
        if (!clock && (holds_clocks(k) || holds_digit_clocks(k, *time) == yes)) clock = k;
      }
      return;
    }
    for (const std::size_t k : partners("time", "date", "day")) {
      if (clock || !holds_days(k)) continue;
      // Numbers that were asked for as the time are the time.
      const Verdict clocks = holds_clocks(time) ? yes : options_.time.empty() ? holds_digit_clocks(*time, k) : no;
      if (clocks == yes) clock = std::exchange(time, k);
      if (clocks == perhaps) unjoined = {k, *time};
    }
  }

  const Heading& heading_;
  const CsvOptions& options_;
};

}  // namespace hawkes::detail
