// EM over the unobserved parents, after Veen and Schoenberg.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <vector>

#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes {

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
