// The definitions behind neural/simulate.hpp.
#pragma once

#include <memory>

#include "hawkes/neural/detail/neural_process.hpp"
#include "hawkes/neural/detail/nonlinear_process.hpp"
#include "hawkes/neural/simulate.hpp"

namespace hawkes {

HAWKES_API Events simulate(const NonlinearModel& model, const MultivariateParameters& parameters,
                           const SimulateOptions& options) {
  return detail::thin(detail::NonlinearProcess(model, parameters), options).events;
}

HAWKES_API Events simulate(const NeuralModel& model, const SimulateOptions& options) {
  return detail::thin(detail::NeuralProcess(std::make_shared<const NeuralModel>(model)), options).events;
}

}  // namespace hawkes
