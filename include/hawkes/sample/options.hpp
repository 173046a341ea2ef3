// The options of the samplers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "hawkes/core/progress.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes {

/// The moves of `adaptive_metropolis`.
enum class Proposal {
  mixed,       ///< Nearly independent draws from an approximation about the mode; where that is poor, some random walk.
  covariance,  ///< A random walk in all parameters at once.
  coordinate,  ///< The paper's: a random walk in one parameter at a time. A draw is a sweep over all of them.
  no_u_turn,   ///< Hamiltonian moves, which follow the gradient; see `no_u_turn`.
};

/// The scales and correlations that the no-U-turn sampler adapts its moves to.
enum class Metric {
  automatic,  ///< Dense for up to 300 free parameters.
  diagonal,
  dense,
};

/// All that a run needs to carry on as if it had never stopped. The layout of the words belongs to the version.
struct SamplerState {
  static constexpr std::uint64_t current_version = 4;
  std::uint64_t version = current_version;
  std::vector<std::uint64_t> words = {};
};

/// `checkpoint_file` makes one that keeps the state in a file.
struct Checkpoint {
  std::shared_ptr<const SamplerState> resume = {};
  /// Called at most once in `seconds`, and when the run ends or is cancelled.
  std::function<void(const SamplerState&)> save = {};
  double seconds = 60;
};

/// The options of the samplers.
struct SampleOptions {
  std::size_t chains = 4;
  std::size_t draws = 1000;  ///< For each chain.
  /// Iterations for each chain, during which alone the proposals adapt. Unless given it is 1,000, or 100 if the mixed
  /// proposals are mostly accepted by then, or 5 if they come from a surrogate, or 400 for the no-U-turn sampler.
  std::optional<std::size_t> warmup = {};
  std::uint64_t seed = 1;
  Parameters fixed = {};
  Parameters start = {};  ///< One more place to search for a mode from; any that are missing are found from the data.
  Prior prior = {};
  Proposal proposal = Proposal::mixed;
  /// Go on past `draws` until every bulk and tail ESS is this large and every R-hat is below 1.01.
  std::optional<double> target_ess = {};
  std::size_t max_draws = 1000000;  ///< For each chain, on the way to `target_ess`.
  /// The number of the first chain, from 0. A chain's draws depend on its number and not on which others run with it.
  std::size_t first_chain = 0;
  Checkpoint checkpoint = {};
  ProgressCallback progress = {};
  // For the no-U-turn sampler.
  Metric metric = Metric::automatic;
  double target_acceptance = 0.9;   ///< Stan's adapt_delta. A higher one takes shorter steps, which diverge less often.
  std::size_t max_tree_depth = 10;  ///< A draw takes fewer gradients than 2 to this power.
};

namespace detail {

inline void check_options(const SampleOptions& options) {
  require_between("chains", static_cast<double>(options.chains), 1, 1e5);
  require_between("draws", static_cast<double>(options.draws), 1, 1e8);
  require_between("chains times draws", static_cast<double>(options.chains * options.draws), 1, 2e8);
  require_between("warmup", static_cast<double>(options.warmup.value_or(0)), 0, 1e9);
  require_between("the seconds between checkpoints", options.checkpoint.seconds, 0, 1e9);
  require_between("the target acceptance", options.target_acceptance, 0.1, 0.9999);
  require_between("the greatest tree depth", static_cast<double>(options.max_tree_depth), 1, 20);
  if (options.target_ess) require_positive("target_ess", *options.target_ess);
}

}  // namespace detail
}  // namespace hawkes
