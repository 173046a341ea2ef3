// Finds the column of AM and PM that goes with a time of day.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/read/detail/column_sample.hpp"

namespace hawkes::detail {

inline HalfDay half_day_of(std::string_view text) {
  if (text.size() > 5) return HalfDay::unsaid;
  const std::string mark = simplify(text);
  return mark == "am" || mark == "a" ? HalfDay::am : mark == "pm" || mark == "p" ? HalfDay::pm : HalfDay::unsaid;
}

class HalfDayColumn : ColumnSample {
 public:
  std::optional<std::size_t> sure;
  std::optional<std::size_t> doubtful;  ///< Only if there is no sure one.

  /// `hours` is the column that holds the hour, and `last` the last column of the time. PM is also a share's symbol and
  /// a shift's name, so a column needs either its name or both values, and hours that run only to 12.
  HalfDayColumn(const Heading& heading, std::size_t hours, std::size_t last)
      : ColumnSample(heading), clocks_(clocks_in(hours)) {
    std::size_t all = 0;
    std::size_t on_dial = 0;
    for (std::optional<DateText>& clock : clocks_) {
      if (clock && (clock->zoned || clock->twelve_hours)) clock.reset();
      all += clock ? 1U : 0U;
      on_dial += clock && clock->seconds.value() < 13 * 3600 ? 1U : 0U;
    }
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < std::min(heading.names.size(), most_columns) && all > 0; ++k) {
      const std::string name = simplify(heading.names[k]);
      const bool named = name == "ap" || mentions(name, "ampm meridiem");
      const Marks marks = marks_in(heading, k);
      if (marks.given == 0 || !(named || (marks.spelt && !mentions(name, "sym ticker type")))) continue;
      const bool next = k == last + 1;
      if (!next && k > 0 && holds_clocks(k - 1)) continue;  // it goes with that one
      if (!is_nearly_all(on_dial, all) && !(named && next && changes_times(k))) continue;
      if (!doubtful || next) doubtful = k;
      if (named || marks.both) found.push_back(k);
    }
    if (std::find(found.begin(), found.end(), last + 1) != found.end()) sure = last + 1;
    if (found.size() == 1) sure = found[0];
    if (sure) doubtful.reset();
  }

  /// Whether a column that the user lists is one of AM and PM.
  static bool is_one(const Heading& heading, std::size_t k) {
    return half_day_of(heading.first_in(k)) != HalfDay::unsaid || marks_in(heading, k).spelt;
  }

 private:
  struct Marks {
    std::size_t given;
    bool spelt;  ///< Nearly all are AM or PM, with both letters.
    bool both;
  };

  static Marks marks_in(const Heading& heading, std::size_t k) {
    std::size_t given = 0;
    std::size_t am = 0;
    std::size_t pm = 0;
    for (const Heading::Row& row : heading.data) {
      given += row.at(k).empty() ? 0U : 1U;
      if (row.at(k).find_first_of("mM") == std::string_view::npos) continue;
      am += half_day_of(row.at(k)) == HalfDay::am ? 1U : 0U;
      pm += half_day_of(row.at(k)) == HalfDay::pm ? 1U : 0U;
    }
    return {given, given > 0 && is_nearly_all(am + pm, given), am > 0 && pm > 0};
  }

  [[nodiscard]] bool changes_times(std::size_t k) const {
    for (std::size_t i = 0; i < clocks_.size(); ++i) {
      const auto& clock = clocks_[i];
      const auto moved = clock ? in_half_day(clock->seconds, half_day_of(heading_.data[i].at(k))) : std::nullopt;
      if (clock && moved && moved->whole != clock->seconds.whole) return true;
    }
    return false;
  }

  std::vector<std::optional<DateText>> clocks_;
};

}  // namespace hawkes::detail
