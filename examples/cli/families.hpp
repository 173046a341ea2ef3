// The network and the neural model, as their flags ask for them.
#pragma once

#include "arguments.hpp"
#include "terminal.hpp"

namespace cli {

/// Without the window.
hawkes::NetworkOptions network_options(const Arguments& arguments);
/// `start` is a saved model to carry on from, or null.
hawkes::NeuralFamily neural_family(const Arguments& arguments, const hawkes::NeuralModel* start);

void add_json(Json& json, const hawkes::NetworkPosterior& network);
void add_json(Json& json, const hawkes::NeuralFit& fit);

}  // namespace cli
