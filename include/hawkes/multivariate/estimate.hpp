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
/// promising kernel. Weights may end at exactly 0. An iteration takes O(N · K² + K⁴) time and O(K³) memory.
/// Throws InvalidInput for bad options, no events, or more types than the memory can hold.
inline MultivariateFit maximum_likelihood(const MultivariateLikelihood& likelihood,
                                          const MultivariateFitOptions& options = {}) {
  return detail::fit_types(likelihood, options, false);
}

/// Reaches the same maximum, and no iteration lowers the penalised likelihood. Weights only approach 0.
inline MultivariateFit expectation_maximization(const MultivariateLikelihood& likelihood,
                                                const MultivariateFitOptions& options = {}) {
  return detail::fit_types(likelihood, options, true);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/estimate_impl.hpp"
#endif
