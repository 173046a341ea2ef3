// Whether times were recorded in whole steps, such as days or months.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"

namespace hawkes::detail {

struct TimeStep {
  double step = 0;  ///< 0 if the gaps between times are not multiples of any.
  std::size_t tied = 0;
  std::size_t examined = 0;

  /// A tenth of the events repeat an earlier time.
  [[nodiscard]] bool many_ties() const { return tied >= 5 && 10 * tied >= examined; }
};

/// How far, in steps, a recorded time may lie from a whole number of them. It allows for months, for days of 23 hours
/// and for decimal years.
inline constexpr double step_slack = 0.15;

/// The step near `guess` of which nearly all the sorted gaps are multiples, or 0.
inline double step_near(const std::vector<double>& gaps, double guess) {
  double time = 0;
  double steps = 0;
  std::size_t matched = 0;
  for (const double gap : gaps) {
    const double multiple = gap / (steps > 0 ? time / steps : guess);
    const double whole = std::round(multiple);
    // Beyond 1e9 a double's own rounding would pass for a step.
    if (whole < 1 || whole > 1e9 || std::abs(multiple - whole) > step_slack) continue;
    time += gap;
    steps += whole;
    ++matched;
  }
  return 20 * matched >= 19 * gaps.size() ? time / steps : 0;
}

/// From the first few thousand distinct times. With fewer than ten, chance could make a step.
inline TimeStep find_time_step(const Points& points) {
  constexpr std::size_t most = 4096;
  TimeStep found;
  std::vector<double> gaps;
  for (const Segment& segment : points.segments) {
    for (std::size_t i = segment.begin; i < segment.end && gaps.size() < most; ++i, ++found.examined) {
      if (i == segment.begin) continue;
      points.t[i] > points.t[i - 1] ? gaps.push_back(points.t[i] - points.t[i - 1]) : void(++found.tied);
    }
  }
  if (gaps.size() < 10) return found;
  gaps = sorted(gaps);
  // The coarsest that fits, so that a few exact times among whole days do not hide the days.
  for (const std::size_t rank : {gaps.size() / 2, gaps.size() / 10, std::size_t{0}}) {
    if (found.step == 0) found.step = step_near(gaps, gaps[rank]);
  }
  return found;
}

}  // namespace hawkes::detail
