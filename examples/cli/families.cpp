#include "families.hpp"

#include <map>
#include <string>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

hawkes::AnyModel nonlinear_model(const Input& input) {
  const std::string& transfer = input.arguments.transfer;
  const bool stored = input.saved && input.families[0] == "nonlinear";
  if (stored && transfer.empty()) return hawkes::model_of(*input.saved);
  hawkes::AnyModel model = hawkes::make_nonlinear_model(transfer.empty() ? "softplus" : transfer);
  if (stored && model.name() != input.saved->name)
    throw hawkes::InvalidInput(input.source() + " is " + input.saved->name + ", which does not go with '" + transfer +
                               "'");
  return model;
}

hawkes::AnyModel network_model(const Input& input) {
  hawkes::NetworkFamily family{network_options(input.arguments)};
  if (!input.arguments.max_lag && input.values.contains("max_lag")) family.options.max_lag = input.values["max_lag"];
  return family;
}

hawkes::AnyModel neural_model(const Input& input) {
  return neural_family(input.arguments, input.neural ? input.neural->result<hawkes::NeuralModel>() : nullptr);
}

const std::map<std::string, hawkes::AnyModel (*)(const Input&)>& other_families() {
  static const std::map<std::string, hawkes::AnyModel (*)(const Input&)> makers{
      {"network", network_model},
      {"neural", neural_model},
      {"nonlinear", nonlinear_model},
  };
  return makers;
}

}  // namespace

bool is_family(const std::string& name) { return name == "linear" || other_families().contains(name); }

std::string family_names() {
  std::string names = "linear";
  for (const auto& family : other_families()) names += ", " + family.first;
  return names;
}

hawkes::AnyModel other_family(const std::string& name, const Input& input) { return other_families().at(name)(input); }

hawkes::NetworkOptions network_options(const Arguments& a) {
  const std::map<std::string, hawkes::Graph> graphs{{"empty", hawkes::Graph::empty},
                                                    {"complete", hawkes::Graph::complete},
                                                    {"erdos-renyi", hawkes::Graph::erdos_renyi},
                                                    {"blocks", hawkes::Graph::blocks},
                                                    {"latent-distance", hawkes::Graph::latent_distance}};
  if (a.blocks && a.graph != "blocks") throw hawkes::InvalidInput("--blocks needs --graph blocks");
  hawkes::NetworkOptions options{
      .max_lag = a.max_lag.value_or(0), .warmup = a.warmup, .seed = a.seed, .condition_on_first = a.condition_on_first};
  if (!a.graph.empty()) options.graph = graphs.at(a.graph);
  if (a.background == "gaussian-process") options.background = hawkes::NetworkBackground::gaussian_process;
  options.priors.blocks = a.blocks.value_or(options.priors.blocks);
  options.chains = a.chains.value_or(options.chains);
  options.draws = a.draws.value_or(options.draws);
  options.sweeps_per_draw = a.sweeps_per_draw;
  return options;
}

hawkes::NeuralFamily neural_family(const Arguments& a, const hawkes::NeuralModel* start) {
  hawkes::NeuralFamily family{{.seed = a.seed}};
  hawkes::NeuralOptions& options = family.options;
  if (start != nullptr && a.hidden && *a.hidden != start->hidden())
    throw hawkes::InvalidInput("the saved model has " + std::to_string(start->hidden()) + " hidden units, not " +
                               std::to_string(*a.hidden));
  if (start != nullptr) options.start = *start;
  options.hidden = a.hidden.value_or(options.hidden);
  options.epochs = a.epochs.value_or(options.epochs);
  options.batch = a.batch.value_or(options.batch);
  family.learning_rate = a.learning_rate.value_or(family.learning_rate);
  return family;
}

void add_json(Json& json, const hawkes::NetworkPosterior& network) {
  json.update({{"edge_probability", to_json(network.edge_probability)},
               {"weight", to_json(network.weight)},
               {"background", to_json(network.background)},
               {"spectral_radius", network.spectral_radius},
               {"sweeps_per_second", network.sweeps_per_second},
               {"sweeps_per_draw", network.sweeps_per_draw}});
  add_json(json, hawkes::summarize(network.draws));
  if (network.held_out && network.poisson_held_out) {
    json["held_out"] = {{"events", network.held_out->events},
                        {"log_likelihood_per_event", network.held_out->per_event()},
                        {"poisson_log_likelihood_per_event", network.poisson_held_out->per_event()}};
  }
}

void add_json(Json& json, const hawkes::NeuralFit& fit) {
  double seconds = 0;
  for (const hawkes::Epoch& epoch : fit.epochs) seconds += epoch.seconds / static_cast<double>(fit.epochs.size());
  json.update({{"validation_log_likelihood_per_event", fit.validation_score},
               {"epochs", fit.epochs.size()},
               {"best_epoch", fit.best_epoch},
               {"converged", fit.converged()},
               {"seconds_per_epoch", seconds}});
}

int run_fit_family(const Input& input) {
  const Arguments& a = input.arguments;
  if (!a.out.empty() && input.families[0] != "network")
    throw hawkes::InvalidInput("--out does not apply to the " + input.families[0] + " family");
  const Stopwatch watch;
  const hawkes::Fitted fitted = fit_as_asked(input, input.model(), input.options.window);
  Json json = input.describe(fitted);
  add_result(json, fitted);
  json["seconds"] = watch.seconds();
  if (!a.save.empty() && (!interrupted() || input.families[0] != "nonlinear")) hawkes::save(a.save, fitted);
  write_intensities(input, [&] { return hawkes::Fitted(fitted); });
  if (!a.out.empty()) hawkes::write_csv(a.out, *fitted.result<hawkes::NetworkPosterior>());
  return print(a, json, input.heading(fitted) + to_table(fitted));
}

}  // namespace cli
