// What the network sampler returns.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/score.hpp"
#include "hawkes/multivariate/fit.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/sample/draws.hpp"

namespace hawkes {

namespace detail {
struct NetworkStates;
}  // namespace detail

/// Matrices are indexed [source, target], and are means over the draws of all chains.
struct NetworkPosterior {
  std::vector<std::string> types;
  Eigen::MatrixXd edge_probability;
  Eigen::MatrixXd weight;  ///< Of A∘W: an absent edge counts as 0.
  Eigen::MatrixXd weight_sd;
  Eigen::MatrixXd median_lag;  ///< Over the draws in which the edge is present; 0 if there are none.
  Eigen::VectorXd background;  ///< Averaged over the window.
  double spectral_radius = 0;  ///< Of `weight`.
  /// log_likelihood, background_rate and, where they vary, total_weight and edges, for `summarize` to diagnose.
  Draws draws;
  /// The posterior predictive score of the held-out events, and that of a constant rate for each type under the same
  /// prior.
  std::optional<HeldOutScore> held_out;
  std::optional<HeldOutScore> poisson_held_out;
  std::size_t observations = 0;
  double sweeps_per_second = 0;
  std::vector<Warning> warnings;                             ///< Those about convergence included.
  std::shared_ptr<const detail::NetworkStates> states = {};  ///< For Fitted; null if there are no draws.
  std::size_t sweeps_per_draw = 1;
};

namespace detail {

inline std::vector<std::vector<std::string>> edge_rows(const NetworkPosterior& network) {
  std::vector<std::vector<std::string>> rows{{"edge", "probability", "weight", "sd", "median lag"}};
  for (const auto& [j, k] : largest_entries(network.weight, 20)) {
    rows.push_back({edge_label(network.types, j, k), format_fixed(network.edge_probability(j, k), 3),
                    format_number(network.weight(j, k), 3), format_number(network.weight_sd(j, k), 2),
                    format_number(network.median_lag(j, k), 3)});
  }
  return rows;
}

}  // namespace detail

/// The 20 strongest edges and the diagnostics, without the warnings.
inline std::string to_table(const NetworkPosterior& network) {
  using namespace detail;
  std::string text =
      concat({"network of ", network.types.size(), " types from ", network.observations, " events; spectral radius ",
              format_number(network.spectral_radius, 3), "\n", format_table(edge_rows(network))});
  if (network.draws.size() > 0) text += to_table(summarize(network.draws));
  if (network.held_out && network.poisson_held_out) {
    text += concat({"held-out log-likelihood of ", network.held_out->events,
                    " events: ", format_fixed(network.held_out->per_event(), 4), " each; Poisson baseline ",
                    format_fixed(network.poisson_held_out->per_event(), 4), "\n"});
  }
  return text;
}

/// Prints its table, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const NetworkPosterior& network) {
  return detail::print_result(out, to_table(network), network.warnings);
}

}  // namespace hawkes
