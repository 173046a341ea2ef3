// Training data as the LSTM takes it: steps, in pieces short enough to backpropagate through.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// An event and the stretch after it, in the model's unit of time.
struct NeuralStep {
  Index type;
  double from;  ///< The lag at which the scored part of the stretch begins.
  double gap;
  Index first_arrival;  ///< The events that are scored at its end. There are several if they are tied.
  Index end_arrival;
};

/// Consecutive steps of one sequence.
struct SequencePiece {
  std::size_t begin;
  std::size_t length;
  bool continued;  ///< By the next piece.
  /// The hidden state, the cells and their targets at its start, as the piece before last left them. Empty for zeros.
  std::vector<double> state = {};
};

struct TrainingSet {
  List<NeuralStep> steps;
  List<SequencePiece> pieces;

  /// Lags are rounded to floats, so that the rounding of a change of unit does not grow into another model.
  TrainingSet(const TypedCatalogue& events, double time_scale, std::size_t longest) {
    const auto rescaled = [&](double lag) -> double {
      return static_cast<float>(std::clamp(lag / time_scale, 0.0, 1e30));
    };
    for (const Segment& segment : events.segments) {
      const std::size_t begin = steps.size();
      for (std::size_t i = segment.begin; i < segment.end && events.t[i] < segment.end_time; ++i) {
        const double next = i + 1 < segment.end ? events.t[i + 1] : segment.end_time;
        std::size_t end = i + 1;
        while (next > events.t[i] && end >= segment.scored && end < segment.end && events.t[end] == next) ++end;
        steps.push_back({events.type[i], rescaled(std::min(segment.start_time, next) - events.t[i]),
                         rescaled(next - events.t[i]), static_cast<Index>(i + 1), static_cast<Index>(end)});
      }
      for (std::size_t at = begin; at < steps.size(); at += longest)
        pieces.push_back({at, std::min(longest, steps.size() - at), at + longest < steps.size()});
    }
  }
};

}  // namespace hawkes::detail
