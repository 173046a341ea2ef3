// Warnings from a file's first rows: columns that were guessed, and counts that are not read.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/read/detail/layout.hpp"

namespace hawkes::detail {

class Doubts {
 public:
  Doubts(const Layout& layout, const CsvOptions& options)
      : layout_(layout), heading_(layout.heading), times_(times_in(*layout.times.time)) {
    if (layout.times.guessed || layout.places_guessed) warn_of_guesses();
    if (layout.times.unjoined) warn_of_unjoined(*layout.times.unjoined);
    if (options.time.empty() && !heading_.doubtful) warn_of_rivals();
    warn_of_unread_clock();
    if (!heading_.has_header && heading_.names.size() == 1 && options.delimiter == 0) warn_of_bare_hour();
    if (options.time.empty()) warn_of_unread_day();
    warn_of_zones();
    if (!layout.column[count_role] && !options.other_columns) warn_of_counts();
  }

  std::vector<Warning> warnings;

 private:
  /// A column's first values as numbers, with dates in seconds; NaN for one that is missing. Empty if it holds others.
  [[nodiscard]] std::vector<double> times_in(std::size_t k) const {
    std::vector<double> values;
    NumberReader numbers(0);
    bool day_first = false;
    for (const Heading::Row& row : heading_.data) {
      const auto date = DateParser::date(row.at(k));
      day_first = day_first || (date && (!date->month_first || date->dotted));
    }
    for (const Heading::Row& row : heading_.data) {
      std::optional<double> value =
          row.at(k).empty() ? std::numeric_limits<double>::quiet_NaN() : parse_plain(numbers.normalise(row.at(k), 1));
      if (const auto date = DateParser::date(row.at(k)); date && !value)
        value =
            static_cast<double>((day_first ? date->day_first : date->month_first).value_or(0)) + date->seconds.value();
      if (!value) return {};
      values.push_back(*value);
    }
    return values;
  }

