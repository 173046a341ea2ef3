// Whether a process with many types is stable.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes {

/// Of a square matrix with no negative entry, to 12 digits of its largest column sum. The process is stable if it is
/// below 1. O(K³).
///
/// r exceeds the radius exactly when r I - W can be eliminated with positive pivots, so this bisects on r. Unlike the
/// power method, that is sound for networks that are periodic or fall into parts.
inline double spectral_radius(const Eigen::MatrixXd& weights) {
  if (weights.rows() != weights.cols())
    detail::fail({"a spectral radius needs a square matrix, but this is ", weights.rows(), " by ", weights.cols()});
  const auto size = static_cast<std::size_t>(weights.rows());
  const std::span<const double> entries(weights.data(), size * size);
  double high = 0;
  for (const double entry : entries) detail::require_between("a weight", entry, 0, 1e100);
  for (std::size_t k = 0; k < size; ++k)
    high = std::max(high, std::accumulate(entries.data() + k * size, entries.data() + (k + 1) * size, 0.0));
  const auto exceeds = [&](double radius) {
    std::vector<double> rest(entries.begin(), entries.end());
    for (std::size_t k = 0; k < size; ++k) {
      const double pivot = radius - rest[k * size + k];
      if (!(pivot > 0)) return false;
      for (std::size_t i = k + 1; i < size; ++i) {
        const double factor = rest[i * size + k] / pivot;
        for (std::size_t j = k + 1; j < size && factor > 0; ++j) rest[i * size + j] += factor * rest[k * size + j];
      }
    }
    return true;
  };
  double low = 0;
  for (int step = 0; step < 42; ++step) {
    const double middle = (low + high) / 2;
    (exceeds(middle) ? high : low) = middle;
  }
  return low > 0 ? high : 0;
}

}  // namespace hawkes
