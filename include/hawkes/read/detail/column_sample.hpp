// What a column holds, to judge by the first rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/digit_clocks.hpp"
#include "hawkes/read/detail/heading.hpp"

namespace hawkes::detail {

inline bool is_nearly_all(std::size_t count, std::size_t all) { return 10 * (all - count) <= all; }

class ColumnSample {
 public:
  static constexpr std::size_t most_columns = 300;  ///< That guesses look at.

  explicit ColumnSample(const Heading& heading) : heading_(heading) {}

  /// Whether nearly all the first values of a column are numbers within these limits. One that is not will be
  /// refused by its line.
  [[nodiscard]] bool holds_numbers(std::optional<std::size_t> k, double least, double most, bool whole = true) const {
    std::size_t given = 0;
    std::size_t good = 0;
    for (const Heading::Row& row : heading_.data) {
      if (!k || row.at(*k).empty()) continue;
      const auto number = parse_plain(row.at(*k));
      ++given;
      good += number && *number >= least && *number <= most && (!whole || *number == std::floor(*number)) ? 1U : 0U;
    }
    return given > 0 && is_nearly_all(good, given);
  }

  /// Not in bare digits.
  [[nodiscard]] bool holds_dates(std::size_t k) const {
    return whole_digits(heading_.first_in(k)) == 0 && DateParser::date(heading_.first_in(k));
  }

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

  /// The most digits in any of its numbers, which shows the form of a column of times of day in bare digits.
  [[nodiscard]] std::size_t widest_number(std::size_t k) const {
    std::size_t widest = 0;
    for (const Heading::Row& row : heading_.data) widest = std::max(widest, whole_digits(bare_clock(row.at(k)).text));
    return widest;
  }

  /// How many of the hour, minute, second and millisecond a column of times of day holds.
  [[nodiscard]] std::size_t clock_places(std::size_t k) const {
    if (holds_numbers(k, 0, 24)) return 1;
    std::size_t places = 2;
    for (const std::optional<DateText>& time : clocks_in(k)) {
      if (time && time->seconds.whole % 60 != 0 && places < 3) places = 3;
      if (time && time->seconds.rest != 0) places = 4;
    }
    return places;
  }

  /// The next column, if it has one of these names. Some are too short to name a part of a time anywhere else.
  [[nodiscard]] std::optional<std::size_t> beside(std::size_t k, std::string_view list) const {
    return k + 1 < heading_.names.size() && is_among(simplify(heading_.names[k + 1]), list) ? std::optional(k + 1)
                                                                                            : std::nullopt;
  }

  /// The time of day in each row, in whatever form the column has it.
  [[nodiscard]] List<std::optional<DateText>> clocks_in(std::size_t k) const {
    const std::size_t widest = widest_number(k);
    List<std::optional<DateText>> clocks;
    for (const Heading::Row& row : heading_.data) {
      std::optional<DateText> clock = DateParser::clock(row.at(k));
      if (const auto number = parse_plain(bare_clock(row.at(k)).text)) {
        if (const auto seconds = digit_clock(*number, clock_form(widest))) clock.emplace().seconds = *seconds;
      } else if (!clock) {
        clock = DateParser::date(row.at(k));
      }
      clocks.push_back(clock);
    }
    return clocks;
  }

 protected:
  const Heading& heading_;
};

}  // namespace hawkes::detail
