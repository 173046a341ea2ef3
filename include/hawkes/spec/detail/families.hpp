// The network and neural families, as their options ask for them.
#pragma once

#include <string>
#include <vector>

#include "hawkes/multivariate/network/family.hpp"
#include "hawkes/neural/family.hpp"
#include "hawkes/spec/detail/arguments.hpp"

namespace hawkes::detail::spec {

inline std::vector<std::string> family_names() { return {"linear", "network", "neural", "nonlinear"}; }

/// The window is left for the caller to set.
inline NetworkOptions network_options(const Arguments& a) {
  NetworkOptions options{
      .max_lag = a.max_lag.value_or(0), .warmup = a.warmup, .seed = a.seed, .condition_on_first = a.condition_on_first};
  if (a.graph == "empty") options.graph = Graph::empty;
  if (a.graph == "complete") options.graph = Graph::complete;
  if (a.graph == "erdos-renyi") options.graph = Graph::erdos_renyi;
  if (a.graph == "blocks") options.graph = Graph::blocks;
  if (a.graph == "latent-distance") options.graph = Graph::latent_distance;
  if (a.background == "gaussian-process") options.background = NetworkBackground::gaussian_process;
  options.priors.blocks = a.blocks.value_or(options.priors.blocks);
  options.chains = a.chains.value_or(options.chains);
  options.draws = a.draws.value_or(options.draws);
  options.sweeps_per_draw = a.sweeps_per_draw;
  return options;
}

/// `start` is a saved model to carry on from, or null.
inline NeuralFamily neural_family(const Arguments& a, const NeuralModel* start) {
  NeuralFamily family{{.seed = a.seed}};
  NeuralOptions& options = family.options;
  if (start != nullptr && a.hidden && *a.hidden != start->hidden())
    fail({"the saved model has ", start->hidden(), " hidden units, not ", *a.hidden});
  if (start != nullptr) options.start = *start;
  options.hidden = a.hidden.value_or(options.hidden);
  options.epochs = a.epochs.value_or(options.epochs);
  options.batch = a.batch.value_or(options.batch);
  family.learning_rate = a.learning_rate.value_or(family.learning_rate);
  return family;
}

}  // namespace hawkes::detail::spec
