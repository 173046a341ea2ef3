// Finds the columns that may carry on from a time of day, with its minutes, seconds or milliseconds.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/read/detail/column_sample.hpp"

namespace hawkes::detail {

class FinerColumns : ColumnSample {
 public:
  static constexpr std::string_view millisecond_names = "millisecond milliseconds msec millis";

  std::size_t places = 2;  ///< How many of the hour, minute, second and millisecond the time of day has itself.
  std::vector<std::size_t> columns;
  bool sure = true;  ///< They come straight after it, with names and values that a duration would hardly have.

  FinerColumns(const Heading& heading, std::size_t clock) : ColumnSample(heading) {
    for (const std::optional<DateText>& time : clocks_in(clock)) {
      if (time && time->seconds.whole % 60 != 0 && places < 3) places = 3;
      if (time && time->seconds.rest != 0) places = 4;
    }
    if (holds_numbers(clock, 0, 24)) places = 1;
    struct Kind {
      std::string_view plain;
      std::string_view hinted;  ///< Part of a name, which counts only in the next column.
      double most;
    };
    constexpr std::array<Kind, 3> kinds{
        {{"minute", "min", 59}, {"second sec ss", "sec", 61}, {millisecond_names, "", 999}}};
    for (std::size_t place = places, next = clock + 1; place < 4; ++place) {
      const Kind& kind = kinds[place - 1];
      const std::string name = next < heading.names.size() ? simplify(heading.names[next]) : "";
      const bool plain = is_among(name, kind.plain);
      const bool follows = plain || (place == 3 ? name == "ms" : name.find(kind.hinted) != std::string::npos);
      const auto k = follows ? next : heading.first_named(kind.plain);
      if (!k || !holds_numbers(k, 0, kind.most, place != 2)) return;
      const auto beyond = [&](const Heading::Row& row) { return parse_plain(row.at(*k)).value_or(0) > kind.most; };
      sure = sure && plain && std::none_of(heading.data.begin(), heading.data.end(), beyond);
      columns.push_back(*k);
      next = *k + 1;
    }
  }
};

}  // namespace hawkes::detail
