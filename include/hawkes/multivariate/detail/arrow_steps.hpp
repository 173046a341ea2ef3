// The trust-region strategy for a model with many types, whose Hessian is a block arrow (see ArrowModel).
//
// The region has one radius for the border, and one for the shapes of each type's background, so that a type whose
// quadratic model is poor does not slow the others. Levels and weights are limited only by their bounds, so a step that
// fails is shortened by a backtracking line search, as the Ceres solver does for problems with bounds.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>

#include "hawkes/estimation/detail/search/trust_region.hpp"
#include "hawkes/multivariate/detail/bounded_newton.hpp"

namespace hawkes::detail {

/// The penalised log-likelihood of a model with many types, as TypedSearch gives it.
template <class T>
concept TypedObjective = requires(T& target, const TypedExpansion& at, const Vector& values) {
  { target.objective(at) } -> std::same_as<double>;
  { target.expand(values, false) } -> std::same_as<TypedExpansion>;
  { target.moved(values, values, 1.0) } -> std::same_as<Vector>;
  { target.fixed() } -> std::same_as<const FixedValues&>;
};

template <TypedObjective Target>
class ArrowSteps {
 public:
  ArrowSteps(Target& target, const TypedEngine& engine, double l1, double least_gain)
      : target_(target),
        engine_(engine),
        l1_(l1),
        least_gain_(least_gain),
        shape_radii_(engine.layout().types(), widest) {}

  [[nodiscard]] double objective(const TypedExpansion& at) const { return target_.objective(at); }
  [[nodiscard]] double radius() const { return radius_; }

  Step propose(const TypedExpansion& from) {
    const ArrowModel& model = model_.emplace(engine_, from, l1_, target_.fixed(), shape_radii_);
    Step step = model.step(radius_, &expected_);
    // The model holds only near the present set of zero weights, so a long move of the kernel can look worse than none.
    for (int tries = 0; step.gain < least_gain_ && tries < 6; ++tries)
      step = model.step(radius_ / (4 << (2 * tries)), &expected_);
    return step;
  }

  std::optional<TypedExpansion> evaluate(const TypedExpansion& from, Step& step) {
    const double height = objective(from) - noise_in(from.value);
    TypedExpansion trial = move_along(from, step, 1);
    resize_shape_radii(from, trial, step, objective(trial) - height);
    for (int tries = 1; objective(trial) < height + 1e-4 * step.gain * std::pow(0.25, tries); ++tries) {
      if (tries == 30) return std::nullopt;
      if (tries <= 4) {
        radius_ = std::max(narrowest, std::min(radius_, model_.value().length_of(step.move)) / 2);
        step = model_.value().step(radius_);
      }
      trial = move_along(from, step, std::pow(0.5, tries));
    }
    return trial;
  }

  bool adapt(const TypedExpansion& /*from*/, const TypedExpansion& /*trial*/, const Step& step, double gain) {
    if (gain > 0.5 * step.gain) radius_ = std::min(2 * radius_, widest);
    ++steps_;
    return true;
  }

 private:
  static constexpr double widest = 1.5;
  static constexpr double narrowest = 2 * stalled_radius;
  /// Most searches end within this many steps, and a correction would only cost them evaluations.
  static constexpr int plain_steps = 6;

  /// A second-order correction (Fletcher 1982) follows a step that has left a curved ridge. The data fixes the expected
  /// count of a level or a weight, which is its value times its exposure. Where a shape or the kernel changes the
  /// exposure by a large factor, the value must follow a hyperbola, and straight steps can only creep along that.
  TypedExpansion move_along(const TypedExpansion& from, const Step& step, double length) {
    TypedExpansion trial = target_.expand(target_.moved(from.values, step.move, length), false);
    if (steps_ < plain_steps || objective(trial) == impossible) return trial;
    const TypedLayout& layout = engine_.layout();
    Vector values = trial.values;
    double most_gain = 0;  // the objective is concave in the levels and weights, so its slope bounds the gain
    for (std::size_t a = 0; a < values.size(); ++a) {
      if (!layout.slots[a].linear() || step.move[a] == 0 || values[a] == 0) continue;
      const double growth = trial.exposures[a] / from.exposures[a];
      // The count that the step meant to reach, to first order, over the new exposure.
      const double corrected = (values[a] + from.values[a] * std::log(growth)) / growth;
      if (!(corrected > 0 && corrected < infinity)) continue;
      most_gain += (trial.gradient[a] - cost_of(layout.slots[a], l1_)) * (corrected - values[a]);
      values[a] = corrected;
    }
    if (!(most_gain > 0.1 * length * step.gain)) return trial;
    TypedExpansion corrected = target_.expand(std::move(values), false);
    return objective(corrected) > objective(trial) ? std::move(corrected) : std::move(trial);
  }

  /// After a poor step, narrows the regions of the types that fell furthest short of their own models.
  void resize_shape_radii(const TypedExpansion& from, const TypedExpansion& trial, const Step& step, double gain) {
    if (engine_.recipe().shapes.empty()) return;
    Vector shortfalls(expected_.size(), infinity);
    for (std::size_t k = 0; k < trial.shares.size(); ++k) {
      if (std::isfinite(trial.shares[k].value))
        shortfalls[k] = expected_[k] - (trial.shares[k].value - from.shares[k].value);
    }
    const double worst = *std::max_element(shortfalls.begin(), shortfalls.end());
    for (std::size_t k = 0; k < shape_radii_.size(); ++k) {
      double& radius = shape_radii_[k];
      if (gain < 0.25 * step.gain && shortfalls[k] >= 0.2 * worst)
        radius = std::max({narrowest, radius / 8, std::min(radius, model_.value().shape_length(k, step.move)) / 2});
      if (gain > 0.5 * step.gain) radius = std::min(2 * radius, widest);
    }
  }

  Target& target_;
  const TypedEngine& engine_;
  double l1_;
  double least_gain_;
  double radius_ = 1;
  Vector shape_radii_;
  std::optional<ArrowModel> model_;  ///< About the point of the latest proposal.
  Vector expected_;                  ///< Each type's share of that proposal's gain.
  int steps_ = 0;
};

}  // namespace hawkes::detail
