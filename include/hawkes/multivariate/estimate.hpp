// Maximum likelihood, EM and the posterior mode for a model with many types.
#pragma once

#include <concepts>

#include "hawkes/multivariate/fit.hpp"
#include "hawkes/multivariate/likelihood.hpp"

namespace hawkes {

namespace detail {

HAWKES_API MultivariateFit fit_types(const MultivariateLikelihood& likelihood, MultivariateFitOptions options,
                                     bool by_em);
HAWKES_API MultivariateFit mode_of_types(const MultivariateLikelihood& likelihood, const Prior& prior,
                                         const MultivariateFitOptions& options);

}  // namespace detail

/// Newton's method over the backgrounds, the weights and the kernel together, in parallel over target types, from each
/// promising kernel. Weights may end at exactly 0. With d weights for each target, an iteration takes O(N · d² + K ·
/// d³) time and O(K · d²) memory. Under a penalty, d counts only the pairs that have a weight or might get one. Throws
/// InvalidInput for bad options, no events, or more pairs than the memory can hold.
inline MultivariateFit maximum_likelihood(const MultivariateLikelihood& likelihood,
                                          const MultivariateFitOptions& options = {}) {
  return detail::fit_types(likelihood, options, false);
}

/// Reaches the same maximum, and no iteration lowers the penalised likelihood. Weights only approach 0. It takes no
/// flexible kernel, and no background with shapes.
inline MultivariateFit expectation_maximization(const MultivariateLikelihood& likelihood,
                                                const MultivariateFitOptions& options = {}) {
  return detail::fit_types(likelihood, options, true);
}

/// The mode of the posterior density of the unconstrained parameters, so no weight is 0. The search is that for any
/// Target: any parameter may be fixed, and there are no standard errors above 2,000 parameters. Name the type of the
/// options to get this result; with FitOptions or a braced list, the function for any Target returns the same estimate
/// as a Fit. Throws InvalidInput for an L1 penalty or flexible kernels.
template <std::same_as<MultivariateFitOptions> Options>
MultivariateFit posterior_mode(const MultivariateLikelihood& likelihood, const Prior& prior, const Options& options) {
  return detail::mode_of_types(likelihood, prior, options);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/estimate_impl.hpp"
#include "hawkes/multivariate/detail/mode_impl.hpp"
#endif
