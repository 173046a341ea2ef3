// A background whose shape in space is learnt from the events.
#pragma once

#include <string_view>

#include "hawkes/backgrounds/product.hpp"

namespace hawkes {

/// background_rate events in a unit of time, over a smooth map of the places. Each place counts by its events' chances
/// of being background, and is spread over a blend of widths that is learnt for places as crowded as it. A share is
/// spread evenly. An event's own place is left out of its rate. docs/regions.md has the method.
///
/// Times Zones, the map is learnt given the zones' factor, and holds the smooth variation that their covariates leave.
///
/// A Likelihood learns the map when it is made, and a Fitted keeps it. To simulate or forecast, use the Fitted.
struct MapBackground {
  static constexpr std::string_view name = "map";
  static constexpr bool in_setting = true;
  static constexpr bool placed = true;
};

}  // namespace hawkes
