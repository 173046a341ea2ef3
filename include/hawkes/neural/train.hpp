// Training a neural Hawkes process.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <span>

#include "hawkes/neural/score.hpp"
#include "hawkes/neural/training_result.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/optimize/stochastic.hpp"

namespace hawkes {

namespace detail {

/// `step(values, gradient, factor)` moves the weights at that multiple of the learning rate.
using Stepper = Function<void(std::span<double>, std::span<const double>, double)>;

HAWKES_API NeuralFit run_training(const Events& events, const NeuralOptions& options, const Stepper& step,
                                  const Executor& executor);

}  // namespace detail

/// Maximises the likelihood by mini-batches, and stops early on the validation score. The same seed gives the same
/// weights on any number of threads. Throws InvalidInput for bad options or too few events, and Divergence, which holds
/// the best model so far.
template <StochasticOptimizer Optimizer = Adam, Backend Where = OpenMp>
NeuralFit train_neural(const Events& events, const NeuralOptions& options = {}, Optimizer optimizer = Optimizer(),
                       const Where& backend = {}) {
  const auto step = [&optimizer, rate = optimizer.rate](std::span<double> values, std::span<const double> gradient,
                                                        double factor) {
    optimizer.rate = factor * rate;
    optimizer.step(values, gradient);
  };
  return detail::run_training(events, options, step, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/neural/detail/train_impl.hpp"
#endif
