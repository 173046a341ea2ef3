// Finds the columns that hold the time: one, a date and a time of day, or a column for each part.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/finer_columns.hpp"
#include "hawkes/read/detail/half_day_column.hpp"

namespace hawkes::detail {

class TimeLayout : public ColumnSample {
 public:
  enum Part : std::size_t { year, month, day, hour, minute, second, millisecond, part_count };

  std::optional<std::size_t> time;  ///< Always set: that of the year, if the date is in parts.
  std::optional<std::size_t> clock;
  std::optional<std::size_t> half_day;                       ///< AM or PM.
  std::array<std::optional<std::size_t>, part_count> parts;  ///< A day without a month counts from the new year.
  bool guessed = false;        ///< There is no header to go by, and another column might have served.
  bool loosely_named = false;  ///< Its name is no usual one, so any other dates might have served.
  std::optional<std::size_t> unread_half_day;
  bool hour_in_time_list = false;         ///< The option for the time lists it, so the one for the clock must not.
  std::vector<std::size_t> unread_finer;  ///< Columns that may carry on from `clock`.

  /// A column of days and one that may hold their times of day, which were not joined.
  struct Unjoined {
    std::size_t days;
    std::size_t clock;
    std::string time_option;  ///< That chooses the days, unless they are read already.
  };
  std::optional<Unjoined> unjoined;

  TimeLayout(const Heading& heading, const CsvOptions& options)
      : ColumnSample(heading), options_(options), days_alone_(options.clock == "none" && !heading.find("none")) {
    if (!options.time.empty()) take_given_time();
    if (!options.clock.empty() && !days_alone_) take_given_clock();
    const bool clock_given = clock.has_value();
    for (const std::string_view name : words_of(role_names[time_role].usual)) {
      if (const auto k = time ? std::nullopt : heading.find(name); k && !uses(*k)) time = k;
    }
    if (options.time.empty()) find_date_parts();
    if (!time) guess();
    if (!clock && !parts[hour] && !(days_alone_ && !options.time.empty())) join_date_and_clock();
    if (days_alone_) {
      clock.reset();
      return;
    }
    if (!clock && !parts[hour] && (parts[day] || holds_days(time))) {
      if (options.time.empty()) find_clock_parts();
      if (!clock && !parts[hour]) find_unjoined_clock();
    }
    if (clock && !clock_given) find_rest_of_clock(*clock);
    if (!half_day && (clock || parts[hour] || !(parts[year] || holds_days(time)))) find_half_day();
  }

  [[nodiscard]] bool uses(std::size_t k) const {
    return time == k || clock == k || half_day == k || std::find(parts.begin(), parts.end(), k) != parts.end();
  }

  static constexpr std::string_view hour_names =
      "hour hours hr hrs hh ho hourofday hourutc hourlocal utchour localhour";

 private:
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

  void take_given_clock() {
    std::vector<std::size_t> columns = given_columns(clock_role, options_.clock);
    if (HalfDayColumn::is_one(heading_, columns.back())) {
      half_day = columns.back();
      columns.pop_back();
    }
    if (columns.empty()) return;
    if (hour_in_time_list)
      fail({"--time ", in_quotes(options_.time), " has an hour already, so --clock ", in_quotes(options_.clock),
            " cannot be added"});
    take_clock(columns[0], std::span(columns).subspan(1));
  }

  void take_clock(std::size_t k, std::span<const std::size_t> finer) {
    const std::size_t places = FinerColumns(heading_, k).places;
    clock = k;
    take_parts(options_.clock, finer, hour + places);
    if (places == 1 && !finer.empty()) parts[hour] = std::exchange(clock, std::nullopt);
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
      const auto [text, half] = bare_clock(row.at(k));
      const auto number = parse_plain(text);
      if (!number || whole_digits(text) == 0) return no;
      widest = std::max(widest, whole_digits(text));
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
      const Verdict clocks = !days ? no : days_alone_ || holds_clocks(time) ? yes : holds_digit_clocks(*time, *years);
      if (clocks == perhaps) {
        unjoined = {*years, *time, heading_.names[*years]};
        for (const auto& k : {months, days}) unjoined->time_option += k ? "," + heading_.names[*k] : "";
        if (!months) unjoined.reset();  // a list has no place for a day of the year
      }
      if (clocks != yes) return take_date({}, {}, {});
      if (!clock && !parts[hour]) clock = time;
    }
    time = years;
  }

