// Maximum likelihood and the posterior mode.
#pragma once

#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/optimize/fit.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes {

namespace detail {

/// `prior` is null for the likelihood alone.
HAWKES_API Fit maximise_target(const AnyTarget& target, const Prior* prior, const FitOptions& options);
HAWKES_API Fit assess_target(const AnyTarget& target, const Parameters& values);

}  // namespace detail

/// The best of the maxima that are uphill from the target's starting points, or from the one that the options give,
/// with standard errors from the observed information. A search that does not converge is returned with its status.
/// A target with penalties, as a flexible kernel has, is penalised, and searched by Newton's method from one start.
///
/// Throws InvalidInput for an unknown or disallowed value in the options, or a target that cannot be estimated, and
/// NumericalError if its density is 0 at every start.
template <Target T>
Fit maximum_likelihood(const T& target, const FitOptions& options = {}) {
  return detail::maximise_target(detail::TargetRef(target), nullptr, options);
}

/// The mode of the posterior density of the unconstrained parameters, which does not depend on their units. Standard
/// errors are those of the normal approximation there. It throws what maximum_likelihood does.
template <Target T>
Fit posterior_mode(const T& target, const Prior& prior = {}, const FitOptions& options = {}) {
  return detail::maximise_target(detail::TargetRef(target), &prior, options);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/optimize/detail/maximum_likelihood_impl.hpp"
#endif
