#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <hawkes/multivariate/detail/network/chain.hpp>

#include "support/types.hpp"

namespace {

/// Geweke's test. A sweep given the events, then fresh events given the parameters, leaves the prior unchanged only if
/// every conditional is right. So each statistic below, whose prior mean is known, must average to it.
class JointTest {
 public:
  JointTest(Graph graph, NetworkBackground background)
      : options_{.max_lag = 2, .graph = graph, .background = background} {
    options_.priors = {.weight_rate_shape = 40,
                       .weight_rate_rate = 2,
                       .background_mean = 1,
                       .blocks = 2,
                       .process_sd = 0.6,
                       .process_scale = 1.5};
    if (background == NetworkBackground::gaussian_process) grid_ = {0, end / 4, 4};
  }

  /// The sampler sees the events up to this time, and this prior. A test breaks a conditional by changing them.
  double seen_until = end;
  double lag_count = 0.5;

  /// The largest distance of a statistic from its prior mean, in standard errors of batch means; NaN if one of
  /// them is NaN, or has an error that is 0 or infinite.
  double worst_distance() {
    NetworkOptions given = options_;
    given.priors.lag_count = lag_count;
    detail::NetworkChain chain(given, types, grid_, 0);
    std::map<std::string, Average> batches;
    for (int batch = -1; batch < 40; ++batch) {
      std::map<std::string, Average> within;
      for (int sweep = 0; sweep < 400; ++sweep) {
        chain.sweep(detail::NetworkData({draw_events(chain), {0, seen_until}, {}}, options_.max_lag, grid_, {}), {});
        measure(chain, within);
      }
      for (const auto& [name, average] : within) {
        if (batch >= 0) batches[name].add(average.mean());
      }
    }
    Worst worst;
    for (const auto& [name, average] : batches) {
      if (is_fixed(name)) {
        CHECK(average.squares == 0);
      } else {
        worst.add(average.distance(0));
      }
    }
    return worst.value();
  }

 private:
  static constexpr double end = 3;
  static constexpr std::size_t types = 3;

  /// Whether the graph prior leaves this statistic no value but 0.
  [[nodiscard]] bool is_fixed(const std::string& name) const {
    if (name == "place") return options_.graph != Graph::latent_distance;
    if (name.starts_with("edge")) return options_.graph == Graph::empty || options_.graph == Graph::complete;
    return (name == "weight" || name.starts_with("lag")) && options_.graph == Graph::empty;
  }

  Events draw_events(const detail::NetworkChain& chain) {
    std::vector<double> times;
    Labels labels{{"a", "b", "c"}, {}};
    const double width = end / static_cast<double>(grid_.cells);
    for (std::uint32_t k = 0; k < types; ++k) {
      for (std::size_t c = 0; c < grid_.cells; ++c) {
        const double rate =
            chain.targets[k].level + (chain.has_process() ? chain.targets[k].swing * std::exp(chain.y[c]) : 0);
        for (auto count = random_.poisson(rate * width); count > 0; --count) {
          times.push_back((static_cast<double>(c) + random_.uniform()) * width);
          labels.codes.push_back(k);
        }
      }
    }
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (times.size() > 5000) throw NumericalError("the prior of the test drew an explosive network");
      for (std::uint32_t k = 0; k < types; ++k) {
        const detail::Link& edge = chain.targets[k].edges[labels.codes[i]];
        for (auto count = random_.poisson(edge.present ? edge.weight : 0); count > 0; --count) {
          const double t =
              times[i] + options_.max_lag /
                             (1 + std::exp(-edge.impulse.mean - random_.normal() / std::sqrt(edge.impulse.precision)));
          if (t > end) continue;
          times.push_back(t);
          labels.codes.push_back(k);
        }
      }
    }
    return Events(times).with_types(labels);
  }

