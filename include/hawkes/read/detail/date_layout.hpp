// Finds the columns that hold the date, or the whole of the time: one, or a column for each part.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/column_sample.hpp"

namespace hawkes::detail {

/// The columns that the time is read from, and the rules that choose the date. TimeLayout adds those for the time of
/// day.
class DateLayout : public ColumnSample {
 public:
  enum Part : std::size_t { year, month, day, hour, minute, second, millisecond, part_count };

  std::optional<std::size_t> time;  ///< Always set: that of the year, if the date is in parts.
  std::optional<std::size_t> clock;
  std::optional<std::size_t> half_day;                       ///< AM or PM.
  std::array<std::optional<std::size_t>, part_count> parts;  ///< A day without a month counts from the new year.
  bool guessed = false;            ///< There is no header to go by, and another column might have served.
  bool loosely_named = false;      ///< Its name is no usual one, so any other dates might have served.
  bool hour_in_time_list = false;  ///< The option for the time lists it, so the one for the clock must not.
  bool days_alone;                 ///< The options ask for no time of day to be joined to the date.

  /// A column of days and one that may hold their times of day, which were not joined.
  struct Unjoined {
    std::size_t days;
    std::size_t clock;
    std::vector<std::size_t> date_columns;  ///< To choose for the days. Empty if they are read already.
  };
  std::optional<Unjoined> unjoined;

  [[nodiscard]] bool uses(std::size_t k) const {
    return time == k || clock == k || half_day == k || std::find(parts.begin(), parts.end(), k) != parts.end();
  }

 protected:
  DateLayout(const Heading& heading, const CsvOptions& options)
      : ColumnSample(heading), days_alone(options.clock == "none" && !heading.find("none")), options_(options) {}

  /// Chooses among the columns that are left, unless the options gave the time.
  void find_date() {
    for (const std::string_view name : words_of(role_names[time_role].usual)) {
      if (const auto k = time ? std::nullopt : heading_.find(name); k && !uses(*k)) time = k;
    }
    if (options_.time.empty()) find_date_parts();
    if (!time) guess();
  }

  enum Verdict { no, perhaps, yes };

  /// One, or several with commas between.
  [[nodiscard]] std::vector<std::size_t> given_columns(Role role, const std::string& list) const {
    if (heading_.find(list)) return {heading_.given_column(role, list)};
    std::vector<std::size_t> columns;
    for (std::size_t begin = 0, end = 0; begin <= list.size(); begin = end + 1) {
      end = std::min(list.find(',', begin), list.size());
      columns.push_back(heading_.given_column(role, list.substr(begin, end - begin)));
    }
    return columns;
  }

  void take_parts(const std::string& list, std::span<const std::size_t> columns, std::size_t first) {
    if (first + columns.size() > part_count)
      fail({in_quotes(list), " lists more columns than there are parts of a time, down to a millisecond"});
    for (const std::size_t k : columns) parts[first++] = k;
  }

  void take_given_time() {
    const std::vector<std::size_t> columns = given_columns(time_role, options_.time);
    time = columns[0];
    if (columns.size() > 1) take_parts(options_.time, columns, year);
    hour_in_time_list = parts[hour].has_value();
  }

  /// Whether a column holds HHMM or HHMMSS. The time since some start would rise with the days, and seconds after
  /// midnight would soon pass a 60.
  [[nodiscard]] Verdict holds_digit_clocks(std::size_t k, std::size_t days) const {
    if (options_.plain_times || options_.epoch) return no;
    const std::size_t widest = widest_number(k);
    bool padded = false;
    std::map<std::int64_t, std::pair<double, double>> by_day;  // the least and the greatest
    std::vector<double> numbers;
    for (const Heading::Row& row : heading_.data) {
      if (row.at(k).empty()) continue;
      const auto [text, half] = bare_clock(row.at(k));
      const auto number = parse_plain(text);
      if (!number || whole_digits(text) == 0) return no;
      padded = padded || half != HalfDay::unsaid || (text[0] == '0' && whole_digits(text) > 1);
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
    const auto take_date = [&](std::optional<std::size_t> y, std::optional<std::size_t> m,
                               std::optional<std::size_t> d) { parts[year] = y, parts[month] = m, parts[day] = d; };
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
    take_date(years, months, days);
    if (time && time != days) {
      const Verdict clocks = !days ? no : days_alone || holds_clocks(time) ? yes : holds_digit_clocks(*time, *years);
      // A list of columns has no place for a day of the year.
      if (clocks == perhaps && months) unjoined = {*years, *time, {*years, *months, *days}};
      if (clocks != yes) return take_date({}, {}, {});
      if (!clock && !parts[hour]) clock = time;
    }
    time = years;
  }

  /// With a header, a column of dates that is named for a period, or for a happening, or as a time is. Without one, the
  /// first column, unless that is no time or numbers the rows, and another holds dates.
  void guess() {
    const std::size_t width = heading_.names.size();
    if (const auto k = heading_.first_named("month yearmonth week day period"); k && holds_dates(*k)) time = k;
    for (const bool happening : {true, false}) {
      for (std::size_t k = 0; k < width && !time && !heading_.doubtful && width > 1; ++k) {
        const std::string name = simplify(heading_.names[k]);
        if (mentions(name, happening ? happening_words : "date time") && !mentions(name, bookkeeping_words) &&
            holds_dates(k))
          time = k;
      }
    }
    loosely_named = time.has_value();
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

  const CsvOptions& options_;
};

}  // namespace hawkes::detail
