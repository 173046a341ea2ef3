// A target as a function of unconstrained variables, for an optimizer or a sampler of the user's own.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes {

/// The options of an UnconstrainedObjective.
struct ObjectiveOptions {
  Parameters fixed = {};  ///< These keep their values, and are not among the variables.
  /// With a prior, the objective is the log posterior density of the variables, Jacobian included, up to a constant.
  std::optional<Prior> prior = {};
  bool negated = false;  ///< Changes the sign of the value and its derivatives, for an optimizer that minimises.
  /// The standard deviations of a flexible kernel's penalties, as in Fit::penalty_scales. The objective does not learn
  /// them: one that is not given stays at the scale of its Penalty.
  Parameters penalty_scales = {};
};

/// The function that `maximum_likelihood` or `posterior_mode` maximises. There is one variable for each free parameter:
/// the logarithm of one that cannot be negative, less its `least`, and otherwise the parameter itself.
///
/// Copies share one target, so use them all from one thread at a time.
class UnconstrainedObjective {
 public:
  /// Takes over a temporary target. Any other must outlive the objective. Throws InvalidInput for an unknown or
  /// disallowed value in the options, or a target that cannot be estimated.
  template <class T>
  requires Target<std::remove_cvref_t<T>>
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): this class is not a Target
  explicit UnconstrainedObjective(T&& target, const ObjectiveOptions& options = {})
      : state_(make_state(erase(std::forward<T>(target)), options)) {}

  /// The number of variables.
  [[nodiscard]] HAWKES_API std::size_t size() const;
  /// The name of each variable's parameter.
  [[nodiscard]] HAWKES_API std::vector<std::string> names() const;

  /// Returns the value at a point, and fills `gradient` (size() entries) and `hessian` (size()² entries) unless they
  /// are empty. Derivatives are exact if the target is Differentiable, and otherwise are central differences. Where
  /// the density is 0 or overflows, the value is -infinity, or +infinity if negated, and the derivatives are 0.
  /// Throws InvalidInput if a span has the wrong length.
  HAWKES_API double operator()(std::span<const double> point, std::span<double> gradient = {},
                               std::span<double> hessian = {}) const;

  /// Returns all the target's parameters at a point, fixed ones included.
  [[nodiscard]] HAWKES_API Parameters to_parameters(std::span<const double> point) const;
  /// Returns the point at which the free parameters have these values. Throws InvalidInput if one is missing, or is on
  /// the boundary of its domain, which no point reaches.
  [[nodiscard]] HAWKES_API std::vector<double> to_point(const Parameters& values) const;
  /// Returns the points from which the library's estimators start, of which there is at least one. Each keeps the
  /// values that are given. Climb from all of them, since there may be several maxima.
  [[nodiscard]] HAWKES_API std::vector<std::vector<double>> starting_points(const Parameters& given = {}) const;

 private:
  struct State;

  template <class T>
  static std::shared_ptr<const detail::AnyTarget> erase(T&& target) {
    struct Held {
      explicit Held(T&& given) : kept(std::forward<T>(given)), erased(kept) {}
      T kept;  // a reference, unless the target was a temporary
      detail::TargetRef<std::remove_cvref_t<T>> erased;
    };
    const auto held = std::make_shared<Held>(std::forward<T>(target));
    return {held, &held->erased};
  }

  HAWKES_API static std::shared_ptr<State> make_state(std::shared_ptr<const detail::AnyTarget> target,
                                                      const ObjectiveOptions& options);

  std::shared_ptr<State> state_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/optimize/detail/unconstrained_impl.hpp"
#endif