  static void measure(const detail::NetworkChain& chain, std::map<std::string, Average>& out) {
    const detail::GraphState& graph = chain.graph;
    out["weight rate"].add(chain.shared.weight_rate - 20);
    for (std::size_t k = 0; k < types; ++k) {
      out["level"].add(chain.targets[k].level - 1);
      out["swing"].add(chain.targets[k].swing - 1);
      out["place"].add(graph.kind == Graph::latent_distance ? detail::dot(graph.place[k], graph.place[k]) - 2 : 0);
      for (std::size_t j = 0; j < types; ++j) {
        const detail::Link& edge = chain.targets[k].edges[j];
        const double present = edge.present ? 1 : 0;
        const double probability = graph.edge_probability(j, k);
        out["edge"].add(present - probability);
        out["edge and its probability"].add((present - probability) * probability);
        out["weight"].add(present * (edge.weight * chain.shared.weight_rate - 2));
        out["lag mean"].add(present * (edge.impulse.mean + 1));
        out["lag scatter"].add(present * (0.5 * edge.impulse.precision * std::pow(edge.impulse.mean + 1, 2) - 1));
        out["lag precision"].add(present * (edge.impulse.precision - 1));
      }
    }
    if (graph.kind == Graph::erdos_renyi || graph.kind == Graph::blocks)
      out["density"].add(std::pow(graph.edge_probability(0, 1), 2) - 1.0 / 3);
    if (graph.kind == Graph::blocks) out["same block"].add((graph.block[0] == graph.block[1] ? 1 : 0) - 2.0 / 3);
    for (std::size_t k = 0; k < 2 && graph.kind == Graph::latent_distance; ++k)
      out["reach " + std::to_string(k)].add(graph.reach[k] + graph.reach[k] * graph.reach[k] - 1);
    if (!chain.has_process()) return;
    out["process"].add(chain.y[0]);
    out["process covariance"].add(chain.y[1] * chain.y[3] - 0.36 * std::exp(-0.5));
  }

  NetworkOptions options_;
  detail::TimeGrid grid_{0, end, 1};
  Random random_{99};
};

}  // namespace

TEST_CASE("the Gibbs sampler passes Geweke's test for each graph prior and background") {
  for (const NetworkBackground background : {NetworkBackground::constant, NetworkBackground::gaussian_process}) {
    for (const Graph graph :
         {Graph::empty, Graph::complete, Graph::erdos_renyi, Graph::blocks, Graph::latent_distance}) {
      INFO("graph " << static_cast<int>(graph) << ", background " << static_cast<int>(background));
      CHECK(JointTest(graph, background).worst_distance() < 4.5);
    }
  }
}

TEST_CASE("Geweke's test fails when a conditional is broken") {
  JointTest wrong_exposure(Graph::erdos_renyi, NetworkBackground::constant);
  wrong_exposure.seen_until = 3.3;
  CHECK(wrong_exposure.worst_distance() > 4.5);
  JointTest wrong_prior(Graph::erdos_renyi, NetworkBackground::constant);
  wrong_prior.lag_count = 0.6;
  CHECK(wrong_prior.worst_distance() > 4.5);
}

TEST_CASE("a sparse network of 30 types is recovered from 50,000 events") {
  const MultivariateParameters truth = sparse_network(30);
  const Events events = simulate(exponential_types(), truth, {.end = 7000}).events;
  const NetworkPosterior network = sample_network(events, {.max_lag = 3, .draws = 40});
  REQUIRE(network.edge_probability.allFinite());
  Average ordered;  // its mean is the area under the ROC curve
  for (Eigen::Index a = 0; a < 900; ++a) {
    for (Eigen::Index b = 0; b < 900 && truth.weights.data()[a] > 0; ++b) {
      const double lead = network.edge_probability.data()[a] - network.edge_probability.data()[b];
      if (truth.weights.data()[b] == 0) ordered.add(lead > 0 ? 1 : lead == 0 ? 0.5 : 0);
    }
  }
  CHECK(ordered.mean() > 0.95);
  Worst error;
  for (Eigen::Index e = 0; e < 900; ++e) error.add(std::abs(network.weight.data()[e] - truth.weights.data()[e]));
  CHECK(error.value() < 0.1);
  CHECK(network.types == truth.types);
}

TEST_CASE("held-out scores prefer the network, and the empty graph's is the Poisson baseline") {
  const Events events = simulate(exponential_types(), three_types(), {.end = 600}).events;
  NetworkOptions options{.max_lag = 3, .held_out_after = 500, .draws = 200};
  const NetworkPosterior network = sample_network(events, options, two_threads());
  const double baseline = network.poisson_held_out.value_or(HeldOutScore{not_a_number}).log_likelihood;
  const double gain = network.held_out.value_or(HeldOutScore{not_a_number}).log_likelihood - baseline;
  CHECK(std::isfinite(gain));
  CHECK(gain > 20);
  CHECK((network.weight == sample_network(events, options, Serial{}).weight));
  options.sweeps_per_draw = 2;
  const NetworkPosterior thinned = sample_network(events, options);
  for (std::size_t n = 0; n < 100; ++n) CHECK(thinned.draws.columns[0][n] == network.draws.columns[0][2 * n + 1]);
  options.sweeps_per_draw = {};
  options.graph = Graph::empty;
  options.draws = 5000;
  CHECK_THAT(sample_network(events, options).held_out.value_or(HeldOutScore{not_a_number}).log_likelihood,
             WithinAbs(baseline, 0.1));
  options.progress = [](const Progress& progress) { return progress.done < 2510; };
  CHECK(sample_network(events, options).draws.iterations == 10);
  CHECK_ERROR(InvalidInput, "max_lag must be positive", sample_network(events, {}));
}
