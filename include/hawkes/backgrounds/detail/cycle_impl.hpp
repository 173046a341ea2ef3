// The definitions behind backgrounds/cycle.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "hawkes/backgrounds/cycle.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes {

HAWKES_API Cycle Cycle::of_calendar(const char* word, TimeUnit length, std::size_t count, std::int64_t since_1970,
                                    const TimeAxis& axis) {
  if (!axis.unit)
    detail::fail({"a cycle of a ", word, " needs dates, but the times are plain numbers; give its period as a number"});
  const double seconds =
      std::fmod(static_cast<double>(since_1970 - axis.origin) - axis.origin_fraction, seconds_in(length));
  return {seconds_in(length) / seconds_in(*axis.unit), count, seconds / seconds_in(*axis.unit), word};
}

HAWKES_API Cycle suited_to(Cycle cycle, const Events& events) {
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
