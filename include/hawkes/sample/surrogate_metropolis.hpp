// Approximate sampling for big data, checked against the exact posterior.
#pragma once

#include "hawkes/sample/adaptive_metropolis.hpp"

namespace hawkes {

/// In nats. Above it, the surrogate is abandoned.
inline constexpr double surrogate_error_limit = 0.01;

namespace detail {

HAWKES_API Draws sample_surrogate(const AnyTarget& target, const SampleOptions& options);

}  // namespace detail

/// Samples a quartic fitted to the log-posterior, which takes a few dozen evaluations however many draws are wanted.
/// The quartic is then compared with the target at its own draws, tails included. If it is off by more than
/// `surrogate_error_limit`, the draws come from adaptive_metropolis instead. `Draws::surrogate` says which.
/// It throws what that does, and takes no checkpoint.
template <Target T>
Draws surrogate_metropolis(const T& target, const SampleOptions& options = {}) {
  return detail::described(target, detail::sample_surrogate(detail::TargetRef(target), options));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/sample/detail/surrogate_metropolis_impl.hpp"
#endif
