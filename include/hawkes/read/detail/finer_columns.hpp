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
  /// The names of the columns for one part of a time of day.
  struct Kind {
    std::string_view plain;   ///< Names that leave no doubt straight after a time of day.
    std::string_view hinted;  ///< Part of a name, which counts only in the next column.
    std::string_view all;     ///< Names that count anywhere, if each part has a column of its own.
    std::string_view brief;   ///< Names that then count in the next column.
    double most;
  };
  static constexpr Kind minutes{"minute", "min", "minute minuteutc minutelocal", "m", 59};
  static constexpr Kind seconds{"second sec ss", "sec",
                                "second sec sc secs seconds ss sss ssss sssss secondutc secondlocal", "s se", 61};
  static constexpr std::string_view millisecond_names = "millisecond milliseconds msec millis";
  static constexpr Kind milliseconds{millisecond_names, "", millisecond_names, "ms", 999};

  std::vector<std::size_t> columns;
  bool sure = true;  ///< They come straight after it, with names and values that a duration would hardly have.

  FinerColumns(const Heading& heading, std::size_t clock) : ColumnSample(heading) {
    constexpr std::array kinds{minutes, seconds, milliseconds};
    for (std::size_t place = clock_places(clock), next = clock + 1; place < 4; ++place) {
      const Kind& kind = kinds[place - 1];
      const std::string name = next < heading.names.size() ? simplify(heading.names[next]) : "";
      const bool plain = is_among(name, kind.plain);
      const bool follows = plain || (place == 3 ? name == kind.brief : name.find(kind.hinted) != std::string::npos);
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
