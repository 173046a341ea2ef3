// Climbs from each starting point of a model with many types, and keeps the best.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/starting_points.hpp"

namespace hawkes::detail {

struct TypedMaxima {
  /// Another maximum, without the curvature, which is large.
  struct Other {
    Vector kernel;
    double log_likelihood;
    double objective;
  };

  Vector start;
  TypedExpansion best;
  FitStatus status = FitStatus::collapsed;
  Vector path;
  std::size_t evaluations = 0;
  std::vector<Other> others;  ///< The best first.

  void take(TypedSearch& search) {
    best = std::move(search.best);
    status = search.status;
    path = std::move(search.path);
  }
};

/// By Newton's method, after `em_steps` of EM. A search that collapsed counts only if all did.
inline TypedMaxima climb_types(const TypedEngine& engine, const MultivariateFitOptions& options,
                               const std::vector<Vector>& starts, int em_steps) {
  TypedMaxima found;
  std::vector<TypedMaxima::Other> tops;
  Vector losses;
  for (const Vector& start : starts) {
    TypedSearch search(engine, options);
    search.begin(start, em_steps);
    search.run_newton();
    found.evaluations += search.evaluations;
    const FitStatus status = search.status;
    const double objective = search.path.back();
    if (status == FitStatus::converged) {
      const Vector& values = search.best.values;
      tops.push_back({{values.end() - signed_size(engine.kernel_size()), values.end()}, search.best.value, objective});
      losses.push_back(-objective);
    }
    // One that did not converge must be clearly higher, and among equals the earliest stands.
    const double lead = status == FitStatus::converged ? 1e-4 : 5e-3;
    if (found.path.empty() || (status != FitStatus::collapsed &&
                               (found.status == FitStatus::collapsed || objective > found.path.back() + lead))) {
      found.start = start;
      found.take(search);
    }
    if (status != FitStatus::cancelled) continue;
    found.status = status;
    return found;
  }
  // For a given kernel the likelihood is concave in the rest, so the kernel alone tells maxima apart.
  const LagFamily& family = lag_family_of(engine.model());
  std::vector<std::pair<LagShape, double>> seen{
      {LagShape::of(family.at(Values(found.best.values).last(engine.kernel_size()))), found.path.back()}};
  for (const Index k : order_of(losses)) {
    const LagShape shape = LagShape::of(family.at(tops[k].kernel));
    const auto same = [&](const std::pair<LagShape, double>& known) {
      return std::abs(known.second - tops[k].objective) < 1e-2 ||
             (std::abs(std::log(known.first.median / shape.median)) < 0.1 * shape.spread &&
              std::abs(std::log(known.first.spread / shape.spread)) < 0.1);
    };
    if (std::any_of(seen.begin(), seen.end(), same)) continue;
    seen.emplace_back(shape, tops[k].objective);
    found.others.push_back(tops[k]);
  }
  return found;
}

/// The kernels that the pilot found, each with weights that suit the whole of the events.
inline std::vector<Vector> kernel_starts(const TypedEngine& engine, const MultivariateFitOptions& options) {
  const Vector even = TypedSearch(engine, options).guess(1);
  std::vector<Vector> starts = typed_starts(engine, options);
  for (Vector& start : starts) std::copy(even.begin(), even.end() - signed_size(engine.kernel_size()), start.begin());
  return starts;
}

}  // namespace hawkes::detail
