// A non-centred move in the scale of a penalty.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "hawkes/core/detail/penalties.hpp"
#include "hawkes/sample/detail/modes.hpp"

namespace hawkes::detail {

/// A proposal, with the logarithm of the factor that its chance of acceptance takes beside the ratio of densities.
struct Rescaled {
  Vector at;
  double correction;
};

/// A trajectory changes the roughness of a curve only slowly, as it takes all the forms to shrink at once. This draws
/// the precision of penalty `n` given the point, steps in its logarithm, and carries the point from the normal
/// approximation at the one precision to that at the other. `anchor` is the posterior to the second order, with its
/// scales integrated out, at a point that does not depend on `at`. Empty where there is no such approximation.
inline std::optional<Rescaled> rescale(const Penalties& penalties, std::size_t n, const Expansion& anchor,
                                       const Vector& at, Random& random) {
  const Penalties::Spread anchored = penalties.spread(n, anchor.at);
  const auto ellipse_at = [&](double precision) -> std::optional<Ellipse> {
    Expansion own = anchor;
    penalties.tighten(n, precision - anchored.freedom / anchored.squares, own);
    const std::optional<Cholesky> curvature = Cholesky::of(own.curvature);
    std::optional<Cholesky> covariance = curvature ? Cholesky::of(curvature->inverse()) : std::nullopt;
    if (!covariance) return std::nullopt;
    return Ellipse{plus(own.at, 1, curvature->solve(own.gradient)), std::move(*covariance)};
  };
  const auto log_density = [&](double precision, const Vector& point) {  // of its logarithm, given the point
    const auto [freedom, squares] = penalties.spread(n, point);
    return (freedom * std::log(precision * squares) - precision * squares) / 2;
  };
  const double precision = 2 * random.gamma(anchored.freedom / 2) / penalties.spread(n, at).squares;
  const double other = precision * std::exp(1.5 * random.normal());
  const std::optional<Ellipse> from = ellipse_at(precision);
  const std::optional<Ellipse> to = ellipse_at(other);
  if (!from || !to) return std::nullopt;
  Vector moved = to->point(from->whiten(at), 1);
  const double correction =
      log_density(other, moved) - log_density(precision, at) + to->log_volume() - from->log_volume();
  return Rescaled{std::move(moved), correction};
}

}  // namespace hawkes::detail
