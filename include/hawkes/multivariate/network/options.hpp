// The options and priors of the network model. docs/networks.md states the model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/progress.hpp"
#include "hawkes/core/window.hpp"

namespace hawkes {

/// The prior on which edges exist. Its own parameters are sampled.
enum class Graph { empty, complete, erdos_renyi, blocks, latent_distance };

/// The form of each type's background in `sample_network`.
enum class NetworkBackground {
  constant,
  gaussian_process,  ///< μ_k + α_k · exp(y(t)), with one y for all types, constant within each cell of a grid.
};

/// Gamma distributions are given by shape and rate.
struct NetworkPriors {
  /// A weight is gamma with this shape, and with a rate that is itself gamma.
  double weight_shape = 2;
  double weight_rate_shape = 2;
  double weight_rate_rate = 0.2;
  /// Of each μ_k and α_k, which are exponential. The events' mean rate for one type unless given.
  std::optional<double> background_mean = {};
  /// logit(lag / max_lag) has a precision τ, which is gamma, and a mean that is normal with precision lag_count · τ.
  double lag_mean = -1;
  double lag_count = 0.5;
  double lag_shape = 3;
  double lag_rate = 3;
  std::size_t blocks = 3;
  /// y has a squared-exponential covariance. Its time scale is a tenth of the grid's length unless given.
  double process_sd = 1;
  std::optional<double> process_scale = {};
  std::size_t process_cells = 100;
};

/// The options of `sample_network`. Only `max_lag` must be given.
struct NetworkOptions {
  double max_lag = 0;  ///< The longest delay from a parent to its child.
  Graph graph = Graph::erdos_renyi;
  NetworkBackground background = NetworkBackground::constant;
  NetworkPriors priors = {};
  Window window = {};
  std::vector<std::string> types = {};  ///< Those of the events unless given.
  /// Fit the events up to this time, and score the rest of the window.
  std::optional<double> held_out_after = {};
  std::size_t chains = 2;
  std::size_t draws = 500;                 ///< For each chain.
  std::optional<std::size_t> warmup = {};  ///< Half the draws unless given.
  std::uint64_t seed = 1;
  ProgressCallback progress = {};
  bool condition_on_first = false;  ///< As in LikelihoodOptions.
  /// Unless it is given: one or, where a warm-up of 200 sweeps or more shows slow mixing, up to six. The warm-up has
  /// one.
  std::optional<std::size_t> sweeps_per_draw = {};
};

namespace detail {

inline void check_options(const NetworkOptions& options) {
  const NetworkPriors& priors = options.priors;
  require_positive("max_lag", options.max_lag);
  require_between("chains", static_cast<double>(options.chains), 1, 1e4);
  require_between("draws", static_cast<double>(options.draws), 1, 1e8);
  require_between("warmup", static_cast<double>(options.warmup.value_or(0)), 0, 1e9);
  require_between("sweeps_per_draw", static_cast<double>(options.sweeps_per_draw.value_or(1)), 1, 1e6);
  require_between("weight_shape", priors.weight_shape, 0.1, 1e6);
  require_between("weight_rate_shape", priors.weight_rate_shape, 0.1, 1e9);
  require_positive("weight_rate_rate", priors.weight_rate_rate);
  require_positive("background_mean", priors.background_mean.value_or(1));
  require_between("lag_mean", priors.lag_mean, -100, 100);
  require_positive("lag_count", priors.lag_count);
  require_between("lag_shape", priors.lag_shape, 0.1, 1e9);
  require_positive("lag_rate", priors.lag_rate);
  require_between("blocks", static_cast<double>(priors.blocks), 1, 1000);
  require_between("process_sd", priors.process_sd, 1e-6, 10);
  require_positive("process_scale", priors.process_scale.value_or(1));
  require_between("process_cells", static_cast<double>(priors.process_cells), 1, 2000);
}

}  // namespace detail
}  // namespace hawkes
