// The definitions behind sample/resampled_metropolis.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/sample/detail/sampler.hpp"
#include "hawkes/sample/resampled_metropolis.hpp"

namespace hawkes::detail {

/// Adds `count` draws from one version of the data to a chain, starting from the modes at `centres`.
inline void draw_from_version(Problem& problem, const std::vector<Vector>& centres, const SampleOptions& options,
                              std::size_t number, std::size_t count, Chain& whole) {
  Chain chain;
  chain.begin(problem, climb_to_modes(problem, centres, {}).value(), options, number);
  while (chain.kept() < count) chain.advance(problem, options);
  whole.draws.insert(whole.draws.end(), chain.draws.begin(), chain.draws.end());
  whole.hamiltonian.most_depth = chain.hamiltonian.most_depth;
  for (const Transition& each : chain.hamiltonian.kept) whole.hamiltonian.kept.push_back(each);
  whole.proposals += chain.proposals;
  whole.accepted += chain.accepted;
}

/// `whole` is the problem on the first version.
inline Draws sample_rounds(Problem& whole, const Versions& version, std::size_t every, const SampleOptions& options) {
  check_sampling(whole, options);
  if (!whole.penalties.empty())
    fail({"a flexible kernel has its knots from one version of the data, so resample once, without `resample_every`"});
  const auto modes = find_modes(whole, options);
  if (!modes) return collect(whole, {}, true);
  std::vector<Vector> centres;
  for (const Mode& mode : modes->each) centres.push_back(mode.ellipse.centre);

  List<Chain> chains(options.chains);
  for (Chain& chain : chains) {
    chain.at = centres[0];
    chain.ellipse = modes->each[0].ellipse;
    chain.modes = *modes;
  }
  SampleOptions part = options;
  part.warmup = options.warmup.value_or(20);
  for (std::size_t done = 0, round = 0; done < options.draws; done += every, ++round) {
    const std::size_t count = std::min(every, options.draws - done);
    part.seed = mix_bits(options.seed, round);
    for (std::size_t c = 0; c < chains.size(); ++c) {
      if (!carry_on(options.progress, {"sampling", done * chains.size() + c * count, options.draws * chains.size()})) {
        return collect(whole, chains, true);
      }
      try {
        version(mix_bits(mix_bits(options.seed, options.first_chain + c), round), [&](const AnyTarget& current) {
          Problem problem(current, options.fixed, &options.prior);
          draw_from_version(problem, centres, part, options.first_chain + c, count, chains[c]);
          whole.evaluations += problem.evaluations;
        });
      } catch (const Cancelled&) {
        return collect(whole, chains, true);
      }
    }
  }
  return collect(whole, chains, false);
}

HAWKES_API Draws sample_versions(const Versions& version, std::size_t every, const SampleOptions& options) {
  require_between("the draws from each resampling", static_cast<double>(every), 1, 1e9);
  if (options.checkpoint.save || options.checkpoint.resume || options.target_ess) {
    fail({"sampling with repeated resampling takes no checkpoint and no target ESS"});
  }
  Draws draws;
  version(mix_bits(mix_bits(options.seed, 0), 0), [&](const AnyTarget& first) {
    Problem whole(first, options.fixed, &options.prior);
    draws = sample_rounds(whole, version, every, options);
  });
  return draws;
}

}  // namespace hawkes::detail
