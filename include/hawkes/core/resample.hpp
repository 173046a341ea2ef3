// Coarse data: drawing times and places from within their stated precision.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/geometry/boundary.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

/// The same events, each moved uniformly within the precision. They remember it, and their recorded times.
inline Events resample(const Events& events, const Precision& precision, std::uint64_t seed = 1) {
  detail::require_between("the precision of times", precision.time, 0, detail::largest_value);
  detail::require_between("the precision of places", precision.place, 0, detail::largest_value);
  if (precision.place > 0 && !events.has_places())
    detail::fail({"a precision of places is given, but the events have none"});
  const auto moved = [seed](std::span<const double> column, double low, double high, std::uint64_t stream) {
    Random random(seed, stream);
    std::vector<double> values(column.begin(), column.end());
    for (double& value : values) value += random.uniform(low, high);
    return values;
  };
  const double half = precision.place / 2;
  Events result = precision.time > 0 ? events.with_times(moved(events.time(), 0, precision.time, 0)) : events;
  if (half > 0) result = result.with_places(moved(events.x(), -half, half, 1), moved(events.y(), -half, half, 2));
  return resampled_from(std::move(result), events, precision);
}

/// The same, where no event crosses a boundary if there is one.
inline Events resample(const Events& events, const Precision& precision, std::uint64_t seed,
                       const std::optional<Boundary>& boundary) {
  constexpr int most_tries = 100;  // after which an event on a sliver stays where it was
  Events result = resample(events, precision, seed);
  if (!boundary || precision.place == 0) return result;
  std::vector<double> x(result.x().begin(), result.x().end());
  std::vector<double> y(result.y().begin(), result.y().end());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const bool inside = boundary->contains(events.x()[i], events.y()[i]);
    Random random(seed, 3 + i);
    for (int tries = 1; boundary->contains(x[i], y[i]) != inside; ++tries) {
      const double width = tries < most_tries ? precision.place : 0;
      x[i] = events.x()[i] + width * (random.uniform() - 0.5);
      y[i] = events.y()[i] + width * (random.uniform() - 0.5);
    }
  }
  return resampled_from(result.with_places(std::move(x), std::move(y)), events, precision);
}

}  // namespace hawkes
