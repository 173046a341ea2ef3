// The options and the result of training a neural model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/neural/model.hpp"
#include "hawkes/optimize/fit.hpp"

namespace hawkes {

/// The options of `train_neural`.
struct NeuralOptions {
  std::size_t hidden = 64;
  /// For early stopping. Unless given, it is every tenth sequence or, with fewer than ten, the last tenth of the time.
  std::optional<Events> validation = {};
  Window window = {};                     ///< Of the training events.
  std::vector<std::string> types = {};    ///< Those of the training and validation events unless given.
  std::optional<NeuralModel> start = {};  ///< Carry on from this model, with its size and types.
  std::size_t epochs = 200;               ///< At most.
  /// The learning rate is halved after each third of this many epochs without a better validation score, and training
  /// ends after all of them.
  std::size_t patience = 15;
  std::size_t batch = 32;  ///< Sequences, or pieces of them, for each step.
  std::size_t truncation =
      128;                  ///< Longer sequences are cut into pieces, which pass on their state but not their gradient.
  std::size_t samples = 2;  ///< For the integral between two events.
  double clip = 1;          ///< The longest gradient of the mean log-likelihood of an event.
  std::uint64_t seed = 1;
  ProgressCallback progress = {};
};

/// Scores are in nats for each event, in the user's unit of time.
struct Epoch {
  double training_score = 0;  ///< The Monte Carlo estimate, as the weights moved.
  double validation_score = 0;
  double seconds = 0;  ///< Of the training, without the validation.
};

/// What `train_neural` returns.
struct NeuralFit {
  NeuralModel model;  ///< With the best validation score.
  double validation_score = 0;
  std::size_t best_epoch = 0;  ///< From 1; 0 if none was better than the start.
  std::vector<Epoch> epochs = {};
  FitStatus status = FitStatus::iteration_limit;  ///< Or converged, or cancelled.
  std::vector<Warning> warnings = {};

  /// Whether training ended because the validation score had stopped rising.
  [[nodiscard]] bool converged() const { return status == FitStatus::converged; }
};

/// Training reached a value or a gradient that is not finite.
struct Divergence : NumericalError {
  Divergence(const std::string& message, NeuralFit fit)
      : NumericalError(message), last_good(std::make_shared<const NeuralFit>(std::move(fit))) {}

  std::shared_ptr<const NeuralFit> last_good;
};

/// Everything but the warnings.
HAWKES_API std::string to_table(const NeuralFit& fit);

/// Prints its table, and then its warnings.
HAWKES_API std::ostream& operator<<(std::ostream& out, const NeuralFit& fit);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/neural/detail/training_result_impl.hpp"
#endif
