// One chain of the network Gibbs sampler.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>

#include "hawkes/multivariate/detail/network/joint_moves.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

class NetworkChain {
 public:
  /// `options.priors.background_mean` is set. The chain starts with every edge present and weak: an absent edge comes
  /// back only when a draw from the prior fits it, but a needless one soon goes.
  NetworkChain(const NetworkOptions& options, std::size_t types, const TimeGrid& grid, std::size_t number)
      : random(options.seed, number), graph(options, types, random), options_(options) {
    const NetworkPriors& priors = options.priors;
    const double level = priors.background_mean.value_or(1) / 4;
    shared = {priors.weight_rate_shape / priors.weight_rate_rate, Vector(grid.cells, has_process() ? 1 : 0)};
    y.resize(grid.cells);
    for (std::size_t k = 0; k < types; ++k) {
      targets.push_back({level * random.uniform(0.5, 2), level * random.uniform(0.5, 2), {}});
      for (std::size_t j = 0; j < types; ++j) {
        targets[k].edges.push_back({options.graph != Graph::empty,
                                    random.uniform(0.1, 0.6) / static_cast<double>(types),
                                    {priors.lag_mean, 0.5 * priors.lag_shape / priors.lag_rate}});
      }
    }
    if (!has_process()) return;
    const double scale = priors.process_scale.value_or(grid.width * static_cast<double>(grid.cells) / 10) / grid.width;
    Square covariance(grid.cells);
    for (std::size_t a = 0; a < grid.cells; ++a) {
      for (std::size_t b = 0; b <= a; ++b)
        covariance(a, b) =
            priors.process_sd * priors.process_sd * std::exp(-0.5 * std::pow(static_cast<double>(a - b) / scale, 2));
    }
    process_factor = Cholesky::of(covariance, 1e-8 * covariance(0, 0)).value().lower;
  }

  Random random;
  GraphState graph;
  List<TargetState> targets;
  SharedState shared;
  Vector y;
  Square process_factor;  ///< Of the prior covariance of y.

  [[nodiscard]] bool has_process() const { return options_.background == NetworkBackground::gaussian_process; }

  /// O(pairs + N · K). While `settling`, the weights' prior is held, so that it does not adapt to the weak first edges.
  void sweep(const NetworkData& data, const Executor& executor, bool settling = false) {
    const std::uint64_t seed = random();
    executor.for_each(targets.size(), [&](std::size_t task) {
      const std::size_t k = data.order[task];
      Vector log_odds;
      for (std::size_t j = 0; j < targets.size(); ++j) {
        const double probability = graph.edge_probability(j, k);
        const bool fixed = graph.kind == Graph::empty || graph.kind == Graph::complete;
        log_odds.push_back(fixed ? infinity : std::clamp(std::log(probability / (1 - probability)), -700.0, 700.0));
      }
      ColumnUpdate(data, k, targets[k], shared, options_.priors, executor.instructions, Random(seed, k)).run(log_odds);
    });
    if (!settling) update_weight_rate();
    if (has_process()) update_process(data);
    graph.update(targets, random, settling);
    if (graph.kind != Graph::empty && graph.kind != Graph::complete && !settling) move_jointly(data, executor);
  }

  [[nodiscard]] double log_likelihood(const NetworkData& data, const Executor& executor) const {
    Vector shares(targets.size());
    executor.for_each(targets.size(), [&](std::size_t k) {
      shares[k] = ColumnRates(data, k, targets[k], shared, executor.instructions).log_likelihood();
    });
    return std::accumulate(shares.begin(), shares.end(), 0.0);
  }

 private:
  /// Each move is tried with a chance that keeps the cost of them all near that of a sweep.
  void move_jointly(const NetworkData& data, const Executor& executor) {
    const std::uint64_t seed = random();
    List<std::optional<ColumnUpdate>> columns(targets.size());
    executor.for_each(targets.size(), [&](std::size_t k) {
      columns[k].emplace(data, k, targets[k], shared, options_.priors, executor.instructions, Random(seed, k));
    });
    JointMoves moves(graph, targets, columns, executor, random);
    for (std::size_t e = 0; e < graph.probability.entries.size() && graph.kind != Graph::latent_distance; ++e) {
      if (random.uniform() * static_cast<double>(graph.probability.entries.size()) < 9)
        moves.move_probability(e / graph.blocks, e % graph.blocks);
    }
    for (std::size_t k = 0; k < targets.size() && graph.has_positions(); ++k) {
      executor.stop_if_interrupted();
      // A busy type's edges are known, and dear.
      if (random.uniform() * (4 + std::pow(static_cast<double>(data.columns[k].cell.size()) / 200, 4)) < 1)
        moves.move_type(k);
    }
  }

  /// With the absent edges' weights summed out.
  void update_weight_rate() {
    double shape = options_.priors.weight_rate_shape;
    double rate = options_.priors.weight_rate_rate;
    for (const TargetState& target : targets) {
      for (const Link& edge : target.edges) {
        shape += edge.present ? options_.priors.weight_shape : 0;
        rate += edge.strength();
      }
    }
    shared.weight_rate = overrelaxed(shared.weight_rate, [&] { return random.gamma(shape) / rate; });
  }

  /// Given the counts a move costs O(cells²), far less than a sweep, so there are several.
  void update_process(const NetworkData& data) {
    Vector counts(y.size());
    double swing = 0;
    for (const TargetState& target : targets) {
      counts = plus(std::move(counts), 1, target.cell_counts);
      swing += target.swing;
    }
    const auto of_process = [&](const Vector& at) {
      double total = dot(counts, at);
      for (std::size_t c = 0; c < at.size(); ++c) total -= swing * data.exposure[c] * std::exp(at[c]);
      return total;
    };
    for (int move = 0; move < 20; ++move)
      elliptical_slice(y, process_factor.times(normal_vector(random, y.size())), of_process, random);
    for (std::size_t c = 0; c < y.size(); ++c) shared.process[c] = std::exp(y[c]);
  }

  const NetworkOptions& options_;
};

}  // namespace hawkes::detail
