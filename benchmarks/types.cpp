// Fits of very many types, and the live intensity.
#include <sys/resource.h>

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "catalogue.hpp"
#include "networks.hpp"

namespace bench {
namespace {

/// With `listed`, each source has that many allowed targets, of which its true ones are a part.
void time_network(benchmark::State& state, const RandomNetwork& network, std::size_t listed) {
  const Events events = network.events();
  TypeStructure structure;
  if (listed > 0) {
    Random random(3);
    std::vector<TypePair>& pairs = structure.pairs.emplace();
    std::size_t source = 0;
    for (const std::vector<std::uint32_t>& own : network.targets()) {
      for (std::size_t n = 0; n < listed; ++n)
        pairs.push_back(
            {std::to_string(source), std::to_string(n < own.size() ? own[n] : random.index(network.types))});
      ++source;
    }
  }
  std::optional<MultivariateFit> fit;
  while (state.KeepRunning()) {
    state.SetIterationTime(seconds_of([&] {
      const MultivariateLikelihood likelihood(MultivariateModel(make_model({}), structure), events,
                                              {.window = {0, network.end()}});
      fit = maximum_likelihood(likelihood, {.choose_l1 = listed == 0});
    }));
  }
  if (!fit) return;
  for (const auto& [name, value] : network.judge(*fit)) state.counters[name] = value;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_GB"] = static_cast<double>(usage.ru_maxrss) / 1e6;  // of the process, so run one at a time
  state.counters["scale"] = fit->parameters.kernel["time_scale"];
  state.counters["warnings"] = static_cast<double>(fit->warnings.size());
}

/// For 8 types and 3 scales, with every weight positive. `ask` follows each event.
template <std::invocable<const LiveIntensity&, double> Ask>
void time_live(benchmark::State& state, const Ask& ask) {
  MultivariateParameters values{
      {}, Eigen::VectorXd::Constant(8, 0.1), {}, {{"time_scale_1", 4e-4}, {"time_scale_2", 0.01}, {"time_scale_3", 1}}};
  for (std::size_t k = 0; k < 8; ++k) values.types.push_back(std::to_string(k));
  for (std::size_t e = 0; e < 192; ++e) values.by_term.push_back({e % 8, e / 8 % 8, e / 64, 0.03});
  const MultivariateModel model = make_multivariate_model("exponentials:3");
  const Events events = simulate(model, values, {.end = 3e5}).events;
  LiveIntensity live(model, values);
  double total = 0;
  while (state.KeepRunning()) {
    live.reset();
    const double seconds = seconds_of([&] {
      const auto times = events.time();
      const std::vector<std::uint32_t>& types = events.types().codes;
      for (std::size_t i = 0; i < times.size(); ++i) live.add(times[i], types[i]), ask(live, times[i]);
    });
    state.SetIterationTime(seconds);
    total += seconds;
  }
  state.counters["ns_an_event"] =
      1e9 * total / static_cast<double>(state.iterations()) / static_cast<double>(events.size());
}

}  // namespace

void add_types() {
  add("types/1000,sparse", [](benchmark::State& state) { time_network(state, {.types = 1000}, 0); });
  add("types/1000,busy", [](benchmark::State& state) { time_network(state, {.types = 1000, .rate = 0.5}, 0); });
  add("types/10000,listed", [](benchmark::State& state) { time_network(state, {.types = 10000, .rate = 0.01}, 10); });
  add("live/add",
      [](benchmark::State& state) { time_live(state, [](const LiveIntensity& /*live*/, double /*time*/) {}); });
  add("live/rates", [](benchmark::State& state) {
    std::array<double, 8> rates{};
    time_live(state, [&](const LiveIntensity& live, double time) {
      live.rates(time, rates), benchmark::DoNotOptimize(rates);
    });
  });
  add("live/chance", [](benchmark::State& state) {
    time_live(state,
              [](const LiveIntensity& live, double time) { benchmark::DoNotOptimize(live.chance_within(time, 0.1)); });
  });
}

}  // namespace bench
