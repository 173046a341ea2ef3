// The nonlinear and the neural model as families: for `fit`, Fitted, AnyModel and backtests.
#pragma once

#include <memory>

#include "hawkes/estimation/fitted.hpp"
#include "hawkes/neural/nonlinear.hpp"
#include "hawkes/neural/train.hpp"

namespace hawkes {

/// The model that `train_neural` makes with these options and Adam. The settings of a fit give its window, types and
/// progress. In a backtest, each origin's training carries on from the last one's weights.
struct NeuralFamily {
  NeuralOptions options = {};
  double learning_rate = Adam().rate;
};

/// For AnyModel.
HAWKES_API std::shared_ptr<const detail::Family> family_of(const NonlinearModel& model);
HAWKES_API std::shared_ptr<const detail::Family> family_of(const NeuralFamily& model);

/// For Fitted. A neural model's window is that of the events; `on` gives it another.
HAWKES_API detail::FittedState state_at(const NonlinearLikelihood& likelihood, const Parameters& values);
HAWKES_API detail::FittedState fitted_of(const Events& events, const NeuralModel& model);
HAWKES_API detail::FittedState fitted_of(const Events& events, const NeuralFit& result);

namespace detail {

/// `model` is the trained form of `family`.
HAWKES_API FittedState neural_state(const NeuralFamily& family, const NeuralModel& model, const Events& events,
                                    const Window& window);

}  // namespace detail

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/neural/detail/family_impl.hpp"
#endif