  /// The next column, if it has one of these names. Some are too short to name a part anywhere else.
  [[nodiscard]] std::optional<std::size_t> beside(std::size_t k, std::string_view list) const {
    return k + 1 < heading_.names.size() && is_among(simplify(heading_.names[k + 1]), list) ? std::optional(k + 1)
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
    // Alone beside a date, these are as often a duration, a household or home runs.
    if (minutes_for(*hours) || parts[day] || !is_among(simplify(heading_.names[*hours]), "hours hr hrs hh ho") ||
        holds_digit_clocks(*hours, *time) == yes)
      take_hours(*hours);
  }

  [[nodiscard]] std::optional<std::size_t> minutes_for(std::size_t hours) const {
    auto minutes = heading_.first_named("minute minuteutc minutelocal");
    if (!minutes) minutes = part_named("min mi mn mins minutes mm", 0, 59);
    return !minutes && simplify(heading_.names[hours]) == "h" ? beside(hours, "m") : minutes;
  }

  void take_hours(std::size_t hours) {
    parts[hour] = hours;
    if (!(parts[minute] = minutes_for(hours))) return;
    parts[second] = heading_.first_named("second sec sc secs seconds ss sss ssss sssss secondutc secondlocal");
    if (!parts[second]) parts[second] = beside(*parts[minute], "s se");
    if (parts[second]) parts[millisecond] = part_named(FinerColumns::millisecond_names, 0, 999);
    if (parts[second] && !parts[millisecond] && holds_numbers(beside(*parts[second], "ms"), 0, 999))
      parts[millisecond] = *parts[second] + 1;
  }

  void find_rest_of_clock(std::size_t k) {
    const FinerColumns finer(heading_, k);
    if (std::any_of(finer.columns.begin(), finer.columns.end(), [&](std::size_t other) { return uses(other); })) return;
    if (finer.sure) return take_clock(k, finer.columns);
    unread_finer = finer.columns;
  }

  void find_half_day() {
    const std::size_t hours = parts[hour].value_or(clock.value_or(*time));
    std::size_t last = hours;
    for (const Part part : {minute, second, millisecond}) last = parts[part].value_or(last);
    if (hours == time && !holds_dates(hours)) return;
    const HalfDayColumn found(heading_, hours, last);
    half_day = found.sure;
    unread_half_day = found.doubtful;
  }

  /// Its name, with one word for another, as `TIME OCC` is to `DATE OCC`.
  [[nodiscard]] std::string twin_name(std::size_t k, std::string_view own, std::string_view other) const {
    std::string twin = simplify(heading_.names[k]);
    if (const std::size_t at = twin.find(own); at != std::string::npos) twin.replace(at, own.size(), other);
    return twin;
  }

  void find_unjoined_clock() {
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns) && !unjoined; ++k) {
      const std::string name = simplify(heading_.names[k]);
      const bool named = name.find("time") != std::string::npos || is_among(name, "hrmn hora ora heure zeit uhrzeit") ||
                         is_among(name, hour_names) || name == twin_name(*time, "date", "hour") ||
                         (heading_.doubtful && k == *time + 1);
      const bool clocks = heading_.first_in(k).find(':') != std::string_view::npos && holds_clocks(k);
      if (uses(k) || !(clocks || (named && holds_digit_clocks(k, *time) != no))) continue;
      const auto own_days = heading_.first_named(twin_name(k, "time", "date"));
      if (!own_days || own_days == k || own_days == time || !holds_days(own_days)) unjoined = {*time, k, ""};
    }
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

  /// A column of dates and one of times of day belong together, whichever of them was chosen.
  void join_date_and_clock() {
    const auto partners = [&](std::string_view own, std::string_view other, std::string_view more) {
      const std::string twin = twin_name(*time, own, other);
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
      const Verdict clocks = holds_clocks(time) || (days_alone_ && !holds_dates(*time)) ? yes
                             : options_.time.empty()                                    ? holds_digit_clocks(*time, k)
                                                                                        : no;
      if (clocks == yes) clock = std::exchange(time, k);
      if (clocks == perhaps) unjoined = {k, *time, heading_.names[k]};
    }
  }

  const CsvOptions& options_;
  bool days_alone_;
};

}  // namespace hawkes::detail
