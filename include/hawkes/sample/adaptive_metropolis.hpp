// Adaptive Metropolis-Hastings.
#pragma once

#include "hawkes/sample/sampler.hpp"

namespace hawkes {

/// Draws from the posterior of the target's free parameters. Chains start around the mode and take their first
/// proposals from the Hessian there. The same seed gives the same draws on any number of threads.
template <Target T>
Draws adaptive_metropolis(const T& target, const SampleOptions& options = {}) {
  const detail::TargetRef erased(target);
  detail::Problem problem(erased, options.fixed, &options.prior);
  detail::Sampler sampler(problem, options);
  if (!sampler.started()) {
    const auto ellipse =
        detail::approximate(problem, detail::pilot_start(target, options.fixed, options.start), options.progress);
    if (!ellipse) return detail::collect(problem, {}, true);
    sampler.start(problem, *ellipse);
  }
  return sampler.finish(problem);
}

}  // namespace hawkes
