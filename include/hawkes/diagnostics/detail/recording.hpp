// Warnings about how the events were recorded: their windows, the steps in their times, and their precision.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

inline void warn_if_outside(std::vector<Warning>& warnings, const Catalogue& catalogue) {
  if (catalogue.outside == 0) return;
  warn(warnings, "outside-boundary",
       {catalogue.outside, " of ", catalogue.size + catalogue.left_out + catalogue.outside,
        " events lie outside the boundary, and are left out both as events and as parents"});
}

inline std::vector<Warning> review_window(const Catalogue& catalogue) {
  std::vector<Warning> warnings;
  warn_if_outside(warnings, catalogue);
  if (catalogue.left_out > 0)
    warn(warnings, "events-left-out", {catalogue.left_out, " events after the window's end are left out"});
  if (catalogue.merged > 0) {
    warn(warnings, "rounded-times",
         {catalogue.merged,
          " distinct times were rounded onto others, because the events span more ticks of their "
          "clock than a double can count; count each sequence from its own start, or fit shorter stretches"});
  }
  // An edge at an event counts that event and none of the wait beside it. The count's own noise is its square root.
  const auto edges = static_cast<double>(catalogue.default_starts + catalogue.default_ends);
  if (catalogue.segments.size() > 1 && edges > 2 && edges > 0.5 * std::sqrt(static_cast<double>(catalogue.scored))) {
    const bool starts = catalogue.default_starts > 0;
    const bool ends = catalogue.default_ends > 0;
    Remedy remedy;
    if (starts) remedy.push_back({"start"});
    if (ends) remedy.push_back({"end"});
    warn(warnings, "default-window",
         {"each of ", catalogue.segments.size(), " sequences is taken as observed only",
          starts ? " from its first event" : "", ends ? " to its last event" : "",
          ", which leaves out quiet time and biases the estimates; give the window, ",
          "or each sequence's own with `windows`",
          starts ? ", or set `condition_on_first` if an event begins each" : ""},
         remedy);
  }
  return warnings;
}

inline void warn_of_unused_area(std::vector<Warning>& warnings, double area) {
  warn(warnings, "area-unused", {"the area ", area, " is not used by this model"});
}

/// For a model that can suppress events.
inline void warn_if_stepped(std::vector<Warning>& warnings, const Events& events, const TimeStep& times) {
  if (events.precision().time > 0 || times.step == 0 || !times.many_ties()) return;
  const std::string step = format_number(times.step, 6);
  warn(warnings, "inhibition-on-steps",
       {"times come in steps of ", step,
        ", and this model can learn that no event falls between them, so its likelihood and scores cannot be compared "
        "with another's; spread them within their steps"},
       {{"time_precision", step}});
}

/// For a likelihood of times that were not resampled. `lag` is the median of the fitted kernel, if that means anything.
inline void warn_if_coarse(std::vector<Warning>& warnings, const Events& events, const TimeStep& times, double lag) {
  if (events.precision().time > 0 || times.step == 0 || !(times.many_ties() || lag < 2 * times.step)) return;
  const std::string step = format_number(times.step, 6);
  warn(warnings, "coarse-times",
       {"times come in steps of ", step,
        ", and events in one step do not excite each other, so the fit misses what "
        "happens within it; spread them within their steps"},
       {{"time_precision", step}});
}

/// For the scales of a trigger, once `resample` has moved the events. That widens a scale by about a tenth of the
/// square of precision / scale, which outgrows the standard error, of 1 / √N or so, well before the scale is below the
/// precision.
inline void warn_if_below_precision(std::vector<Warning>& warnings, const Precision& precision, std::size_t events,
                                    std::span<const Parameter> parameters, std::span<const double> values) {
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const Unit unit = parameters[k].unit;
    const double stated = unit == Unit::time ? precision.time : unit == Unit::length ? precision.place : 0;
    const double safe = std::max(1.0, (unit == Unit::time ? 0.3 : 0.4) * std::pow(static_cast<double>(events), 0.25));
    if (stated == 0 || !is_logged(parameters[k]) || !(values[k] < safe * stated)) continue;
    const bool below = values[k] < stated;
    warn(warnings, "below-precision",
         {parameters[k].name, " is ", format_number(values[k], 3), below ? ", below" : ", close to",
          " the stated precision of ", stated,
          below ? ", so it describes the resampling as much as the events; repeated rows look like excitation at that "
                  "scale"
                : ", so the resampling has widened it by more than its standard error"});
  }
}

}  // namespace hawkes::detail
