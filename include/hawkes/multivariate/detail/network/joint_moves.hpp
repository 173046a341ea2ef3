// Moves a parameter of the graph's prior together with the edges that it governs.
//
// Where the evidence is weak, edges are mostly a draw from their prior, and so hold its parameters where they are.
// These moves change each edge's prior in turn with that edge summed out, and then draw it again. The Metropolis ratio
// is the product of those sums, as in annealed importance sampling, if the edges go in either order with equal chance.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>

#include "hawkes/multivariate/detail/network/graph.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

class JointMoves {
 public:
  /// `columns` are on `targets`.
  JointMoves(GraphState& graph, std::span<const TargetState> targets, std::span<std::optional<ColumnUpdate>> columns,
             const Executor& executor, Random& random)
      : graph_(graph), targets_(targets), columns_(columns), executor_(executor), random_(random) {}

  /// To another block or place.
  void move_type(std::size_t type) {
    list([&](std::size_t source, std::size_t target) { return source == type || target == type; });
    const std::size_t block = graph_.block[type];
    const Vector place = graph_.place[type];
    if (accepts(graph_.propose(type, random_), {})) return;
    graph_.block[type] = block;
    graph_.place[type] = place;
  }

  /// The probability of an edge from one block to another, by a step in the angle whose squared sine it is.
  void move_probability(std::size_t from, std::size_t to) {
    list([&](std::size_t source, std::size_t target) {
      return graph_.block[source] == from && graph_.block[target] == to;
    });
    double& probability = graph_.probability(from, to);
    const double before = probability;
    const double edges = std::max(1.0, static_cast<double>(count_));
    // Gibbs steps have a standard deviation of a half over the root of the number of edges.
    const double step = std::min(0.6, 2 * std::exp2(random_.uniform(0, 2)) / std::sqrt(edges)) * random_.normal();
    const double after = probability = std::pow(std::sin(std::asin(std::sqrt(before)) + step), 2);
    if (!accepts(0.5 * std::log(after * (1 - after) / (before * (1 - before))), executor_)) probability = before;
  }

 private:
  struct Change {
    std::size_t source;
    double before;  ///< The edge's prior probability.
    bool flipped = false;
  };

  template <std::predicate<std::size_t, std::size_t> Governs>
  void list(const Governs& governs) {
    const bool backwards = random_.uniform() < 0.5;
    changes_.resize(targets_.size());
    count_ = 0;
    for (std::size_t k = 0; k < targets_.size(); ++k) {
      changes_[k].clear();
      for (std::size_t j = 0; j < targets_.size(); ++j) {
        if (governs(j, k)) changes_[k].push_back({j, graph_.edge_probability(j, k)});
      }
      if (backwards) std::reverse(changes_[k].begin(), changes_[k].end());
      count_ += changes_[k].size();
    }
  }

  /// After the graph has been changed. If the move is refused, the edges are put back.
  bool accepts(double log_prior_ratio, const Executor& executor) {
    Vector parts(targets_.size());
    executor.for_each(parts.size(), [&](std::size_t k) {
      for (Change& change : changes_[k]) parts[k] += apply(change, k);
    });
    if (random_.exponential() > -std::accumulate(parts.begin(), parts.end(), log_prior_ratio)) return true;
    executor.for_each(parts.size(), [&](std::size_t k) {
      for (std::size_t n = changes_[k].size(); n-- > 0;) {
        const Change& change = changes_[k][n];
        if (!change.flipped) continue;
        const bool present = targets_[k].edges[change.source].present;
        // Rounding alone could leave no background to trade.
        const bool possible = columns_[k]->take_out(change.source, true) > -infinity;
        columns_[k]->put_back(change.source, !present && possible);
      }
    });
    return false;
  }

  /// Returns its part of the ratio's logarithm.
  double apply(Change& change, std::size_t target) {
    const double after = graph_.edge_probability(change.source, target);
    const bool present = targets_[target].edges[change.source].present;
    // An edge whose prior hardly changes is not worth the sum, and stays.
    constexpr double least_change = 1e-3;
    if (std::pow(after - change.before, 2) < least_change * (after + change.before) * (2 - after - change.before))
      return std::log(present ? after / change.before : (1 - after) / (1 - change.before));
    ColumnUpdate& column = *columns_[target];
    column.refresh(change.source);
    const double gain = column.take_out(change.source, true);
    const double with = std::exp(std::min(gain, 0.0));
    const double without = std::exp(-std::max(gain, 0.0));
    const auto total = [&](double chance) { return chance * with + (1 - chance) * without; };
    // One uniform number stands behind both states, so that no more edges flip than must.
    const double edge = change.before * with / total(change.before);
    const double level = present ? column.random().uniform(0, edge) : column.random().uniform(edge, 1);
    change.flipped = present != (level * total(after) < after * with);
    column.put_back(change.source, present != change.flipped);
    return std::log(total(after) / total(change.before));
  }

  GraphState& graph_;
  std::span<const TargetState> targets_;
  std::span<std::optional<ColumnUpdate>> columns_;
  const Executor& executor_;
  Random& random_;
  List<List<Change>> changes_;  ///< By target.
  std::size_t count_ = 0;
};

}  // namespace hawkes::detail
