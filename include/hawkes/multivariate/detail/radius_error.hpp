// The standard error of the spectral radius, by the delta method.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/radius.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/optimize/detail/conclude.hpp"

namespace hawkes::detail {

/// The right or the left eigenvector for the spectral radius, by a power method that is shifted so that a periodic
/// network converges too. Where parts of the network have nearly the same radius, it is a mixture of theirs.
inline Vector perron_vector(std::size_t types, const std::vector<TermWeight>& edges, double radius, bool left) {
  const std::size_t most_steps = std::clamp<std::size_t>(20000000 / (edges.size() + types), 100, 5000);
  Vector x(types, 1);
  for (std::size_t step = 0; step < most_steps; ++step) {
    Vector y = x;
    for (const TermWeight& edge : edges)
      y[left ? edge.target : edge.source] += edge.weight / radius * x[left ? edge.source : edge.target];
    y = plus(Vector(types), 1 / max_norm(y), y);
    const double change = max_norm(plus(y, -1, x));
    x = std::move(y);
    if (change < 1e-10) break;
  }
  return x;
}

/// The derivatives of a positive spectral radius in each of the values. With left and right eigenvectors l and r, the
/// derivative in entry [j, k] of the matrix is l_j · r_k / (l · r).
inline Vector radius_slopes(const TypedEngine& engine, Vector values, double radius) {
  const TypedLayout& layout = engine.layout();
  const Vector fertility = mean_fertility(engine, values);
  std::vector<TermWeight> edges;
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    if (const double weight = layout.total(values, position); weight > 0)
      edges.push_back({j, k, 0, weight * fertility[j]});
  });
  const Vector left = perron_vector(layout.types(), edges, radius, true);
  Vector right = perron_vector(layout.types(), edges, radius, false);
  right = plus(Vector(right.size()), 1 / dot(left, right), right);
  Vector slopes(layout.size());
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    for (std::size_t s = 0; s < layout.terms; ++s) slopes[position + s] += fertility[j] * left[j] * right[k];
  });
  // The effects of marks and covariates scale whole rows of the matrix.
  for (std::size_t a = layout.first_kernel; a < layout.size() && engine.recipe().parents_differ(); ++a) {
    const double step = 1e-7 * std::max(1e-3, std::abs(values[a]));
    const double value = std::exchange(values[a], values[a] + step);
    const Vector moved = mean_fertility(engine, values);
    values[a] = value;
    for (std::size_t j = 0; j < layout.types(); ++j) {
      if (fertility[j] > 0) slopes[a] += (moved[j] / fertility[j] - 1) / step * radius * left[j] * right[j];
    }
  }
  return slopes;
}

/// `estimates` are in the engine's layout, and `variance_of` gives the variance of a linear combination of them. A
/// radius that moves with an undetermined value is undetermined too. Weights of 0 are taken as given.
inline Estimate radius_estimate(const TypedEngine& engine, const std::vector<Estimate>& estimates, double radius,
                                const Function<double(Vector)>& variance_of) {
  constexpr const char* name = "spectral_radius";
  bool all_fixed = engine.layout().pairs() > 0;
  for (std::size_t a = 0; a < estimates.size(); ++a) {
    if (engine.layout().slots[a].role == TypedLayout::Role::weight)
      all_fixed = all_fixed && estimates[a].condition == Condition::fixed;
  }
  if (radius == 0 && all_fixed) return {name, 0, 0, 0, 0, Condition::fixed};
  if (!(radius > 0)) return {name, 0, infinity, 0, infinity, Condition::lower_boundary};
  Vector values;
  for (const Estimate& estimate : estimates) values.push_back(estimate.value);
  Vector slopes = radius_slopes(engine, values, radius);
  for (std::size_t a = 0; a < slopes.size(); ++a) {
    if (std::isfinite(estimates[a].standard_error)) continue;
    if (!(std::abs(slopes[a] * values[a]) <= 1e-4 * radius)) return derived_estimate(name, radius, infinity);
    slopes[a] = 0;
  }
  const double variance = variance_of(std::move(slopes));
  return derived_estimate(name, radius, variance < 0 ? 0 : std::sqrt(variance));
}

}  // namespace hawkes::detail
