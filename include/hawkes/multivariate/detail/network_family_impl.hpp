// The definitions behind multivariate/network/family.hpp.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/posterior_estimate.hpp"
#include "hawkes/forecast/score.hpp"
#include "hawkes/multivariate/detail/network/values.hpp"
#include "hawkes/multivariate/network/family.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/cluster_process.hpp"

namespace hawkes {

namespace detail {

class NetworkProcess final : public ClusterProcess {
 public:
  NetworkProcess(const NetworkValues& values, const std::vector<std::string>& types)
      : ClusterProcess(network_clusters(values, types)), links_(values.links) {}

  /// Those of the strongest edges.
  [[nodiscard]] List<Clusters::Kernel> kernels() const override {
    constexpr std::size_t most = 6;
    Vector keys;
    for (const NetworkValues::Link& link : links_) keys.push_back(-link.weight);
    List<Clusters::Kernel> shown;
    for (const Index n : order_of(keys)) {
      if (shown.size() < most)
        shown.push_back({clusters()->kernels[n].lag, {}, edge_label(form.types, links_[n].source, links_[n].target)});
    }
    return shown;
  }

 private:
  List<NetworkValues::Link> links_;
};

/// An absent edge counts as a weight of 0. The lags of an edge are summarised over the draws in which it is present.
inline std::vector<Estimate> network_estimates(const NetworkStates& states, const Draws& totals) {
  std::unordered_map<std::string, Vector> columns;
  for (const NetworkValues& draw : states.draws) {
    for (const auto& [name, value] : name_network(draw)) columns[name].push_back(value);
  }
  std::vector<Estimate> all = fixed_estimates(name_network(states.mean));
  for (Estimate& estimate : all) {
    const std::string name = estimate.name;
    if (name == "max_lag" || name == "process_start" || name == "process_width") continue;
    Vector column = std::move(columns[name]);
    if (name.starts_with("weight_")) column.resize(states.draws.size());
    // The thinned draws may all lack a rare edge.
    estimate = !column.empty()
                   ? posterior_estimate(name, column)
                   : Estimate{name,     estimate.value, infinity, name.starts_with("lag_mean") ? -infinity : 0,
                              infinity, Condition::flat};
  }
  for (std::size_t k = 0; k < totals.names.size(); ++k) {
    if (totals.names[k] != "log_likelihood" && !totals.columns[k].empty())
      all.push_back(posterior_estimate(totals.names[k], totals.columns[k]));
  }
  return all;
}

class NetworkSampling final : public Family {
 public:
  explicit NetworkSampling(NetworkOptions options) : options_(std::move(options)) {
    form.name = network_name;
    typed = true;
  }

  [[nodiscard]] std::shared_ptr<const Process> process(const SavedModel& values) const override {
    return std::make_shared<const NetworkProcess>(read_network(values.parameters, values.types.size()), values.types);
  }

  [[nodiscard]] FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                const FittedState* /*previous*/) const override {
    refuse_values(settings, "a network");
    check_method(settings, "a network", {});
    NetworkOptions options = options_;
    options.window = intersect(options.window, settings.window);
    options.condition_on_first = options.condition_on_first || settings.condition_on_first;
    if (!settings.types.empty()) options.types = settings.types;
    if (settings.progress) options.progress = settings.progress;
    const NetworkPosterior network = run_network(events, options, executor);
    if (!network.states) fail<Cancelled>({"the sampling was cancelled before its first draw"});
    return state_from(events, network);
  }

  void assess(FittedState& state, const Executor& executor) const override {
    state.log_likelihood =
        state.process->score(scoring_of(state.process->form, state.events, state.options, {}), executor).whole;
  }

  [[nodiscard]] FittedState state_from(const Events& events, const NetworkPosterior& network) const {
    const std::shared_ptr<const NetworkStates> states = network.states;
    FittedState state =
        settle(shared_from_this(), name_network(states->mean), events,
               {.window = states->window, .types = network.types, .condition_on_first = states->condition_on_first});
    state.keep(network);
    state.estimated = true;
    state.table = to_table(network);
    state.warnings = network.warnings;
    state.status = network.draws.cancelled ? FitStatus::cancelled : FitStatus::converged;
    state.estimates = [states, totals = network.draws] { return network_estimates(*states, totals); };
    state.draws = states->draws.size();
    state.draw = [states, types = network.types](std::size_t k) {
      return std::make_shared<const NetworkProcess>(states->draws[k], types);
    };
    return state;
  }

 private:
  NetworkOptions options_;
};

}  // namespace detail

HAWKES_API std::shared_ptr<const detail::Family> family_of(const NetworkFamily& model) {
  return std::make_shared<const detail::NetworkSampling>(model.options);
}

HAWKES_API detail::FittedState fitted_of(const Events& events, const NetworkPosterior& network) {
  if (!network.states) detail::fail({"the network has no draws"});
  return std::make_shared<const detail::NetworkSampling>(NetworkOptions{.max_lag = network.states->mean.max_lag})
      ->state_from(events, network);
}

}  // namespace hawkes
