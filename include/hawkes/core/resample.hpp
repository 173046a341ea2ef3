// Coarse data: drawing times and places from within their stated precision.
#pragma once

#include <cstdint>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

/// 0 means exact.
struct Precision {
  /// Times are cut down, as dates are: a time t stands for one from t to t + time.
  double time = 0;
  /// Coordinates are rounded: x stands for one from x - place / 2 to x + place / 2, and so does y.
  double place = 0;
};

/// The same events, each moved uniformly within the precision.
inline Events resample(const Events& events, const Precision& precision, std::uint64_t seed = 1) {
  detail::require_between("the precision of times", precision.time, 0, 1e100);
  detail::require_between("the precision of places", precision.place, 0, 1e100);
  if (precision.place > 0 && !events.has_places())
    detail::fail({"a precision of places is given, but the events have none"});
  const auto moved = [seed](std::span<const double> column, double low, double high, std::uint64_t stream) {
    Random random(seed, stream);
    std::vector<double> values(column.begin(), column.end());
    for (double& value : values) value += random.uniform(low, high);
    return values;
  };
  const double half = precision.place / 2;
  const Events timed = precision.time > 0 ? events.with_times(moved(events.time(), 0, precision.time, 0)) : events;
  return half > 0 ? timed.with_places(moved(events.x(), -half, half, 1), moved(events.y(), -half, half, 2)) : timed;
}

}  // namespace hawkes
