// Warnings about events and their windows, which hold for every family of models.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/core/time_step.hpp"

namespace hawkes::detail {

inline constexpr const char* slow_kernel_note =
    "; a kernel this long beside the window may be fitting a trend, with any branching ratio at all";

inline std::vector<Warning> review_window(const Catalogue& catalogue) {
  std::vector<Warning> warnings;
  if (catalogue.left_out > 0)
    warn(warnings, "events-left-out", {catalogue.left_out, " events after the window's end are left out"});
  // An edge at an event counts that event and none of the wait beside it. The count's own noise is its square root.
  const auto edges = static_cast<double>(catalogue.default_starts + catalogue.default_ends);
  if (catalogue.segments.size() > 1 && edges > 2 && edges > 0.5 * std::sqrt(static_cast<double>(catalogue.scored))) {
    const bool starts = catalogue.default_starts > 0;
    const bool ends = catalogue.default_ends > 0;
    warn(
        warnings, "default-window",
        {"each of ", catalogue.segments.size(), " sequences is taken as observed only",
         starts ? " from its first event" : "", ends ? " to its last event" : "",
         ", which leaves out quiet time and biases the estimates; give ",
         starts && ends ? "--start and --end"
         : starts       ? "--start"
                        : "--end",
         ", or each sequence's own with --windows", starts ? ", or --condition-on-first if an event begins each" : ""});
  }
  return warnings;
}

/// For a likelihood of times that were not resampled. `lag` is the median of the fitted kernel, if that means anything.
inline void warn_if_coarse(std::vector<Warning>& warnings, const Events& events, const TimeStep& times, double lag) {
  if (events.precision().time > 0 || times.step == 0 || !(times.many_ties() || lag < 2 * times.step)) return;
  const std::string step = format_number(times.step, 6);
  warn(warnings, "coarse-times",
       {"times come in steps of ", step,
        ", and events in one step do not excite each other, so the fit misses what "
        "happens within it; spread them with --time-precision ",
        step});
}

/// For the scales of a trigger, once `resample` has moved the events.
inline void warn_if_below_precision(std::vector<Warning>& warnings, const Precision& precision,
                                    std::span<const Parameter> parameters, std::span<const double> values) {
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const Unit unit = parameters[k].unit;
    const double stated = unit == Unit::time ? precision.time : unit == Unit::length ? precision.place : 0;
    if (!is_logged(parameters[k]) || !(values[k] < stated)) continue;
    warn(warnings, "below-precision",
         {parameters[k].name, " is ", format_number(values[k], 3), ", below the stated precision of ", stated,
          ", so it describes the resampling as much as the events; repeated rows look like excitation at that scale"});
  }
}

}  // namespace hawkes::detail
