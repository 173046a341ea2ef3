// A simulated path.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "hawkes/core/events.hpp"

namespace hawkes {

/// The new events, in time order, and labelled by sequence if several were continued. A nonlinear or neural path has no
/// family tree, so its parents and generations are empty.
struct Simulation {
  static constexpr std::int32_t none = -1;

  Events events;
  /// The position of each event's parent among `events`; `none` if it came from the background or the history.
  std::vector<std::int32_t> parent;
  /// With a history: the position of each event's parent in it, or `none`.
  std::vector<std::int32_t> history_parent;
  /// 0 for a background event. The history counts as generation 0.
  std::vector<std::uint32_t> generation;
  std::vector<Warning> warnings = {};
};

}  // namespace hawkes

// Programs may count on this header for these too.
#include "hawkes/engine/model.hpp"
#include "hawkes/simulate/options.hpp"
