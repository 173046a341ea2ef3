// Adaptive Metropolis-Hastings.
#pragma once

#include <concepts>

#include "hawkes/sample/draws.hpp"
#include "hawkes/sample/options.hpp"

namespace hawkes {

namespace detail {

HAWKES_API Draws sample_exactly(const AnyTarget& target, const SampleOptions& options);

/// The draws, with what they are for if the target can say.
template <Target T>
Draws described([[maybe_unused]] const T& target, Draws draws) {
  if constexpr (requires {
                  { target.description() } -> std::same_as<SavedModel>;
                })
    draws.model = target.description();
  return draws;
}

}  // namespace detail

/// Draws from the posterior of the target's free parameters. Chains start around the modes, move between them, and take
/// their first proposals from the Hessians there. The same seed gives the same draws on any number of threads.
///
/// Throws InvalidInput for bad options or a checkpoint of another run, and NumericalError if the mode collapses.
template <Target T>
Draws adaptive_metropolis(const T& target, const SampleOptions& options = {}) {
  return detail::described(target, detail::sample_exactly(detail::TargetRef(target), options));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/sample/detail/adaptive_metropolis_impl.hpp"
#endif

// Programs may count on this header for these too.
#include "hawkes/numeric/random.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"
