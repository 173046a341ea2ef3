// What one target type adds to a log-likelihood.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/core/derivatives.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Its variables are the target's own values, and then those of the border that it has. Levels and weights are taken as
/// they are, and the rest unconstrained. The whole Hessian is an arrow of such blocks.
struct TargetShare {
  double value = 0;
  Vector gradient = {};
  Square curvature = Square();           ///< Minus the Hessian.
  std::vector<std::size_t> shared = {};  ///< Their positions among all the values.
};

/// The dense gradient and Hessian in all `size` values, of which each target's own come in turn. They are 0 if the
/// value is not finite.
inline Derivatives join_shares(const List<TargetShare>& shares, std::size_t size, Order order) {
  Derivatives result;
  for (const TargetShare& share : shares) result.value += share.value;
  const auto rows = static_cast<Eigen::Index>(size);
  if (order >= Order::gradient) result.gradient.setZero(rows);
  if (order == Order::hessian) result.hessian.setZero(rows, rows);
  if (order == Order::value || !std::isfinite(result.value)) return result;
  std::size_t first = 0;
  for (const TargetShare& share : shares) {
    const std::size_t own = share.gradient.size() - share.shared.size();
    const auto position = [&](std::size_t a) { return a < own ? first + a : share.shared[a - own]; };
    for (std::size_t a = 0; a < share.gradient.size(); ++a) {
      result.gradient.data()[position(a)] += share.gradient[a];
      for (std::size_t b = 0; b < share.curvature.size; ++b)
        result.hessian.data()[position(a) * size + position(b)] -= share.curvature(a, b);
    }
    first += own;
  }
  return result;
}

}  // namespace hawkes::detail
