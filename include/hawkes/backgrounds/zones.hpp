// A background that follows covariates from one zone to the next.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/geometry/boundary.hpp"

namespace hawkes {

/// A district, a county or the like.
struct Zone {
  std::string name;
  Boundary shape;
  double offset = 0;                ///< Such as the logarithm of its population density.
  std::optional<double> area = {};  ///< That of its shape unless given, which suits a shape that was simplified.
};

/// A background whose intensity in each zone is in proportion to exp(offset + Σ background_NAME · covariate NAME). Its
/// level, background_rate, is the number of events in a unit of time that there would be if every covariate were 0.
///
/// Beside a MapBackground, a coefficient compares nearby places on the two sides of a border, and background_rate is
/// the number of background events in a unit of time over all the zones.
///
/// Zones should not overlap. Within a boundary, each counts by the part of it that lies inside.
struct Zones {
  static constexpr std::string_view name = "zones";
  static constexpr bool in_setting = true;
  static constexpr bool placed = true;

  std::vector<Zone> zones;
  std::vector<Covariate> covariates = {};  ///< With an entry for each zone.
  /// The events' covariate of text that names their zones. Without it the place decides, and an event that is in no
  /// zone takes the nearest, with the warning `outside-zones`.
  std::string column = {};
};

}  // namespace hawkes
