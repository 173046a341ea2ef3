// Whole tasks: fits, simulation, reading, network sweeps and neural epochs.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "catalogue.hpp"

namespace bench {
namespace {

/// `work` returns the number of items that it dealt with.
void time_task(benchmark::State& state, const std::function<std::size_t()>& work) {
  std::size_t items = 0;
  while (state.KeepRunning()) state.SetIterationTime(seconds_of([&] { items += work(); }));
  state.SetItemsProcessed(static_cast<std::int64_t>(items));
}

/// About that many events, a quarter of a type's count in each unit of time. Each type excites three others.
Events network_events(Eigen::Index types, double count) {
  MultivariateParameters truth{
      {}, Eigen::VectorXd::Constant(types, 0.1), Eigen::MatrixXd::Zero(types, types), {{"time_scale", 0.5}}};
  Random random(1);
  for (Eigen::Index j = 0; j < types; ++j) {
    truth.types.push_back(std::to_string(j));
    for (int edge = 0; edge < 3; ++edge)
      truth.weights(j, static_cast<Eigen::Index>(random.index(static_cast<std::size_t>(types)))) += 0.2;
  }
  return simulate(make_multivariate_model("exponential"), truth, {.end = 4 * count / static_cast<double>(types)})
      .events;
}

void add_linear_tasks() {
  const Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 1}};
  const AnyModel temporal = make_model({"constant", "exponential", "none", {}, {}});
  const AnyModel spatial = make_model({"constant", "exponential", "gaussian", {}, {}});
  add("fit/exponential,serial", [=](benchmark::State& state) {
    const Events events = simulate(temporal, truth, {.end = 5e5}).events;
    time_task(state, [&] {
      return maximum_likelihood(Likelihood(temporal, events, Serial{})).converged() ? events.size() : 0;
    });
  });
  add("simulate/temporal", [=](benchmark::State& state) {
    time_task(state, [&] { return simulate(temporal, truth, {.end = 2.5e6}).events.size(); });
  });
  add("simulate/spatial", [=](benchmark::State& state) {
    time_task(state, [&] {
      return simulate(spatial, truth.with({{"space_scale", 0.1}}), {.end = 2.5e6, .region = Rectangle{}}).events.size();
    });
  });
  for (const bool dates : {false, true}) {
    add(dates ? "read/dates" : "read/numbers", [=](benchmark::State& state) {
      const Events events = country(1000000);
      std::string text = "time,x,y\n";
      for (std::size_t i = 0; i < events.size(); ++i) {
        const double seconds = 100.37 * static_cast<double>(i);
        text += detail::concat(
            {dates ? TimeAxis{TimeUnit::seconds}.format(std::floor(seconds)) : detail::format_fixed(seconds, 2), ",",
             detail::format_fixed(events.x()[i], 5), ",", detail::format_fixed(events.y()[i], 5), "\n"});
      }
      std::istringstream stream(text);
      time_task(state, [&] {
        stream.clear();
        return read_csv(stream.seekg(0)).events.size();
      });
    });
  }
}

void add_tasks_with_types() {
  for (const Eigen::Index types : {10, 100}) {
    add("fit/types=" + std::to_string(types), [=](benchmark::State& state) {
      const Events events = network_events(types, 1e6);
      time_task(state, [&] {
        return maximum_likelihood(MultivariateLikelihood(make_multivariate_model("exponential"), events)).converged()
                   ? events.size()
                   : 0;
      });
    });
  }
  for (const Graph graph : {Graph::erdos_renyi, Graph::complete, Graph::latent_distance}) {
    add(graph == Graph::erdos_renyi ? "network/erdos-renyi"
        : graph == Graph::complete  ? "network/complete"
                                    : "network/latent-distance",
        [=](benchmark::State& state) {
          const Events events = network_events(100, 182037);  // 25 in a unit of time, so 90 within the lag
          double rate = 0;
          time_task(state, [&] {
            return rate = sample_network(events, {.max_lag = 3.6, .graph = graph, .chains = 1, .draws = 60})
                              .sweeps_per_second,
                   events.size();
          });
          state.counters["sweeps_per_second"] = rate;
        });
  }
  for (const Eigen::Index types : {3, 5000}) {
    add("neural/epoch,types=" + std::to_string(types), [=](benchmark::State& state) {
      const Events events = network_events(types, 166076);
      std::vector<std::size_t> first(200);
      std::iota(first.begin(), first.end(), 0);
      while (state.KeepRunning())
        state.SetIterationTime(
            train_neural(events, {.hidden = 64, .validation = events.select(first), .epochs = 1}).epochs[0].seconds);
      state.counters["events"] = static_cast<double>(events.size());
    })->Iterations(1);
  }
}

}  // namespace

void add_tasks() {
  add_linear_tasks();
  add_tasks_with_types();
}

}  // namespace bench
