// The trust-region strategy for a dense Hessian: Levenberg's (1944) method, which adds a multiple of the identity to
// the curvature until Newton's step goes uphill and stays within the region.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/search/trust_region.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// Most variables are logarithms, so the radius is a factor in each parameter. Keeping it small keeps the search in the
/// basin where it began.
class DenseSteps {
 public:
  /// Gives the objective with its gradient and curvature.
  using Expand = Function<Expansion(const Vector&)>;

  /// The radius counts each variable in its own unit, or in 1 if `units` is empty. The variables at `unscaled` have no
  /// natural unit, so theirs grows with their size, and they can reach a large value in a few steps.
  DenseSteps(Expand expand, Vector units, std::vector<std::size_t> unscaled = {})
      : expand_(std::move(expand)), units_(std::move(units)), unscaled_(std::move(unscaled)) {}

  static double objective(const Expansion& point) { return point.value; }
  [[nodiscard]] double radius() const { return radius_; }

  /// The move is in the variables' units.
  Step propose(const Expansion& from) {
    if (!unscaled_.empty()) units_.resize(from.at.size(), 1);
    for (const std::size_t k : unscaled_) units_[k] = std::max(1.0, std::abs(from.at[k]) / 2);
    return step_from(from);
  }

  [[nodiscard]] std::optional<Expansion> evaluate(const Expansion& from, const Step& step) const {
    return expand_(moved(from.at, step));
  }

  bool adapt(const Expansion& /*from*/, const Expansion& trial, const Step& step, double gain) {
    // Near the top, a loose tolerance or mixed precision can hide the gain in the value, but not in the gradient.
    const bool near = !step.damped && step.gain < 0.5 && gain > -0.5;
    if (near && gain < 0.25 * step.gain && step_from(trial).gain < step.gain / 10) gain = step.gain;
    if (gain < 0.25 * step.gain) radius_ = max_norm(step.move) / 3;
    if (gain > 0.75 * step.gain && step.damped) radius_ = std::min(2 * radius_, 2.5);
    return gain > 0;
  }

  /// Takes a last step without a new Hessian. If a full step from `best` expects a gain between the two limits, and
  /// `value` bears that out, it moves `best` there and returns true. A gain within 3% of the expected one leaves the
  /// maximum a twentieth of the step away, or nearer.
  bool land(const Function<double(const Vector&)>& value, double least_gain, double most_gain, Expansion& best) {
    const Step step = propose(best);
    if (step.damped || step.gain < least_gain || step.gain >= most_gain) return false;
    Vector at = moved(best.at, step);
    const double found = value(at);
    if (!(std::abs(found - best.value - step.gain) <= 0.03 * step.gain)) return false;
    best = {std::move(at), found, Vector(best.gradient.size()), std::move(best.curvature)};
    return true;
  }

 private:
  [[nodiscard]] Vector moved(Vector at, const Step& step) const {
    for (std::size_t k = 0; k < at.size(); ++k) at[k] += (units_.empty() ? 1 : units_[k]) * step.move[k];
    return at;
  }

  [[nodiscard]] Step step_from(Expansion point) const {
    for (std::size_t k = 0; k < units_.size(); ++k) {
      point.gradient[k] *= units_[k];
      for (std::size_t l = 0; l < units_.size(); ++l) point.curvature(k, l) *= units_[k] * units_[l];
    }
    return trusted_step(point.curvature, point.gradient, radius_);
  }

  Expand expand_;
  Vector units_;
  std::vector<std::size_t> unscaled_;
  double radius_ = 1.2;
};

}  // namespace hawkes::detail
