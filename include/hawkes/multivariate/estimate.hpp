// Maximum likelihood and EM for a model with many types.
#pragma once

#include "hawkes/multivariate/fit.hpp"
#include "hawkes/multivariate/likelihood.hpp"

namespace hawkes {

namespace detail {

HAWKES_API MultivariateFit fit_types(const MultivariateLikelihood& likelihood, MultivariateFitOptions options,
                                     bool by_em);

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

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/estimate_impl.hpp"
#endif
