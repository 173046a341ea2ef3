// A background that repeats.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/time/detail/time_step.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// A factor exp(Σ NAME_sine_k · sin(k θ) + NAME_cosine_k · cos(k θ)), over k from 1 to `harmonics`, where
/// θ = 2π (t - origin) / period. Multiply a background that has a level by it, as in `ConstantBackground{} * Cycle{7}`.
struct Cycle {
  static constexpr std::string_view name = "cycle";
  static constexpr bool in_setting = true;
  static constexpr std::size_t most_harmonics = 100;

  double period = 1;
  /// Features much shorter than period / harmonics are smoothed over. Six stay clear of a day within a week.
  std::size_t harmonics = 6;
  double origin = 0;
  /// The NAME of its parameters. Unless given, "cycle" for the first, then "cycle2" and so on.
  std::string label = {};

  // These three count from a midnight, a Monday and a new year in UTC, so that coefficients compare across files. They
  // throw InvalidInput unless the axis has dates.

  static Cycle day(const TimeAxis& axis) { return of_calendar("day", TimeUnit::days, 8, 0, axis); }
  static Cycle week(const TimeAxis& axis) {
    return of_calendar("week", TimeUnit::weeks, 6, std::int64_t{4} * 86400, axis);
  }
  static Cycle year(const TimeAxis& axis) { return of_calendar("year", TimeUnit::years, 4, 946684800, axis); }

  /// The most harmonics that times in such steps can tell apart: three in a week of whole days.
  [[nodiscard]] double most_for_step(double step) const { return std::ceil(period / (2 * step) - 0.01) - 1; }

 private:
  static Cycle of_calendar(const char* word, TimeUnit length, std::size_t count, std::int64_t since_1970,
                           const TimeAxis& axis) {
    if (!axis.unit)
      detail::fail(
          {"a cycle of a ", word, " needs dates, but the times are plain numbers; give its period as a number"});
    const double seconds =
        std::fmod(static_cast<double>(since_1970 - axis.origin) - axis.origin_fraction, seconds_in(length));
    return {seconds_in(length) / seconds_in(*axis.unit), count, seconds / seconds_in(*axis.unit), word};
  }
};

/// The same cycle with no more harmonics than the events' times can tell apart, if they were recorded in steps. Throws
/// InvalidInput if that leaves none.
inline Cycle suited_to(Cycle cycle, const Events& events) {
  if (events.size() < 2) return cycle;
  const detail::Catalogue recorded(Events(events.recorded_time()), {-detail::largest_value, detail::largest_value});
  const double step = detail::find_time_step(recorded).step;
  if (step == 0 || !(cycle.period > 0)) return cycle;
  const double most = cycle.most_for_step(step);
  if (most < 1)
    detail::fail({"times in steps of ", detail::format_number(step, 6), " say nothing of a cycle of ",
                  detail::format_number(cycle.period, 6)});
  if (most < static_cast<double>(cycle.harmonics)) cycle.harmonics = static_cast<std::size_t>(most);
  return cycle;
}

}  // namespace hawkes
