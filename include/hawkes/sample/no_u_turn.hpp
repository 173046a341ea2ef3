// The no-U-turn sampler.
#pragma once

#include "hawkes/sample/adaptive_metropolis.hpp"

namespace hawkes {

/// Draws from the posterior by Hamiltonian moves, which follow the gradient. It is adaptive_metropolis with
/// Proposal::no_u_turn, so it too starts from the modes and moves between them, and takes checkpoints and a target ESS.
/// `Draws::transitions` has what Stan reports. A target without `derivatives` is differenced, at two evaluations for
/// each parameter.
///
/// Use it for more than a dozen parameters, or a posterior far from normal. A draw takes several gradients or some
/// dozens, so for a few parameters on big data the default moves are faster.
template <Target T>
Draws no_u_turn(const T& target, SampleOptions options = {}) {
  options.proposal = Proposal::no_u_turn;
  return adaptive_metropolis(target, options);
}

/// Proposal::no_u_turn for a target with penalties, as a flexible kernel has, and otherwise the default.
template <Target T>
Proposal suited_proposal(const T& target) {
  return detail::TargetRef(target).penalties().empty() ? SampleOptions{}.proposal : Proposal::no_u_turn;
}

}  // namespace hawkes