  void warn_of_guesses() {
    const std::size_t time = *layout_.times.time;
    const auto rises = [&](const std::vector<double>& values) {
      return values.size() >= 10 && std::is_sorted(values.begin(), values.end()) &&
             values[values.size() / 2] > values[0];
    };
    std::string ordered;
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns) && layout_.times.guessed &&
                            !rises(times_) && ordered.empty();
         ++k) {
      if (rises(times_in(k))) ordered = concat({", though it is not in order and ", heading_.label(k), " is"});
    }
    const bool both = layout_.times.guessed && layout_.places_guessed;
    Remedy remedy;
    if (layout_.times.guessed) remedy.push_back({"time"});
    if (layout_.places_guessed) remedy.insert(remedy.end(), {{"x"}, {"y"}});
    warn(warnings, "guessed-columns",
         {heading_.has_header ? "the header has no usual name for them" : "the file has no header", ", so ",
          layout_.times.guessed ? concat({heading_.label(time), " is taken as the time", ordered}) : "",
          both ? ", and " : "", layout_.places_guessed ? "columns 2 and 3 are taken as x and y" : "",
          "; choose the columns by number",
          layout_.places_guessed ? ", or give `spatial=none` if they are not places" : ""},
         remedy);
  }

  /// The names of these columns, as an option takes them.
  [[nodiscard]] std::string listed(std::optional<std::size_t> first, const std::vector<std::size_t>& others) const {
    std::string list = first ? heading_.names[*first] : "";
    for (const std::size_t k : others) list += (list.empty() ? "" : ",") + heading_.names[k];
    return list;
  }

  void warn_of_unjoined(const TimeLayout::Unjoined& pair) {
    const bool chosen = pair.date_columns.empty();
    Remedy remedy{{"clock", listed(pair.clock, FinerColumns(heading_, pair.clock).columns)}};
    if (!chosen) remedy.insert(remedy.begin(), {"time", listed({}, pair.date_columns)});
    warn(warnings, "guessed-columns",
         {heading_.label(pair.clock), " may hold the times of day for ", heading_.label(pair.days),
          ", but only one of them is read; ", chosen ? "give `clock=none` if it does not, or else " : "", "join them"},
         remedy);
  }

  void warn_of_unread_clock() {
    const TimeLayout& times = layout_.times;
    if (times.unread_finer.empty() && !times.unread_half_day) return;
    std::vector<std::size_t> columns = times.unread_finer;
    for (std::size_t part = TimeLayout::hour; part < TimeLayout::part_count; ++part) {
      if (const auto& k = times.parts[part]; k && !times.hour_in_time_list) columns.push_back(*k);
    }
    if (times.unread_half_day) columns.push_back(*times.unread_half_day);
    warn(warnings, "guessed-columns",
         {heading_.label(times.unread_half_day ? columns.back() : columns.front()), " may hold ",
          times.unread_half_day ? "the AM or PM" : "more", " of the time, but is not read"},
         {{"clock", listed(times.clock, columns)}});
  }

  /// `2021-03-01,19` is read as one value.
  void warn_of_bare_hour() {
    const std::string_view first = heading_.first_in(0);
    const std::size_t gap = first.find_last_not_of("0123456789");
    if (gap == std::string_view::npos || first.size() - gap > 3 || (first[gap] != ',' && first[gap] != ' ') ||
        !DateParser::date(first) || !DateParser::date(first.substr(0, gap)))
      return;
    warn(warnings, "guessed-columns",
         {"the file has no header, so ", in_quotes(first),
          " is taken as a date and an hour; if the last number is a count, read it as one"},
         {{"delimiter", std::string(first.substr(gap, 1))}, {"count", "2"}});
  }

  /// Another column with as good a name is no rival if it only repeats the time, perhaps more coarsely.
  void warn_of_rivals() {
    std::vector<std::string> rivals;
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns); ++k) {
      const std::string name = simplify(heading_.names[k]);
      const bool likely = is_among(name, role_names[time_role].usual) ||
                          (mentions(name, "date time") && mentions(name, happening_words));
      const bool other_dates = layout_.times.holds_dates(k) && !mentions(name, bookkeeping_words);
      const bool beside_parts = layout_.times.parts[TimeLayout::year] && other_dates;
      const auto& pair = layout_.times.unjoined;
      if (layout_.times.days_alone && !layout_.times.holds_dates(k)) continue;
      if (!(likely || beside_parts || (other_dates && layout_.times.loosely_named)) || layout_.uses(k) ||
          heading_.first_in(k).empty() || (pair && (pair->days == k || pair->clock == k)))
        continue;
      if (const std::vector<double> others = times_in(k);
          !others.empty() && !(beside_parts ? repeats_parts(others) : repeats(others, k)))
        rivals.push_back(heading_.label(k));
    }
    if (rivals.empty()) return;
    warn(warnings, "guessed-columns",
         {"the time is taken from ", heading_.label(*layout_.times.time), ", but ", join_some(rivals),
          " could be it too, and ", rivals.size() == 1 ? "differs" : "differ", "; choose the column"},
         {{"time"}});
  }

  /// The start of a row's year, month or day, as far as its parts are given in numbers, and the most days in that.
  [[nodiscard]] std::pair<std::optional<std::int64_t>, int> period_in(const Heading::Row& row) const {
    const auto part = [&](TimeLayout::Part which) {
      const std::optional<std::size_t> k = layout_.times.parts[which];
      return static_cast<int>(std::clamp(k ? parse_plain(row.at(*k)).value_or(0) : 0, 0.0, 9999.0));
    };
    const int year = part(TimeLayout::year);
    const int month = part(TimeLayout::month);
    const int day = month > 0 ? part(TimeLayout::day) : 0;
    return {day_start(year < 100 ? full_year(year) : year, std::max(month, 1), std::max(day, 1)), day > 0     ? 1
                                                                                                  : month > 0 ? 31
                                                                                                              : 366};
  }

  /// Whether dates lie within a day of those periods.
  [[nodiscard]] bool repeats_parts(const std::vector<double>& dates) const {
    for (std::size_t i = 0; i < dates.size(); ++i) {
      const auto [start, days] = period_in(heading_.data[i]);
      if (!start) continue;
      const double days_after = (dates[i] - static_cast<double>(*start)) / 86400;
      if (days_after < -1 || days_after > days + 1) return false;
    }
    return true;
  }

  /// A year and a month alone, beside a column that seems to go on from them.
  void warn_of_unread_day() {
    const auto& parts = layout_.times.parts;
    if (!parts[TimeLayout::month] || parts[TimeLayout::day]) return;
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns); ++k) {
      const std::string name = simplify(heading_.names[k]);
      const bool next = k == *parts[TimeLayout::month] + 1 && !layout_.column[count_role] &&
                        !is_among(name, count_names) && layout_.times.holds_numbers(k, 1, 31) && !is_table_of_periods();
      if (layout_.uses(k) || !(next || name == "day" || name == "hour")) continue;
      // An hour cannot follow a month in the list, so only the user can complete that.
      const std::string list =
          name == "hour" ? "" : listed({}, {*parts[TimeLayout::year], *parts[TimeLayout::month], k});
      return warn(warnings, "guessed-columns",
                  {"only the year and the month are read, though ", heading_.label(k),
                   " may hold more of the time; list the columns from the year on"},
                  {{"time", list}});
    }
  }

  /// One offset would only shift every time alike. Whether the times are local or in UTC already, the file does not
  /// say.
  void warn_of_zones() {
    const auto k = heading_.first_named("tz zone timezone offset tzoffset utcoffset gmtoffset");
    if (!k || layout_.uses(*k) ||
        !(layout_.times.clock || layout_.times.parts[TimeLayout::hour] ||
          (layout_.times.holds_dates(*layout_.times.time) && !layout_.times.holds_days(layout_.times.time))))
      return;
    const std::string_view first = heading_.first_in(*k);
    // A column `zone` more often names a district, such as EAST or N/E.
    const bool vague = simplify(heading_.names[*k]) == "zone";
    const auto is_zone = [&](std::string_view text) {
      const auto clock = DateParser::clock(concat({"12:00 ", text}));
      const bool short_name = text.size() == 3 && (text.ends_with("ST") || text.ends_with("DT"));
      return (clock && clock->zoned) || short_name ||
             (!vague && text.size() <= 4 && text.size() >= 3 && text.ends_with('T')) ||
             (text.find('/') != std::string_view::npos &&
              is_among(text.substr(0, text.find('/')),
                       "Africa America Antarctica Asia Atlantic Australia Canada Etc Europe Indian Pacific US"));
    };
    const std::string_view time = heading_.first_in(layout_.times.clock.value_or(*layout_.times.time));
    if ((layout_.times.clock ? DateParser::clock(time) : DateParser::date(time)).value_or(DateText{}).zoned) return;
    for (const Heading::Row& row : heading_.data) {
      if (row.at(*k) == first || !is_zone(first) || !is_zone(row.at(*k))) continue;
      return warn(warnings, "mixed-zones",
                  {heading_.label(*k), " holds time zones, such as ", in_quotes(first), " and ", in_quotes(row.at(*k)),
                   ", but is not read; if the times are local, write each with its offset"});
    }
  }

  [[nodiscard]] bool repeats(const std::vector<double>& others, std::size_t k) const {
    const auto dated = [&](std::size_t column) {
      return !parse_plain(heading_.first_in(column)) && DateParser::date(heading_.first_in(column));
    };
    const bool both_dated = dated(k) && dated(*layout_.times.time);
    // The chosen column then has only a part of the time.
    const bool partial =
        layout_.times.clock || layout_.times.parts[TimeLayout::hour] || layout_.times.parts[TimeLayout::year];
    std::vector<std::pair<double, double>> pairs;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      if (std::isnan(times_[i] + others[i])) continue;
      if (both_dated && std::abs(times_[i] - others[i]) > 86400) return false;
      pairs.emplace_back(times_[i], others[i]);
    }
    std::sort(pairs.begin(), pairs.end());
    const auto differs = [&](const auto& a, const auto& b) {
      return a.first == b.first && !partial ? a.second != b.second : a.second > b.second;
    };
    return std::adjacent_find(pairs.begin(), pairs.end(), differs) == pairs.end();
  }

  /// Whether the times come at even steps, as days or months do, with the same number of rows at each.
  [[nodiscard]] bool is_table_of_periods() const {
    std::map<double, std::size_t> rows;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      const auto start = layout_.times.parts[TimeLayout::year] ? period_in(heading_.data[i]).first : std::nullopt;
      if (!std::isnan(times_[i])) ++rows[start ? static_cast<double>(*start) : times_[i]];
    }
    if (rows.size() < 10 || layout_.times.clock) return false;
    rows.erase(rows.begin());  // the rows of either end may be cut short
    rows.erase(std::prev(rows.end()));
    std::vector<double> steps;
    for (auto row = rows.begin(); std::next(row) != rows.end(); ++row) {
      if (row->second != std::next(row)->second) return false;
      steps.push_back(std::next(row)->first - row->first);
    }
    const auto [least, greatest] = std::minmax_element(steps.begin(), steps.end());
    return *greatest < 1.12 * *least;
  }

  void warn_of_counts() {
    const bool periodic = is_table_of_periods();
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns); ++k) {
      const bool named = !heading_.doubtful && is_among(simplify(heading_.names[k]), count_names);
      const auto covariate = [&](const auto& entry) { return entry.second == k; };
      if (!(named || (periodic && !found)) || layout_.uses(k) ||
          std::any_of(layout_.covariates.begin(), layout_.covariates.end(), covariate) || !holds_counts(k))
        continue;
      found = k;
      if (named) break;
    }
    if (!found) return;
    warn(warnings, "unread-counts",
         {"each row is read as one event, but ", heading_.label(*found),
          " looks like a count; if a row stands for that many, read it as one"},
         {{"count", heading_.names[*found]}});
  }

  /// Whole numbers from 0 that vary, and do not just number the rows.
  [[nodiscard]] bool holds_counts(std::size_t k) const {
    std::vector<double> counts;
    for (const Heading::Row& row : heading_.data) {
      if (row.at(k).empty()) continue;
      counts.push_back(parse_plain(row.at(k)).value_or(-1));
      if (counts.back() < 0 || counts.back() != std::floor(counts.back())) return false;
    }
    const auto other_than = [&](double step) {
      return std::adjacent_find(counts.begin(), counts.end(), [&](double a, double b) { return b - a != step; }) !=
             counts.end();
    };
    return other_than(0) && other_than(1);
  }

  static constexpr std::size_t most_columns = TimeLayout::most_columns;
  static constexpr std::string_view count_names =
      "count counts cnt n freq frequency cases newcases casecount ncases numcases incidence events nevents numevents "
      "eventcount incidents occurrences";

  const Layout& layout_;
  const Heading& heading_;
  std::vector<double> times_;
};

}  // namespace hawkes::detail
