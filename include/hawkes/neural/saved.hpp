// A neural model with what gives it its meaning.
#pragma once

#include "hawkes/neural/model.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// What save_neural stores.
struct SavedNeural {
  NeuralModel model;
  TimeAxis axis = {};  ///< Its unit is the model's.
  Window window = {};  ///< As in SavedModel.
};

}  // namespace hawkes
