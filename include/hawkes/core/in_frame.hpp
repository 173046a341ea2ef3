// Events from one file on the axis and projection of another.
#pragma once

#include "hawkes/core/detail/reframe.hpp"

namespace hawkes {

/// The same events with their times and windows in another unit or from another origin, and their places about another
/// centre. Plain numbers beside dates, and places that were not projected, are taken to be in that frame already.
/// Throws InvalidInput if the places are projected and the frame is not.
inline Events in_frame(const Events& events, const Frame& frame) {
  return detail::reframed(events, frame, events.has_places());
}

}  // namespace hawkes
