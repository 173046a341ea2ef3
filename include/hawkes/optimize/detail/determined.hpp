// Which parameters the observed information determines, and their covariance.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail {

/// The largest variance of a logarithm that still says something about the parameter: a factor of e^10.
inline constexpr double most_log_variance = 100;
/// The curvature in a logarithm below which the likelihood counts as level.
inline constexpr double least_log_curvature = 1e-4;

/// Positions are those of the information matrix, and covariances are of the unconstrained parameters.
struct Determined {
  std::vector<std::size_t> kept;  ///< The parameters that are determined.
  Square covariance = Square();   ///< Their marginal covariance.
  /// The kept parameters, followed by those on a ridge: the data determines only a combination of these.
  std::vector<std::size_t> curved = {};
  Square joint = Square();  ///< The covariance of `curved`, in which a ridge is long but finite.
};

/// Whether a parameter with this variance, and this curvature when the others are held, is determined.
inline bool is_determined(bool logged, double variance, double curvature) {
  return variance < (logged ? most_log_variance : 1e10 / curvature);
}

/// Drops parameters from `kept` until the information of the rest is positive definite and determines each of them.
/// The covariance is conditional on those that were dropped.
inline Determined without_ridges(const Square& curvature, const std::vector<bool>& logged,
                                 std::vector<std::size_t> kept) {
  while (!kept.empty()) {
    const Square part = curvature.part(kept);
    auto factor = Cholesky::of(part);
    const bool definite = factor.has_value();
    for (double shift = 1e-8; !factor; shift *= 4) factor = Cholesky::of(part, shift);
    const Square covariance = factor->inverse();
    double worst = 0;
    for (std::size_t k = 0; k < part.size; ++k) worst = std::max(worst, covariance(k, k));
    std::vector<std::size_t> better;
    for (std::size_t k = 0; k < part.size; ++k) {
      const double variance = covariance(k, k);
      if (definite ? is_determined(logged[kept[k]], variance, part(k, k)) : variance < 0.1 * worst)
        better.push_back(kept[k]);
    }
    if (better.size() == part.size) return {kept, covariance, kept, covariance};
    kept = better;
  }
  return {};
}

/// Inverts the information of `curved`, whose entries from `first_loose` on lie on a ridge. They get a very wide normal
/// prior. Rounding and an unfinished search can make a ridge slightly convex, so the prior is twice as precise as it
/// must be to make the matrix positive definite.
inline std::optional<Square> inverse_along_ridges(const Square& curvature, const std::vector<bool>& logged,
                                                  const std::vector<std::size_t>& curved, std::size_t first_loose) {
  const auto factor_with = [&](double strength) {
    Square part = curvature.part(curved);
    for (std::size_t k = first_loose; k < part.size; ++k)
      part(k, k) += strength * (logged[curved[k]] ? least_log_curvature : 1e-12 * part(k, k));
    return Cholesky::of(part);
  };
  for (double strength = 1; strength < 1e20; strength *= 10) {
    if (!factor_with(strength / 2)) continue;
    if (const auto factor = factor_with(strength)) return factor->inverse();
  }
  return std::nullopt;
}

/// A parameter is not determined if its standard error spans a factor of e^10, or if it is part of a direction with no
/// curvature. Such parameters are still unknown, and a combination of them may be correlated with the others, as the
/// scale of a Burr kernel is with its shape in the Weibull limit. So the covariance of the rest is marginal over them.
/// `logged` says which variables are logarithms.
inline Determined determine(const Square& curvature, const std::vector<bool>& logged) {
  std::vector<std::size_t> candidates;
  for (std::size_t k = 0; k < curvature.size; ++k) {
    if (curvature(k, k) > (logged[k] ? least_log_curvature : 0)) candidates.push_back(k);
  }
  Determined given = without_ridges(curvature, logged, candidates);
  if (given.kept.size() == candidates.size()) return given;
  Determined result{.kept = {}, .curved = given.kept};
  for (const std::size_t k : candidates) {
    if (!std::binary_search(given.kept.begin(), given.kept.end(), k)) result.curved.push_back(k);
  }
  const std::optional<Square> joint = inverse_along_ridges(curvature, logged, result.curved, given.kept.size());
  if (!joint) return given;
  // A parameter that moves slowly along a ridge shows that only now.
  std::vector<std::size_t> order(result.curved.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  const auto end = std::stable_partition(order.begin(), order.end(), [&](std::size_t n) {
    const std::size_t k = result.curved[n];
    return n < given.kept.size() && is_determined(logged[k], (*joint)(n, n), curvature(k, k));
  });
  result.joint = joint->part(order);
  result.covariance = joint->part(std::vector<std::size_t>(order.begin(), end));
  for (std::size_t& n : order) n = result.curved[n];
  result.kept.assign(order.begin(), end);
  result.curved = order;
  return result;
}

}  // namespace hawkes::detail
