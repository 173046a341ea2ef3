// A background that repeats.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/core/events.hpp"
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
  HAWKES_API static Cycle of_calendar(const char* word, TimeUnit length, std::size_t count, std::int64_t since_1970,
                                      const TimeAxis& axis);
};

/// The same cycle with no more harmonics than the events' times can tell apart, if they were recorded in steps. Throws
/// InvalidInput if that leaves none.
HAWKES_API Cycle suited_to(Cycle cycle, const Events& events);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/backgrounds/detail/cycle_impl.hpp"
#endif

// Programs may count on this header for these too.
#include "hawkes/core/covariates.hpp"
#include "hawkes/geometry/boundary.hpp"
