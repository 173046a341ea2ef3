// Where, when and from what a simulation starts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "hawkes/core/events.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

/// The most events in one path unless the options say otherwise. That many take about 2 GB.
inline constexpr std::size_t default_max_events = 20000000;

/// The options of every simulator.
struct SimulateOptions {
  /// The last event of the history unless given, or 0 with no history. Unless it is given, each of several sequences
  /// starts at the end of its own window, or else at its own last event.
  std::optional<double> start = {};
  double end = 0;
  /// Where an even background falls; children may land outside it. The convex hull of the history unless given.
  /// A model's boundary takes its place, and no event lands outside that.
  std::optional<Rectangle> region = {};
  /// Observed events. Those up to the start excite the simulation, and later ones are ignored. If they are several
  /// sequences, each is continued from its own events, and the new events are labelled by sequence.
  Events history = {};
  /// For a smooth background, the events that it smooths. Without them it continues the recent level of the history.
  Events smoothed = {};
  /// When the observation began, for a background that depends on it. The first event of the history unless given, or
  /// the start with no history.
  std::optional<double> observed_from = {};
  /// Draws a mark; it is called from several threads. Unless it is given, marks come from the model's law, or else
  /// from those of the history.
  std::function<double(Random&)> marks = {};
  std::uint64_t seed = 1;
  /// A path with more events than this is a NumericalError.
  std::size_t max_events = default_max_events;
  /// With no region, events whose convex hull is taken in place of that of the history.
  Events hull_of = {};
  /// With covariates of productivity, each new event takes those of one of these at random. The history unless given.
  /// With types and marks, it takes the mark of one of its own type.
  Events covariates_of = {};
  /// For a Fitted with several sequences: continue each of them. Otherwise the path is one new sequence.
  bool each_sequence = false;
};

}  // namespace hawkes
