// Lengths of time, distances and shares, as a sentence would have them.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>

#include "hawkes/core/detail/text.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes::detail {

/// Two digits, and no exponent unless it is far from 1.
inline std::string rough_number(double value) {
  if (!(value >= 1e-4 && value < 1e9)) return format_number(value, 2);
  const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(value))));
  const std::string text = format_fixed(value, decimals);
  return text.ends_with(".0") ? text.substr(0, text.size() - 2) : text;
}

/// In the largest unit of which it has two or more.
inline std::string in_words(double duration, const TimeAxis& axis) {
  if (!axis.unit) return concat({rough_number(duration), " units of time"});
  const double seconds = duration * seconds_in(*axis.unit);
  TimeUnit unit = TimeUnit::nanoseconds;
  for (const TimeUnit each : {TimeUnit::microseconds, TimeUnit::milliseconds, TimeUnit::seconds, TimeUnit::minutes,
                              TimeUnit::hours, TimeUnit::days, TimeUnit::months, TimeUnit::years}) {
    if (seconds >= 2 * seconds_in(each)) unit = each;
  }
  return concat({rough_number(seconds / seconds_in(unit)), " ", to_string(unit)});
}

inline std::string distance_in_words(double distance, std::string_view unit) {
  if (unit == "km" && distance < 1) return concat({rough_number(1000 * distance), " m"});
  return concat({rough_number(distance), " ", unit.empty() ? "units of distance" : unit});
}

inline std::string share_in_words(double share) {
  return share < 0.005 ? "under 1%" : share > 0.995 ? "over 99%" : concat({"about ", std::round(100 * share), "%"});
}

}  // namespace hawkes::detail
