// What the numbers of some events stand for.
#pragma once

#include <optional>

#include "hawkes/geometry/projection.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// How times and places relate to those of the file that they came from. read_csv puts one on its events, and a fitted
/// model keeps it, so that events from another file can be brought to the same unit and origin.
struct Frame {
  TimeAxis axis = {};
  std::optional<Projection> projection = {};  ///< Empty if places are as the file gave them.
};

}  // namespace hawkes
