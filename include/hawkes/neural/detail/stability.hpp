// Whether a nonlinear process is stable, as far as that can be told from its weights.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "hawkes/multivariate/spectral_radius.hpp"
#include "hawkes/neural/nonlinear_model.hpp"

namespace hawkes::detail {

/// Bounds on the factor by which each generation of offspring exceeds the last, where the intensity is high.
struct Stability {
  double least;  ///< The process is explosive if this is 1 or more.
  double most;   ///< It is stable if this is below 1.

  [[nodiscard]] bool is_known() const { return least >= 1 || most < 1; }
};

/// Each bound is the slope of the transfer function far above 0 times a spectral radius. The upper one leaves out the
/// negative weights, and the lower one the types that have any. `values` are in the order of `flatten`.
inline Stability stability_of(const NonlinearModel& model, Values values, std::size_t types) {
  const Eigen::Index size = signed_size(types);
  Eigen::MatrixXd positive = Eigen::MatrixXd::Zero(size, size);
  Eigen::MatrixXd uninhibited = positive;
  for (std::size_t k = 0; k < types; ++k) {
    const Values weights = values.subspan(k * (types + 1) + 1, types);
    const bool inhibited = *std::min_element(weights.begin(), weights.end()) < 0;
    for (std::size_t j = 0; j < types; ++j) {
      const double weight = positive(signed_size(j), signed_size(k)) = std::clamp(weights[j], 0.0, 1e100);
      uninhibited(signed_size(j), signed_size(k)) = inhibited ? 0 : weight;
    }
  }
  constexpr double far = 1e12;
  const double slope = model.transfer(far) / far;
  const double radius = spectral_radius(positive);
  // A transfer function that outgrows every line gives no upper bound.
  if (!(model.transfer(2 * far) / far <= 2.01 * slope && std::isfinite(slope))) return {0, radius > 0 ? infinity : 0};
  return {slope * spectral_radius(uninhibited), slope * radius};
}

}  // namespace hawkes::detail
