// Describes what a fit is for, and checks that two descriptions agree.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/description.hpp"
#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/reframe.hpp"

namespace hawkes::detail {

/// All but what only the model knows. `catalogue` holds the events within `window`.
inline SavedModel describe_events(std::string name, const Events& events, const Catalogue& catalogue,
                                  const Window& window) {
  SavedModel description{std::move(name)};
  description.axis = events.frame().axis;
  description.projection = events.frame().projection;
  description.columns = events.column_names();
  description.window =
      catalogue.segments.size() == 1 ? Window{catalogue.earliest_start(), catalogue.latest_end()} : window;
  return description;
}

/// The time that a formula counts from, if the events are one sequence: `given`, unless that is after their start.
inline std::optional<double> elapsed_origin(const Points& events, std::optional<double> given) {
  if (given) require_between("elapsed_from", *given, -largest_value, largest_value);
  if (events.segments.size() != 1) return std::nullopt;
  return std::min(given.value_or(largest_value), events.segments[0].start_time);
}

/// A formula says nothing of the time before its origin, so a window with no start of its own begins no earlier.
inline Window from_origin(Window window, const Events& events, std::optional<double> origin) {
  if (!origin || window.start || events.empty() || events.sequences().names.size() > 1) return window;
  const auto [first, last] = std::minmax_element(events.time().begin(), events.time().end());
  if (*first < *origin && *origin < window.end.value_or(*last)) window.start = origin;
  return window;
}

/// `subject` ends in a verb.
inline void require_same_grid(std::string_view subject, const std::optional<Grid>& stored,
                              const std::optional<Grid>& here) {
  if (!stored || !here) return;
  const auto outline = [](const Grid& grid) {
    const Rectangle& r = grid.region();
    return concat({grid.columns(), " by ", grid.rows(), " cells over ", r.x0, ",", r.x1, ",", r.y0, ",", r.y1});
  };
  if (outline(*stored) != outline(*here))
    fail({subject, " for a grid of ", outline(*stored), ", not ", outline(*here)});
}

/// `subject` ends in a verb. Null stands for a plain model.
inline void require_same_setting(std::string_view subject, const SettingSummary* stored, const SettingSummary* here) {
  const SettingSummary none;
  const SettingSummary& a = stored != nullptr ? *stored : none;
  const SettingSummary& b = here != nullptr ? *here : none;
  for (const SettingSummary* own : {&a, &b}) {
    const std::vector<std::string>& others = (own == &a ? b : a).outline;
    for (const std::string& item : own->outline) {
      if (std::find(others.begin(), others.end(), item) == others.end())
        fail({subject, " for a model ", own == &a ? "with " : "without ", item, ", unlike this one"});
    }
  }
  if (!a.knots.empty() && !b.knots.empty() && a.knots != b.knots)
    fail({subject, " for a flexible kernel with other knots, which came from other events or options"});
  if (a.span.start && b.span.start && (a.span.start != b.span.start || a.span.end != b.span.end))
    fail({subject, " for a trend from ", *a.span.start, " to ", *a.span.end, ", not from ", *b.span.start, " to ",
          *b.span.end});
}

inline void require_same_unit(const TimeAxis& drawn, const TimeAxis& here) {
  if (drawn.unit && here.unit && drawn.unit != here.unit)
    fail({"the draws count time in ", to_string(*drawn.unit), ", not ", to_string(*here.unit)});
}

inline std::vector<std::string> sorted_names(std::vector<std::string> names) {
  std::sort(names.begin(), names.end());
  return names;
}

/// Throws unless draws that are for `drawn` mean the same for `here`. The types may come in another order.
inline void require_same_meaning(const SavedModel& drawn, const SavedModel& here) {
  if (drawn.name != here.name)
    fail({"the draws are for the model ", in_quotes(drawn.name), ", not ", in_quotes(here.name)});
  require_same_unit(drawn.axis, here.axis);
  if (drawn.types != here.types && sorted_names(drawn.types) != sorted_names(here.types))
    fail({"the draws are for other types: ", drawn.types.empty() ? "none" : join_some(drawn.types), ", not ",
          here.types.empty() ? "none" : join_some(here.types)});
  if (drawn.mark_reference && here.mark_reference && drawn.mark_reference != here.mark_reference)
    fail({"the draws are for a reference mark of ", *drawn.mark_reference, ", not ", *here.mark_reference});
  if (here.projection && !drawn.projection && (here.area || here.grid))
    fail({"the draws are for places that were not projected, but these are in km"});
  require_same_grid("the draws are", drawn.grid, here.grid);
  require_same_setting("the draws are", drawn.setting.get(), here.setting.get());
}

}  // namespace hawkes::detail
