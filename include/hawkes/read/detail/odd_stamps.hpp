// Forms of dates in bare digits that are too doubtful to read, and too likely to pass as numbers in silence.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "hawkes/time/detail/dates.hpp"

namespace hawkes::detail {

/// In a form, h, m and s are of the time of day, and J is of the day in the year.
inline bool is_stamp(const Exact& time, std::string_view form) {
  const bool pointed = form.find('.') != std::string_view::npos;
  const double whole = std::floor(time.rest);
  if (!(time.value() > 0 && time.value() < (pointed ? 1e8 : 1e15))) return false;
  std::int64_t digits = time.whole + static_cast<std::int64_t>(whole);
  if (pointed) digits = 1000000 * digits + std::llround(1e6 * (time.rest - whole));
  const auto field = [&](char letter, int absent) {
    const std::size_t first = form.find(letter);
    if (first == std::string_view::npos) return absent;
    std::int64_t value = digits;
    std::int64_t size = 1;
    for (std::size_t k = form.size(); k-- > first;) {
      if (form[k] != '.') form[k] == letter ? size *= 10 : value /= 10;
    }
    return static_cast<int>(first == 0 ? std::min<std::int64_t>(value, 99999) : value % size);
  };
  const int year = field('Y', 0);
  const bool short_year = form.find("YYYY") == std::string_view::npos;
  return (short_year ? year > 0 && year < 100 : year >= 1900 && year < 2100) &&
         day_start(short_year ? 2000 : year, field('M', 1), field('D', 1)) && field('J', 1) >= 1 &&
         field('J', 1) <= 366 && field('h', 0) < 24 && field('m', 0) < 60 && field('s', 0) < 60;
}

/// The form that all the times have, or nothing. They must vary enough that chance would have broken it.
inline std::string_view odd_stamp_form(std::span<const Exact> times) {
  struct StampForm {
    std::string_view letters;
    double least_range;
  };
  constexpr std::array<StampForm, 10> forms{{{"YYYYMMDD.hhmmss", 0.01},
                                             {"YYYYJJJ", 5},
                                             {"DDMMYYYY", 1e4},
                                             {"MMDDYYYY", 1e4},
                                             {"DDMMYYYYhhmmss", 1e4},
                                             {"MMDDYYYYhhmmss", 1e4},
                                             {"DDMMYYYYhhmm", 100},
                                             {"MMDDYYYYhhmm", 100},
                                             {"YYMMDDhhmmss", 1e4},
                                             {"DDMMYYhhmmss", 1e4}}};
  for (const StampForm& form : forms) {
    const auto fits = [&](const Exact& time) { return is_stamp(time, form.letters); };
    const auto differs = [&](const Exact& time) { return std::abs(time.minus(times[0])) >= form.least_range; };
    if (times.size() >= 12 && std::all_of(times.begin(), times.end(), fits) &&
        std::any_of(times.begin(), times.end(), differs))
      return form.letters;
  }
  return {};
}

}  // namespace hawkes::detail
