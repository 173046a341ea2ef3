// The families beside the linear one, as their flags ask for them.
#pragma once

#include <string>

#include "input.hpp"
#include "terminal.hpp"

namespace cli {

/// Whether --family takes this name.
bool is_family(const std::string& name);
/// For any of those but "linear".
hawkes::AnyModel other_family(const std::string& name, const Input& input);

/// Without the window.
hawkes::NetworkOptions network_options(const Arguments& arguments);
/// `start` is a saved model to carry on from, or null.
hawkes::NeuralFamily neural_family(const Arguments& arguments, const hawkes::NeuralModel* start);

void add_json(Json& json, const hawkes::NetworkPosterior& network);
void add_json(Json& json, const hawkes::NeuralFit& fit);

}  // namespace cli
