// Adaptive Metropolis-Hastings.
#pragma once

#include "hawkes/sample/sampler.hpp"

namespace hawkes {

namespace detail {

/// Unless the sampler has resumed. Returns false if the search for the mode was cancelled.
template <Target T>
bool start_at_mode(Sampler& sampler, const T& target, Problem& problem, const SampleOptions& options) {
  if (sampler.started()) return true;
  const auto modes = find_modes(target, problem, options);
  if (modes) sampler.start(problem, *modes);
  return modes.has_value();
}

}  // namespace detail

/// Draws from the posterior of the target's free parameters. Chains start around the modes, move between them, and take
/// their first proposals from the Hessians there. The same seed gives the same draws on any number of threads.
template <Target T>
Draws adaptive_metropolis(const T& target, const SampleOptions& options = {}) {
  const detail::TargetRef erased(target);
  detail::Problem problem(erased, options.fixed, &options.prior);
  detail::Sampler sampler(problem, options);
  return detail::start_at_mode(sampler, target, problem, options) ? sampler.finish(problem)
                                                                  : detail::collect(problem, {}, true);
}

}  // namespace hawkes
