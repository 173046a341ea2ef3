// EM over the unobserved parents, after Veen and Schoenberg.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <vector>

#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes {

/// A Target with latent variables, in which some parameters are weights: its expected complete log-likelihood holds
/// each weight w as count · log w - exposure · w.
///
///   expectation(values, skip)  the target's value and gradient with that function's Hessian, all unconstrained
///   exposures(values)          each weight's exposure, and 0 for the other parameters
template <class T>
concept LatentTarget = Target<T> &&
    requires(const T& target, std::span<const double> values, const std::vector<bool>& skip) {
  { target.expectation(values, skip) } -> std::same_as<Derivatives>;
  { target.exposures(values) } -> std::same_as<std::vector<double>>;
};

namespace detail {

HAWKES_API Fit run_em(const AnyTarget& target, const FitOptions& options);
}  // namespace detail

/// Reaches the same maximum as maximum_likelihood, and no iteration lowers the likelihood, but for the error of
/// far-field sums. Standard errors come from the observed information. `Likelihood::parentage` at the result gives the
/// final E step for each event. It throws what maximum_likelihood does.
template <LatentTarget T>
Fit expectation_maximization(const T& target, const FitOptions& options = {}) {
  return detail::run_em(detail::TargetRef(target), options);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/optimize/detail/expectation_maximization_impl.hpp"
#endif
