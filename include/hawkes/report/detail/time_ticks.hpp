// Ticks that fall on round dates, or on round numbers of the user's file.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/report/detail/svg.hpp"
#include "hawkes/time/detail/dates.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes::detail {

inline constexpr std::array<std::string_view, 12> short_months{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                                               "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

class TimeTicks {
 public:
  std::vector<Plot::Tick> ticks;
  std::string name;  ///< Of the axis, with what the ticks leave unsaid.

  /// About `count` of them.
  TimeTicks(const TimeAxis& axis, double low, double high, double count) : axis_(axis) {
    from_ = axis.unit ? seconds_at(low) : 0;
    to_ = axis.unit ? seconds_at(high) : 0;
    const double rough = (to_ - from_) / count;
    if (!(rough >= 1e-3 && from_ > -62135596800.0 && to_ < 253402300799.0)) {
      const double origin = axis.number(0);
      const auto format = [](double value) { return format_number(value, 12); };
      ticks = Plot::round_ticks(origin + low, std::max(origin + high, origin + low + 1e-11 * std::abs(origin + low)),
                                count, format);
      for (Plot::Tick& tick : ticks) tick.first -= origin;
      name = axis.unit ? concat({to_string(*axis.unit), " since ", axis.format(0)}) : "";
    } else if (rough > 18 * day) {
      add_months(rough);
    } else {
      rough > day / 2 ? add_days(rough) : add_clock(rough);
    }
  }

 private:
  static constexpr double day = 86400;

  [[nodiscard]] double seconds_at(double time) const {
    return static_cast<double>(axis_.origin) + axis_.origin_fraction + time * seconds_in(*axis_.unit);
  }

  static std::chrono::year_month_day date_at(double seconds) {
    return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(seconds / day))));
  }

  static std::string day_name(double seconds) {
    const auto date = date_at(seconds);
    return concat({unsigned{date.day()}, " ", short_months[unsigned{date.month()} - 1]});
  }

  static double step_for(double rough, std::initializer_list<double> steps) {
    return *std::find_if(steps.begin(), steps.end() - 1, [&](double step) { return step >= 0.8 * rough; });
  }

  void add(double seconds, std::string label) {
    if (seconds >= from_ && seconds <= to_)
      ticks.emplace_back((seconds - seconds_at(0)) / seconds_in(*axis_.unit), std::move(label));
  }

  void add_months(double rough) {
    const auto step = static_cast<int>(step_for(
        rough / seconds_in(TimeUnit::months), {1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 24000}));
    for (int month = 12 * int{date_at(from_).year()} / step * step; month < 12 * (int{date_at(to_).year()} + 1);
         month += step)
      add(static_cast<double>(day_start(month / 12, month % 12 + 1, 1).value_or(0)),
          step >= 12 ? concat({month / 12})
                     : concat({short_months[static_cast<std::size_t>(month % 12)], " ", month / 12}));
    name = std::string(step >= 12 ? "year" : "month");
  }

  /// They begin again with each month.
  void add_days(double rough) {
    const auto step = static_cast<unsigned>(step_for(rough / day, {1, 2, 7, 14}));
    for (auto number = static_cast<int>(std::ceil(from_ / day)); number * day <= to_; ++number) {
      const unsigned since = unsigned{date_at(number * day).day()} - 1;
      if (step == 1 || (since % step == 0 && since < (step == 2 ? 30 : 28))) add(number * day, day_name(number * day));
    }
    const int first = int{date_at(from_).year()};
    const int last = int{date_at(to_).year()};
    name = concat({"date, ", first, first == last ? "" : concat({" to ", last})});
  }

  void add_clock(double rough) {
    const double step =
        step_for(rough, {0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2,  0.5,  1,    2,     5,     10,
                         15,    30,    60,    120,  300,  600,  900, 1800, 3600, 7200, 10800, 21600, 43200});
    for (auto number = std::llround(std::ceil(from_ / step)); static_cast<double>(number) * step <= to_; ++number) {
      const double seconds = static_cast<double>(number) * step;
      const std::string text = TimeAxis{TimeUnit::seconds}.format(seconds);
      add(seconds, text.size() <= 10 ? day_name(seconds) : text.substr(11, step >= 60 ? 5 : 12));
    }
    name = concat({"time in UTC, from ", day_name(from_), " ", int{date_at(from_).year()}});
  }

  const TimeAxis& axis_;
  double from_;  ///< In seconds since 1970.
  double to_;
};

/// For a plot with time along x. `plain_name` serves if the times are plain numbers.
inline Plot& time_axes(Plot& plot, const TimeAxis& axis, std::string_view plain_name, std::string_view y_name) {
  const TimeTicks along(axis, plot.range().x0, plot.range().x1, plot.width() / 110);
  return plot.axes_at(along.ticks, along.name.empty() ? plain_name : along.name, y_name);
}

}  // namespace hawkes::detail
