// Sampling that carries the coarseness of the data into the posterior.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hawkes/core/resample.hpp"
#include "hawkes/sample/sampler.hpp"

namespace hawkes {

/// A Target that can be rebuilt on other events, as Likelihood can.
template <class T>
concept ResamplableTarget = Target<T> && requires(const T& target, const Events& events) {
  { target.events() } -> std::convertible_to<Events>;
  { target.on(events, target.options()) } -> Target;
};

struct Resampling {
  Precision precision = {};
  std::size_t every = 25;  ///< Draws from each version of the data.
};

/// Draws from the cut posterior: the average of the posteriors of many versions of the data, each resampled within its
/// precision with no regard to the model. With big data those posteriors are far apart, so on each version the chain
/// finds the modes again and warms up, for 20 iterations unless `options.warmup` is given.
template <ResamplableTarget T>
Draws resampled_metropolis(const T& target, const Resampling& resampling, const SampleOptions& options = {}) {
  using namespace detail;
  require_between("the draws from each resampling", static_cast<double>(resampling.every), 1, 1e9);
  if (options.checkpoint.save || options.checkpoint.resume || options.target_ess) {
    fail({"sampling with repeated resampling takes no checkpoint and no target ESS"});
  }
  const auto version = [&](std::size_t chain, std::size_t round) {
    return target.on(resample(target.events(), resampling.precision, mix_bits(mix_bits(options.seed, chain), round)),
                     target.options());
  };
  const auto first = version(0, 0);
  const TargetRef erased(first);
  Problem whole(erased, options.fixed, &options.prior);
  check_sampling(whole, options);
  const auto modes = find_modes(first, whole, options);
  if (!modes) return collect(whole, {}, true);
  std::vector<Vector> centres;
  for (const Mode& mode : modes->each) centres.push_back(mode.ellipse.centre);

  std::vector<Chain> chains(options.chains);
  for (Chain& chain : chains) {
    chain.at = centres[0];
    chain.ellipse = modes->each[0].ellipse;
    chain.modes = *modes;
  }
  SampleOptions part = options;
  part.warmup = options.warmup.value_or(20);
  for (std::size_t done = 0, round = 0; done < options.draws; done += resampling.every, ++round) {
    const std::size_t count = std::min(resampling.every, options.draws - done);
    part.seed = mix_bits(options.seed, round);
    for (std::size_t c = 0; c < chains.size(); ++c) {
      if (!carry_on(options.progress, {"sampling", done * chains.size() + c * count, options.draws * chains.size()})) {
        return collect(whole, chains, true);
      }
      const auto current = version(options.first_chain + c, round);
      const TargetRef current_erased(current);
      Problem problem(current_erased, options.fixed, &options.prior);
      Chain chain;
      try {
        chain.begin(problem, climb_to_modes(problem, centres, {}).value(), part, options.first_chain + c);
        while (chain.kept() < count) chain.advance(problem, part);
      } catch (const Cancelled&) {
        return collect(whole, chains, true);
      }
      chains[c].draws.insert(chains[c].draws.end(), chain.draws.begin(), chain.draws.end());
      chains[c].proposals += chain.proposals;
      chains[c].accepted += chain.accepted;
      whole.evaluations += problem.evaluations;
    }
  }
  return collect(whole, chains, false);
}

}  // namespace hawkes
