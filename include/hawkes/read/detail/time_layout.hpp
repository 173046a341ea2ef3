// Finds the columns that hold the time of day, beside those of the date.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/date_layout.hpp"
#include "hawkes/read/detail/finer_columns.hpp"
#include "hawkes/read/detail/half_day_column.hpp"

namespace hawkes::detail {

class TimeLayout : public DateLayout {
 public:
  std::optional<std::size_t> unread_half_day;
  std::vector<std::size_t> unread_finer;  ///< Columns that may carry on from `clock`.

  TimeLayout(const Heading& heading, const CsvOptions& options) : DateLayout(heading, options) {
    if (!options.time.empty()) take_given_time();
    if (!options.clock.empty() && !days_alone) take_given_clock();
    const bool clock_given = clock.has_value();
    find_date();
    if (!clock && !parts[hour] && !(days_alone && !options.time.empty())) join_date_and_clock();
    if (days_alone) {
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

  static constexpr std::string_view hour_names =
      "hour hours hr hrs hh ho hourofday hourutc hourlocal utchour localhour";

 private:
  void take_given_clock() {
    std::vector<std::size_t> columns = given_columns(clock_role, options_.clock);
    if (HalfDayColumn::is_one(heading_, columns.back())) {
      half_day = columns.back();
      columns.pop_back();
    }
    if (columns.empty()) return;
    if (hour_in_time_list)
      fail({"`time` ", in_quotes(options_.time), " has an hour already, so `clock` ", in_quotes(options_.clock),
            " cannot be added"});
    take_clock(columns[0], std::span(columns).subspan(1));
  }

  void take_clock(std::size_t k, std::span<const std::size_t> finer) {
    const std::size_t places = clock_places(k);
    clock = k;
    take_parts(options_.clock, finer, hour + places);
    if (places == 1 && !finer.empty()) parts[hour] = std::exchange(clock, std::nullopt);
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
    auto minutes = heading_.first_named(FinerColumns::minutes.all);
    if (!minutes) minutes = part_named("min mi mn mins minutes mm", 0, 59);
    return !minutes && simplify(heading_.names[hours]) == "h" ? beside(hours, FinerColumns::minutes.brief) : minutes;
  }

  void take_hours(std::size_t hours) {
    parts[hour] = hours;
    if (!(parts[minute] = minutes_for(hours))) return;
    parts[second] = heading_.first_named(FinerColumns::seconds.all);
    if (!parts[second]) parts[second] = beside(*parts[minute], FinerColumns::seconds.brief);
    if (!parts[second]) return;
    const FinerColumns::Kind& finest = FinerColumns::milliseconds;
    parts[millisecond] = part_named(finest.all, 0, finest.most);
    if (!parts[millisecond] && holds_numbers(beside(*parts[second], finest.brief), 0, finest.most))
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
      if (!own_days || own_days == k || own_days == time || !holds_days(own_days)) unjoined = {*time, k, {}};
    }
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
      const Verdict clocks = holds_clocks(time) || (days_alone && !holds_dates(*time)) ? yes
                             : options_.time.empty()                                   ? holds_digit_clocks(*time, k)
                                                                                       : no;
      if (clocks == yes) clock = std::exchange(time, k);
      if (clocks == perhaps) unjoined = {k, *time, {k}};
    }
  }
};

}  // namespace hawkes::detail
