// A neural model with what gives it its meaning.
#pragma once

#include <vector>

#include "hawkes/core/column_names.hpp"
#include "hawkes/core/fit_status.hpp"
#include "hawkes/neural/model.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// What save_neural stores.
struct SavedNeural {
  NeuralModel model;
  TimeAxis axis = {};  ///< Its unit is the model's.
  // As in SavedModel.
  Window window = {};
  FitStatus status = FitStatus::converged;
  std::vector<Warning> warnings = {};
  ColumnNames columns = {};
};

}  // namespace hawkes
