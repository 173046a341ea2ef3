// The spectral radius of a linear model with many types, for parents with the marks and covariates that their types
// have.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/engine.hpp"
#include "hawkes/multivariate/detail/sparse_radius.hpp"

namespace hawkes::detail {

/// Each source's mean number of children for a weight of 1, which is 1 without marks or covariates.
inline Vector mean_fertility(const TypedEngine& engine, Values values) {
  return engine.data().mean_fertility(engine.layout().kernel(values));
}

/// Of `weights`, which are in the engine's layout, for parents with the marks and covariates that their types have.
inline double radius_in(const TypedEngine& engine, Values weights, const Vector& fertility) {
  std::vector<TermWeight> edges;
  engine.layout().each_pair([&](Index j, Index k, std::size_t position) {
    edges.push_back({j, k, 0, std::min(engine.layout().total(weights, position) * fertility[j], 1e90)});
  });
  return radius_of(engine.layout().types(), std::move(edges));
}

}  // namespace hawkes::detail
