// The priors on the graph, and the updates of their own parameters.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/network/column.hpp"
#include "hawkes/sample/detail/chain.hpp"
#include "hawkes/sample/detail/elliptical_slice.hpp"

namespace hawkes::detail {

/// Erdős-Rényi is the block model with one block. Block shares and edge probabilities have uniform priors.
///
/// Under latent distance, types have standard normal places in the plane, and an edge has probability
/// ρ · exp(-distance / τ), where logit ρ and log τ are standard normal.
struct GraphState {
  Graph kind;
  std::size_t blocks;
  std::vector<std::size_t> block;  ///< Of each type.
  Square probability;              ///< From one block to another.
  std::vector<Vector> place;
  Vector reach = {0, 0};  ///< logit ρ and log τ.

  /// A draw from the prior, apart from the block shares.
  GraphState(const NetworkOptions& options, std::size_t types, Random& random)
      : kind(options.graph),
        blocks(kind == Graph::blocks ? options.priors.blocks : 1),
        probability(blocks),
        reach(normal_vector(random, 2)) {
    for (double& entry : probability.entries) entry = random.uniform();
    for (std::size_t k = 0; k < types; ++k) {
      block.push_back(random.index(blocks));
      place.push_back(normal_vector(random, 2));
    }
  }

  [[nodiscard]] double edge_probability(std::size_t source, std::size_t target) const {
    if (kind == Graph::latent_distance)
      return std::exp(log_nearness(place[source], place[target], peak_and_slope(reach)));
    return kind == Graph::empty ? 0 : kind == Graph::complete ? 1 : probability(block[source], block[target]);
  }

  /// Whether each type has a position of its own: a block or a place.
  [[nodiscard]] bool has_positions() const { return blocks > 1 || kind == Graph::latent_distance; }

  /// Moves a type to another position, and returns the logarithm of the prior's part in the Metropolis ratio.
  double propose(std::size_t type, Random& random) {
    if (kind == Graph::latent_distance) {
      // This leaves the normal prior unchanged.
      const double angle = random.uniform(0, 1);
      place[type] = plus(plus(Vector(2), std::cos(angle), place[type]), std::sin(angle), normal_vector(random, 2));
      return 0;
    }
    const auto members = [&] { return static_cast<double>(std::count(block.begin(), block.end(), block[type])); };
    const double before = members();
    block[type] = (block[type] + 1 + random.index(blocks - 1)) % blocks;
    return std::log(members() / before);
  }

  /// While `settling`, types keep their blocks, since an empty one is slow to fill again.
  void update(std::span<const TargetState> targets, Random& random, bool settling) {
    if (kind == Graph::erdos_renyi || kind == Graph::blocks) update_blocks(targets, random, settling);
    if (kind == Graph::latent_distance) update_places(targets, random);
  }

 private:
  static std::pair<double, double> peak_and_slope(const Vector& at) {
    return {-std::log1p(std::exp(-at[0])), std::exp(-at[1])};
  }

  static double log_nearness(const Vector& a, const Vector& b, std::pair<double, double> shape) {
    return shape.first - shape.second * std::sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]));
  }

  /// Of the edges both ways between two types, or of a type's edge to itself.
  static double log_chance(std::span<const TargetState> targets, std::size_t j, std::size_t k, double log_probability) {
    const double present = (targets[k].edges[j].present ? 1 : 0) + (j != k && targets[j].edges[k].present ? 1 : 0);
    return present * log_probability + ((j != k ? 2 : 1) - present) * std::log(1 - std::exp(log_probability));
  }

  void update_places(std::span<const TargetState> targets, Random& random) {
    const auto shape = peak_and_slope(reach);
    for (std::size_t k = 0; k < place.size(); ++k) {
      const auto of_place = [&](const Vector& at) {
        double total = 0;
        for (std::size_t j = 0; j < place.size(); ++j)
          total += j != k ? log_chance(targets, j, k, log_nearness(at, place[j], shape)) : 0;
        return total;
      };
      elliptical_slice(place[k], normal_vector(random, 2), of_place, random);
    }
    const auto of_reach = [&](const Vector& at) {
      const auto trial = peak_and_slope(at);
      double total = 0;
      for (std::size_t k = 0; k < place.size(); ++k) {
        for (std::size_t j = 0; j <= k; ++j)
          total += log_chance(targets, j, k, log_nearness(place[j], place[k], trial));
      }
      return total;
    };
    elliptical_slice(reach, normal_vector(random, 2), of_reach, random);
  }

  void update_blocks(std::span<const TargetState> targets, Random& random, bool settling) {
    std::array<Square, 2> counts{Square(blocks), Square(blocks)};  // absent, then present
    for (std::size_t k = 0; k < block.size(); ++k) {
      for (std::size_t j = 0; j < block.size(); ++j) ++counts[targets[k].edges[j].present ? 1 : 0](block[j], block[k]);
    }
    std::array<Square, 2> logs = counts;
    for (std::size_t e = 0; e < probability.entries.size(); ++e) {
      const double chance = probability.entries[e] = overrelaxed(probability.entries[e], [&] {
        const double yes = random.gamma(1 + counts[1].entries[e]);
        return yes / (yes + random.gamma(1 + counts[0].entries[e]));
      });
      logs[0].entries[e] = std::log1p(-chance);
      logs[1].entries[e] = std::log(chance);
    }
    // The shares are summed out. The largest score plus Gumbel noise is a draw in proportion to exp(score).
    Vector sizes(blocks, 1);
    for (const std::size_t own : block) ++sizes[own];
    for (std::size_t k = 0; k < block.size() && blocks > 1 && !settling; ++k) {
      --sizes[block[k]];
      double best = -infinity;
      for (std::size_t b = 0; b < blocks; ++b) {
        double score = std::log(sizes[b] / random.exponential()) + logs[targets[k].edges[k].present ? 1 : 0](b, b);
        for (std::size_t j = 0; j < block.size(); ++j) {
          if (j != k)
            score += logs[targets[k].edges[j].present ? 1 : 0](block[j], b) +
                     logs[targets[j].edges[k].present ? 1 : 0](b, block[j]);
        }
        if (score > best) block[k] = b;
        best = std::max(best, score);
      }
      ++sizes[block[k]];
    }
  }
};

}  // namespace hawkes::detail
