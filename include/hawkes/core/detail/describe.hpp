// Describes what a fit is for, and checks that two descriptions agree.
#pragma once

#include <string>
#include <utility>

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
  description.window =
      catalogue.segments.size() == 1 ? Window{catalogue.earliest_start(), catalogue.latest_end()} : window;
  return description;
}

inline void require_same_unit(const TimeAxis& drawn, const TimeAxis& here) {
  if (drawn.unit && here.unit && drawn.unit != here.unit)
    fail({"the draws count time in ", to_string(*drawn.unit), ", not ", to_string(*here.unit)});
}

/// Throws unless draws that are for `drawn` mean the same for `here`.
inline void require_same_meaning(const SavedModel& drawn, const SavedModel& here) {
  if (drawn.name != here.name)
    fail({"the draws are for the model ", in_quotes(drawn.name), ", not ", in_quotes(here.name)});
  require_same_unit(drawn.axis, here.axis);
  if (drawn.types != here.types) fail({"the draws are for other types, or for another order of them"});
  if (drawn.mark_reference && here.mark_reference && drawn.mark_reference != here.mark_reference)
    fail({"the draws are for a reference mark of ", *drawn.mark_reference, ", not ", *here.mark_reference});
  if (here.projection && !drawn.projection && (here.area || here.grid))
    fail({"the draws are for places that were not projected, but these are in km"});
  if (!drawn.grid || !here.grid) return;
  const auto outline = [](const Grid& grid) {
    const Rectangle& r = grid.region();
    return concat({grid.columns(), " by ", grid.rows(), " cells over ", r.x0, ",", r.x1, ",", r.y0, ",", r.y1});
  };
  if (outline(*drawn.grid) != outline(*here.grid))
    fail({"the draws are for a grid of ", outline(*drawn.grid), ", not ", outline(*here.grid)});
}

}  // namespace hawkes::detail
