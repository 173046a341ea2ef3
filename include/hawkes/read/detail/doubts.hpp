// Warnings from a file's first rows: columns that were guessed, and counts that are not read.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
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
    if (const auto& pair = layout.times.unjoined) {
      warn(warnings, "guessed-columns",
           {heading_.label((*pair)[1]), " may hold the times of day for ", heading_.label((*pair)[0]),
            ", but only one of them is read; to join them, give ",
            (*pair)[0] == layout.times.time ? "" : concat({"--time ", in_quotes(heading_.names[(*pair)[0]]), " "}),
            "--clock ", in_quotes(heading_.names[(*pair)[1]]),
            (*pair)[0] == layout.times.time ? ", or else --clock none" : ""});
    } else if (options.time.empty() && !heading_.doubtful) {
      warn_of_rivals();
    }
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
    warn(warnings, "guessed-columns",
         {heading_.has_header ? "the header has no usual name for them" : "the file has no header", ", so ",
          layout_.times.guessed ? concat({heading_.label(time), " is taken as the time", ordered}) : "",
          both ? ", and " : "", layout_.places_guessed ? "columns 2 and 3 are taken as x and y" : "",
          "; choose by number with ", layout_.times.guessed ? "--time" : "", both ? ", " : "",
          layout_.places_guessed ? "--x and --y, or give --spatial none if they are not places" : ""});
  }

  /// Another column with as good a name is no rival if it only repeats the time, perhaps more coarsely.
  void warn_of_rivals() {
    std::vector<std::string> rivals;
    for (std::size_t k = 0; k < std::min(heading_.names.size(), most_columns); ++k) {
      const std::string name = simplify(heading_.names[k]);
      const auto has = [&](std::string_view word) { return name.find(word) != std::string::npos; };
      const std::vector<std::string_view> happenings = words_of("event occur onset origin incident");
      const bool likely = is_among(name, role_names[time_role].usual) ||
                          ((has("date") || has("time")) && std::any_of(happenings.begin(), happenings.end(), has));
      const bool beside_parts = layout_.times.parts[TimeLayout::year] && layout_.times.holds_dates(k);
      if (!(likely || beside_parts) || layout_.uses(k) || heading_.first_in(k).empty()) continue;
      if (const std::vector<double> others = times_in(k);
          !others.empty() && !(beside_parts ? repeats_parts(others) : repeats(others, k)))
        rivals.push_back(heading_.label(k));
    }
    if (rivals.empty()) return;
    warn(warnings, "guessed-columns",
         {"the time is taken from ", heading_.label(*layout_.times.time), ", but ", join_some(rivals),
          " could be it too, and ", rivals.size() == 1 ? "differs" : "differ", "; choose with --time"});
  }

  /// Whether dates lie within a day of the year, the month and the day, as far as those are given in numbers.
  [[nodiscard]] bool repeats_parts(const std::vector<double>& dates) const {
    for (std::size_t i = 0; i < dates.size(); ++i) {
      const auto part = [&](TimeLayout::Part which) {
        const std::optional<std::size_t> k = layout_.times.parts[which];
        return static_cast<int>(std::clamp(k ? parse_plain(heading_.data[i].at(*k)).value_or(0) : 0, 0.0, 9999.0));
      };
      const int year = part(TimeLayout::year);
      const int month = part(TimeLayout::month);
      const int day = month > 0 ? part(TimeLayout::day) : 0;
      const auto start = day_start(year < 69    ? year + 2000
                                   : year < 100 ? year + 1900
                                                : year,
                                   std::max(month, 1), std::max(day, 1));
      if (!start) continue;
      const double days_after = (dates[i] - static_cast<double>(*start)) / 86400;
      if (days_after < -1 || days_after > (day > 0 ? 2 : month > 0 ? 32 : 367)) return false;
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
                        !is_among(name, count_names) && layout_.times.holds_numbers(k, 1, 31);
      if (layout_.uses(k) || !(next || name == "day" || name == "hour")) continue;
      return warn(warnings, "guessed-columns",
                  {"only the year and the month are read, though ", heading_.label(k),
                   " may hold more of the time; list the columns from the year on, as in --time year,month,day"});
    }
  }

  /// One offset would only shift every time alike. Whether the times are local or in UTC already, the file does not
  /// say.
  void warn_of_zones() {
    const auto k = heading_.first_named("tz zone timezone offset tzoffset utcoffset gmtoffset");
    if (!k || layout_.uses(*k) ||
        !(layout_.times.clock || layout_.times.parts[TimeLayout::hour] ||
          layout_.times.holds_dates(*layout_.times.time)))
      return;
    const std::string_view first = heading_.first_in(*k);
    const auto is_zone = [](std::string_view text) {
      const auto clock = DateParser::clock(concat({"12:00 ", text}));
      return (clock && clock->zoned) || text.find('/') != std::string_view::npos ||
             (text.size() <= 4 && text.size() >= 3 && text.ends_with('T'));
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
    for (const double time : times_) {
      if (!std::isnan(time)) ++rows[time];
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
          " looks like a count; if a row stands for that many, give --count ",
          heading_.has_header ? in_quotes(heading_.names[*found]) : heading_.names[*found]});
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
