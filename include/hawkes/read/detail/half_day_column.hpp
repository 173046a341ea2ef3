// Finds the column of AM and PM that goes with a time of day.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/column_sample.hpp"

namespace hawkes::detail {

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
    bool from_one = true;
    for (std::optional<DateText>& clock : clocks_) {
      if (clock && (clock->zoned || clock->twelve_hours)) clock.reset();
      all += clock ? 1U : 0U;
      from_one = from_one && !(clock && clock->seconds.whole < 3600);
      on_dial += clock && clock->seconds.value() < 13 * 3600 ? 1U : 0U;
    }
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < std::min(heading.names.size(), most_columns) && all > 0; ++k) {
      const std::string name = simplify(heading.names[k]);
      const Marks marks = marks_in(heading, k);
      const bool next = k == last + 1;
      const bool named = name == "ampm" || (marks.lettered && (name == "ap" || mentions(name, "ampm meridi")));
      const bool likely = named || (marks.spelt && marks.both && from_one && !mentions(name, "shift peak"));
      const bool possible =
          marks.spelt ? marks.both || !mentions(name, "sym ticker type") : marks.lettered && marks.both && next;
      if (marks.given == 0 || !(likely || possible)) continue;
      const bool another_clock = !next && k > 0 && holds_clocks(k - 1);
      const bool dial = is_nearly_all(on_dial, all);
      if (!dial && !(named && !another_clock && changes_times(k))) continue;
      if (!doubtful || next) doubtful = k;
      if (likely && (next || (dial && !another_clock))) found.push_back(k);
    }
    if (std::find(found.begin(), found.end(), last + 1) != found.end()) sure = last + 1;
    if (found.size() == 1) sure = found[0];
    if (sure) doubtful.reset();
  }

  /// Whether a column that the user lists is one of AM and PM.
  static bool is_one(const Heading& heading, std::size_t k) {
    return half_day_of(heading.first_in(k)) != HalfDay::unsaid || marks_in(heading, k).lettered;
  }

 private:
  struct Marks {
    std::size_t given;
    bool lettered;  ///< Nearly all are AM, PM, A or P.
    bool spelt;     ///< With both letters.
    bool both;
  };

  static Marks marks_in(const Heading& heading, std::size_t k) {
    std::size_t given = 0;
    std::size_t am = 0;
    std::size_t pm = 0;
    std::size_t spelt = 0;
    for (const Heading::Row& row : heading.data) {
      const HalfDay half = half_day_of(row.at(k));
      given += row.at(k).empty() ? 0U : 1U;
      am += half == HalfDay::am ? 1U : 0U;
      pm += half == HalfDay::pm ? 1U : 0U;
      spelt += half != HalfDay::unsaid && row.at(k).find_first_of("mM") != std::string_view::npos ? 1U : 0U;
    }
    return {given, given > 0 && is_nearly_all(am + pm, given), given > 0 && is_nearly_all(spelt, given),
            am > 0 && pm > 0};
  }

  [[nodiscard]] bool changes_times(std::size_t k) const {
    for (std::size_t i = 0; i < clocks_.size(); ++i) {
      const auto& clock = clocks_[i];
      const auto moved = clock ? in_half_day(clock->seconds, half_day_of(heading_.data[i].at(k))) : std::nullopt;
      if (clock && moved && moved->whole != clock->seconds.whole) return true;
    }
    return false;
  }

  List<std::optional<DateText>> clocks_;
};

}  // namespace hawkes::detail
