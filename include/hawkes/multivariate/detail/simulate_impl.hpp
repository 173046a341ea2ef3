// The definitions behind multivariate/simulate.hpp.
#pragma once

#include "hawkes/multivariate/detail/typed_clusters.hpp"
#include "hawkes/multivariate/simulate.hpp"

namespace hawkes::detail {

HAWKES_API Clusters typed_clusters(const MultivariateModel& model, const MultivariateParameters& parameters) {
  return typed_clusters(recipe_in(model), parameters.types, point_of(recipe_in(model), parameters));
}

}  // namespace hawkes::detail
