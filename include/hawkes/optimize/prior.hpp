// Prior distributions.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/optimize/target.hpp"

namespace hawkes {

// Defined below.
class Prior;

namespace detail {

struct Expansion;

/// A target's parameters, of which those at the positions `free` vary and the others keep their `values`.
struct FreeParameters {
  std::span<const Parameter> all;
  std::span<const std::size_t> free;
  std::span<const double> values;

  /// All the values, given the free ones in unconstrained form.
  [[nodiscard]] HAWKES_API std::vector<double> values_at(std::span<const double> at) const;
};

/// Adds a custom prior and its derivatives up to an order of 1 or 2, from the gradient that came with it. The gradient
/// is first compared with the density, unless it has been `checked`. Returns false, and adds nothing, where either is
/// not finite.
HAWKES_API bool add_given_gradient(const Prior& prior, const FreeParameters& parameters, int order, bool& checked,
                                   Expansion& sum);

}  // namespace detail

/// The prior of a sampler or of `posterior_mode`.
class Prior {
 public:
  /// Of the parameters on their own scale, fixed ones included. It may return -infinity.
  using LogDensity = std::function<double(const Parameters&)>;
  /// The derivatives of a LogDensity in the parameters on their own scale, by name. One that is left out is 0.
  using Gradient = std::function<Parameters(const Parameters&)>;

  /// The target's own: for a Likelihood, weakly informative and scaled to the data. Flat if it has none.
  Prior() = default;

  /// A standard normal on the logarithm of each parameter, in the data's units, or on the parameter itself if it may be
  /// negative.
  HAWKES_API static Prior paper();

  /// Throws InvalidInput if the function is empty.
  static Prior custom(LogDensity log_density) {
    if (!log_density) detail::fail({"a custom prior needs a function"});
    Prior prior;
    prior.custom_ = std::move(log_density);
    return prior;
  }

  /// With its gradient, which replaces two calls of the density for each parameter. The gradient is called only where
  /// the density is positive. An estimator or sampler compares the two near its first point, and throws InvalidInput
  /// if they disagree. Throws InvalidInput if either function is empty.
  static Prior custom(LogDensity log_density, Gradient gradient) {
    if (!gradient) detail::fail({"the gradient of a custom prior needs a function"});
    Prior prior = custom(std::move(log_density));
    prior.gradient_ = std::move(gradient);
    prior.add_gradient_ = detail::add_given_gradient;
    return prior;
  }

  /// A copy with this normal for one unconstrained parameter. On a custom prior it is one more factor.
  [[nodiscard]] HAWKES_API Prior with(std::string_view name, const NormalPrior& normal) const;

  /// Whether this is the target's own prior, unchanged.
  [[nodiscard]] bool is_default() const { return !standard_ && !custom_ && means_.empty(); }

  /// Empty unless the prior is custom.
  [[nodiscard]] const LogDensity& log_density() const { return custom_; }
  /// Empty unless the prior is custom and was given one.
  [[nodiscard]] const Gradient& gradient() const { return gradient_; }

  /// `detail::add_given_gradient`, or false if the prior has no gradient.
  friend bool add_by_gradient(const Prior& prior, const detail::FreeParameters& parameters, int order, bool& checked,
                              detail::Expansion& sum) {
    return prior.add_gradient_ != nullptr && prior.add_gradient_(prior, parameters, order, checked, sum);
  }

  /// The normal on each unconstrained parameter; an sd of 0 stands for none.
  friend HAWKES_API std::vector<NormalPrior> normals_of(const Prior& prior, const detail::AnyTarget& target);

 private:
  bool standard_ = false;
  LogDensity custom_;
  Gradient gradient_;
  /// A pointer, so that a program that gives no gradient does not compile the function.
  decltype(&detail::add_given_gradient) add_gradient_ = nullptr;
  Parameters means_;
  Parameters sds_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/optimize/detail/prior_impl.hpp"
#endif
