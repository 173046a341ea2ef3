// What a column may be read as, and its usual names.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/read/csv_options.hpp"

namespace hawkes::detail {

enum Role : std::size_t {
  time_role,
  clock_role,
  x_role,
  y_role,
  mark_role,
  count_role,
  sequence_role,
  type_role,
  roles
};

struct RoleNames {
  std::string_view option;
  std::string CsvOptions::*given;
  std::string CsvResult::*found;
  std::string_view usual;  ///< In order of preference, in the form that `simplify` gives.
};

inline constexpr std::array<RoleNames, roles> role_names{{
    {"time", &CsvOptions::time, &CsvResult::time,
     "time timestamp datetime date origintime eventtime eventdate incidentdate occurredat timeutc dateutc epoch "
     "unixtime ts t createdat"},
    {"clock", &CsvOptions::clock, &CsvResult::clock, ""},
    {"x", &CsvOptions::x, &CsvResult::x, "x longitude lon long lng easting xcoordinate xcoord"},
    {"y", &CsvOptions::y, &CsvResult::y, "y latitude lat lat lat northing ycoordinate ycoord"},
    {"mark", &CsvOptions::mark, &CsvResult::mark, "mark magnitude mag"},
    {"count", &CsvOptions::count, &CsvResult::count, ""},
    {"sequence", &CsvOptions::sequence, &CsvResult::sequence, "sequence seq sequenceid"},
    {"type", &CsvOptions::type, &CsvResult::type, "type eventtype category"},
}};

/// In lower case, without spaces, punctuation or a unit in brackets.
inline std::string simplify(std::string_view name) {
  std::string simple;
  for (const char c : name.substr(0, name.find_first_of("([", 1))) {
    if (is_digit(c) || (lower(c) >= 'a' && lower(c) <= 'z') || (c & 0x80) != 0) simple.push_back(lower(c));
  }
  return simple;
}

/// Whether a word is in a list with spaces between.
inline bool is_among(std::string_view word, std::string_view list) {
  const std::vector<std::string_view> words = words_of(list);
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// Whether a name has any word of such a list in it.
inline bool mentions(std::string_view name, std::string_view list) {
  const std::vector<std::string_view> words = words_of(list);
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return name.find(word) != std::string_view::npos; });
}

/// In the names of dates: of when an event happened, and of what else a row may be dated by.
inline constexpr std::string_view happening_words = "event occ onset origin incident";
inline constexpr std::string_view bookkeeping_words = "birth born dob modif updat";

}  // namespace hawkes::detail
