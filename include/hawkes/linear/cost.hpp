// What exact sums over some events would cost, before any is done.
#pragma once

#include "hawkes/linear/family.hpp"

namespace hawkes {

/// The cost of one evaluation of a linear model's trigger within the tolerance. It is a lower bound where the values
/// are not all known, and 0 for a model whose sums are linear in time.
struct SumCost {
  double pairs = 0;
  double far_pairs = 0;        ///< Those of them in terms that are smooth enough for the far field.
  double value_seconds = 0;    ///< On the backend's threads, from a short trial.
  double hessian_seconds = 0;  ///< With the gradient and the Hessian.
  bool searches_far = false;   ///< Whether an estimator would search on far-field sums of its own accord.
  bool ends_exactly = true;    ///< Whether it would then end on exact ones.
};

namespace detail {
HAWKES_API SumCost cost_of_sums(const Recipe& recipe, const Events& events, const Parameters& known,
                                const LikelihoodOptions& options, const Executor& executor);
}  // namespace detail

/// It takes some milliseconds, and about as long again as sorting the events. `known` may hold any of the parameters.
/// Throws InvalidInput unless the model is linear and without types, and the events have what it needs.
template <Backend Where = OpenMp>
SumCost exact_cost(const AnyModel& model, const Events& events, const Parameters& known = {},
                   const LikelihoodOptions& options = {}, const Where& backend = {}) {
  return detail::cost_of_sums(detail::recipe_in(*family_of(model)), events, known, options, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/linear/detail/cost_impl.hpp"
#endif
