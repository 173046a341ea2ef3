// What the optimizers and samplers need from a log-density. They know nothing else about it.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/core/plan.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes {

/// A log-likelihood or other log-density, which may be -infinity, of values in the order of `parameters()`.
///
/// Every estimator and sampler needs only these two members. Each concept below names further members, all const, that
/// they use when a target has them. A misspelt member is simply not found, so check the groups that you mean to supply:
///
///   static_assert(hawkes::Differentiable<MyTarget> && hawkes::HasStartingPoints<MyTarget>);
///
/// A target that has only some members of a group does not satisfy its concept, but those members are still used.
template <class T>
concept Target = requires(const T& target, std::span<const double> values) {
  std::vector<Parameter>(target.parameters().begin(), target.parameters().end());
  { target(values) } -> std::convertible_to<double>;
};

/// `derivatives(values, options)` returns the value with its exact gradient and Hessian, which replace differences.
template <class T>
concept Differentiable = Target<T> &&
    requires(const T& target, std::span<const double> values, const DerivativeOptions& options) {
  { target.derivatives(values, options) } -> std::convertible_to<std::optional<Derivatives>>;
};

/// A target that finds where a search should start, in place of each parameter's typical value. It needs one of the
/// first two members. `given` holds the values that are already fixed or chosen.
///
///   starting_point(given)         one starting point
///   starting_points(given)        one for each local maximum that is worth finding; a search climbs from all of them
///   other_starting_points(given)  optional: further points, to try in turn if every search collapses
template <class T>
concept HasStartingPoints = Target<T> &&(
    requires(const T& target, const Parameters& given) {
      { target.starting_point(given) } -> std::convertible_to<Parameters>;
    } ||
    requires(const T& target, const Parameters& given) {
      { target.starting_points(given) } -> std::convertible_to<std::vector<Parameters>>;
    });

/// `default_prior()` returns a normal prior for each unconstrained parameter. Without it the default prior is flat.
template <class T>
concept HasDefaultPrior = Target<T> && requires(const T& target) {
  { target.default_prior() } -> std::convertible_to<std::vector<NormalPrior>>;
};

/// `penalties()` returns roughness penalties, which are the part of a prior that maximum likelihood keeps too.
template <class T>
concept HasPenalties = Target<T> && requires(const T& target) {
  { target.penalties() } -> std::convertible_to<std::vector<Penalty>>;
};

/// A target with functions of its parameters to report beside an estimate, with errors by the delta method.
///
///   derived(values)         those quantities, by name
///   is_share(name)          optional: whether a quantity lies from 0 to 1, so that its interval must too
///   outside_errors(values)  optional: standard errors that the quantities have from sources other than the parameters
template <class T>
concept HasDerivedQuantities = Target<T> && requires(const T& target, std::span<const double> values) {
  { target.derived(values) } -> std::convertible_to<Parameters>;
};

/// A target that describes its data.
///
///   observations()     the sample size in BIC; 1 unless given
///   evaluation_cost()  the time of one evaluation, in events of a simple model; `observations()` unless given
///   description()      optional: a SavedModel that says which model and units its draws are for
///   fingerprint()      optional: a digest of the data and the model, by which a checkpoint is recognised
template <class T>
concept DescribesData = Target<T> && requires(const T& target) {
  { target.observations() } -> std::convertible_to<std::size_t>;
  { target.evaluation_cost() } -> std::convertible_to<double>;
};

/// A target that checks a problem before the search, and the estimate after it.
///
///   check_estimable(fixed)       throws if the parameters that are not fixed cannot be estimated
///   warnings(values)             the reasons to doubt an estimate
///   sees_future()                optional: whether its AIC and BIC cannot be compared with those of another model
///   rival_discount(best, rival)  optional: nats to take off another local maximum before it is worth a warning
///   negligible(estimate, fixed)  optional: weights that a point estimate should put at 0, as they fit an artefact
///   unused_parameters(fixed)     optional: the names of free parameters that the fixed values leave with no effect
template <class T>
concept Diagnosable = Target<T> && requires(const T& target, std::span<const double> values, const Parameters& fixed) {
  target.check_estimable(fixed);
  { target.warnings(values) } -> std::convertible_to<std::vector<Warning>>;
};

/// A target whose density is unbounded, multimodal by symmetry or discontinuous, as that of a mixture can be.
///
///   collapse_limits()             values of parameters below which the density only grows, without bound
///   collapsed_parameters(values)  the names of parameters that are in such a region, where no single limit can say so
///   reordering(values, fixed)     for interchangeable parameters: empty if they are in their proper order, and
///                                 otherwise, for each position, the position whose value belongs there
///   runaway_parameters(values)    optional: the names of unbounded parameters that are so far out that the model has
///                                 reached a limiting form, so that a search ends there and reports a boundary
///   jumps()                       optional: the names of positive parameters in which the density is not continuous
template <class T>
concept Irregular = Target<T> &&
    requires(const T& target, std::span<const double> values, const std::vector<bool>& fixed) {
  { target.collapse_limits() } -> std::convertible_to<Parameters>;
  { target.collapsed_parameters(values) } -> std::convertible_to<std::vector<std::string>>;
  { target.reordering(values, fixed) } -> std::convertible_to<std::vector<std::size_t>>;
};

/// `pilot()` returns an optional cheaper Target, such as that of part of the data, whose maximum is a good start.
template <class T>
concept HasPilot = Target<T> && requires(const T& target) {
  { *target.pilot() } -> Target;
};

/// A target with a cheaper form on which to search.
///
///   approximation(values)  an optional Target with nearly the same maximum, to search on from these values
///   is_affordable(values)  optional: whether the search should then end on the exact target; true unless given
///
/// The cheaper form may have these optional members too:
///
///   hold(values, closely)  adapts the approximation to these values, accurately if `closely`, and keeps it until
///                          `release()`. Returns whether it changed
///   sum_error(values)      an optional SumError: the measured error of the approximation
template <class T>
concept Approximable = Target<T> && requires(const T& target, std::span<const double> values) {
  { *target.approximation(values) } -> Target;
};

/// A Target with latent variables, for EM. Some parameters are weights: the expected complete log-likelihood holds each
/// weight w as count · log w - exposure · w.
///
///   expectation(values, skip)  the target's value and gradient with that function's Hessian, all unconstrained
///   exposures(values)          each weight's exposure, and 0 for the other parameters
template <class T>
concept LatentTarget = Target<T> &&
    requires(const T& target, std::span<const double> values, const std::vector<bool>& skip) {
  { target.expectation(values, skip) } -> std::same_as<Derivatives>;
  { target.exposures(values) } -> std::same_as<std::vector<double>>;
};

namespace detail {

/// A Target with its type erased, and a stand-in for each member that it lacks.
class AnyTarget {
 public:
  using Values = std::span<const double>;

  AnyTarget(const AnyTarget&) = delete;
  AnyTarget& operator=(const AnyTarget&) = delete;

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  [[nodiscard]] virtual double value(Values values) const = 0;
  [[nodiscard]] virtual std::optional<Derivatives> derivatives(Values values,
                                                               const DerivativeOptions& options) const = 0;
  [[nodiscard]] virtual bool has_derivatives() const = 0;
  /// At least one, though it may be incomplete.
  [[nodiscard]] virtual std::vector<Parameters> starting_points(const Parameters& given) const = 0;
  [[nodiscard]] virtual std::vector<Parameters> other_starting_points(const Parameters& given) const = 0;
  [[nodiscard]] virtual std::vector<NormalPrior> default_prior() const = 0;
  [[nodiscard]] virtual std::vector<Penalty> penalties() const = 0;
  [[nodiscard]] virtual std::size_t observations() const = 0;
  virtual void check_estimable(const Parameters& fixed) const = 0;
  [[nodiscard]] virtual Parameters collapse_limits() const = 0;
  [[nodiscard]] virtual std::vector<std::string> collapsed(Values values) const = 0;
  [[nodiscard]] virtual std::vector<std::string> runaway(Values values) const = 0;
  [[nodiscard]] virtual double rival_discount(Values best, Values rival) const = 0;
  [[nodiscard]] virtual bool sees_future() const = 0;
  [[nodiscard]] virtual double cost() const = 0;
  [[nodiscard]] virtual std::vector<Warning> warnings(Values values) const = 0;
  [[nodiscard]] virtual Parameters derived(Values values) const = 0;
  [[nodiscard]] virtual bool is_share(std::string_view name) const = 0;
  [[nodiscard]] virtual std::vector<std::size_t> reordering(Values values, const std::vector<bool>& fixed) const = 0;
  [[nodiscard]] virtual Parameters negligible(const Parameters& estimate, const Parameters& fixed) const = 0;
  [[nodiscard]] virtual std::vector<std::string> unused(const Parameters& fixed) const = 0;
  [[nodiscard]] virtual std::vector<std::string> jumps() const = 0;
  /// Calls `use` if there is a pilot.
  virtual void with_pilot(const Function<void(const AnyTarget&)>& use) const = 0;
  /// The same for an approximation.
  virtual void with_approximation(Values values, const Function<void(const AnyTarget&)>& use) const = 0;
  [[nodiscard]] virtual bool is_affordable(Values values) const = 0;
  [[nodiscard]] virtual bool hold(Values values, bool closely) const = 0;
  virtual void release() const = 0;
  [[nodiscard]] virtual std::optional<SumError> sum_error(Values values) const = 0;
  [[nodiscard]] virtual Parameters outside_errors(Values values) const = 0;
  [[nodiscard]] virtual std::uint64_t fingerprint() const = 0;
  // For a LatentTarget.
  [[nodiscard]] virtual std::optional<Derivatives> expectation(Values values, const std::vector<bool>& skip) const = 0;
  [[nodiscard]] virtual std::vector<double> exposures(Values values) const = 0;

 protected:
  explicit AnyTarget(std::vector<Parameter> parameters) : parameters_(std::move(parameters)) {}
  ~AnyTarget() = default;

 private:
  std::vector<Parameter> parameters_;
};

/// Refers to the target, which must outlive it.
template <Target T>
class TargetRef final : public AnyTarget {
 public:
  explicit TargetRef(const T& target) : AnyTarget(list(target.parameters())), target_(target) {}

  [[nodiscard]] double value(Values values) const override { return target_(values); }

// Returns `target_.call` if the target satisfies the concept that requires it, and `otherwise` if it has no such
// member.
// NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a concept
#define HAWKES_IF(Concept, call, otherwise)                                                                \
  if constexpr (Concept<T>) {                                                                              \
    return target_.call;                                                                                   \
  } else {                                                                                                 \
    static_assert(                                                                                         \
        !requires { target_.call; }, "the target's " #call " does not return what " #Concept " requires"); \
    return otherwise;                                                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

// The same for a member that is optional within its concept, or that is of use without the rest of its group.
#define HAWKES_OPTIONAL(call, otherwise)      \
  if constexpr (requires { target_.call; }) { \
    return target_.call;                      \
  } else {                                    \
    return otherwise;                         \
  }

  [[nodiscard]] std::optional<Derivatives> derivatives(
      [[maybe_unused]] Values values, [[maybe_unused]] const DerivativeOptions& options) const override {
    HAWKES_IF(Differentiable, derivatives(values, options), std::nullopt)
  }
  [[nodiscard]] bool has_derivatives() const override { return Differentiable<T>; }

  [[nodiscard]] std::vector<Parameters> starting_points([[maybe_unused]] const Parameters& given) const override {
    if constexpr (requires {
                    { target_.starting_points(given) } -> std::convertible_to<std::vector<Parameters>>;
                  }) {
      if (std::vector<Parameters> points = target_.starting_points(given); !points.empty()) return points;
    }
    return {[&]() -> Parameters { HAWKES_OPTIONAL(starting_point(given), {}) }()};
  }

  [[nodiscard]] std::vector<Parameters> other_starting_points([[maybe_unused]] const Parameters& given) const override {
    HAWKES_OPTIONAL(other_starting_points(given), {})
  }

  [[nodiscard]] std::vector<NormalPrior> default_prior() const override {
    HAWKES_IF(HasDefaultPrior, default_prior(), {})
  }
  [[nodiscard]] std::vector<Penalty> penalties() const override { HAWKES_IF(HasPenalties, penalties(), {}) }
  [[nodiscard]] std::size_t observations() const override { HAWKES_OPTIONAL(observations(), 1) }
  void check_estimable([[maybe_unused]] const Parameters& fixed) const override {
    HAWKES_OPTIONAL(check_estimable(fixed), void())
  }

  [[nodiscard]] Parameters collapse_limits() const override { HAWKES_OPTIONAL(collapse_limits(), {}) }
  [[nodiscard]] std::vector<std::string> collapsed([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(collapsed_parameters(values), {})
  }

  [[nodiscard]] std::vector<std::string> runaway([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(runaway_parameters(values), {})
  }

  [[nodiscard]] double rival_discount([[maybe_unused]] Values best, [[maybe_unused]] Values rival) const override {
    HAWKES_OPTIONAL(rival_discount(best, rival), 0)
  }

  [[nodiscard]] bool sees_future() const override { HAWKES_OPTIONAL(sees_future(), false) }
  [[nodiscard]] double cost() const override { HAWKES_OPTIONAL(evaluation_cost(), static_cast<double>(observations())) }
  [[nodiscard]] std::vector<Warning> warnings([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(warnings(values), {})
  }

  [[nodiscard]] Parameters derived([[maybe_unused]] Values values) const override {
    HAWKES_IF(HasDerivedQuantities, derived(values), {})
  }

  [[nodiscard]] bool is_share([[maybe_unused]] std::string_view name) const override {
    HAWKES_OPTIONAL(is_share(name), false)
  }
  [[nodiscard]] std::vector<std::size_t> reordering([[maybe_unused]] Values values,
                                                    [[maybe_unused]] const std::vector<bool>& fixed) const override {
    HAWKES_OPTIONAL(reordering(values, fixed), {})
  }
  [[nodiscard]] Parameters negligible([[maybe_unused]] const Parameters& estimate,
                                      [[maybe_unused]] const Parameters& fixed) const override {
    HAWKES_OPTIONAL(negligible(estimate, fixed), {})
  }
  [[nodiscard]] std::vector<std::string> unused([[maybe_unused]] const Parameters& fixed) const override {
    HAWKES_OPTIONAL(unused_parameters(fixed), {})
  }
  [[nodiscard]] std::vector<std::string> jumps() const override { HAWKES_OPTIONAL(jumps(), {}) }
  void with_pilot([[maybe_unused]] const Function<void(const AnyTarget&)>& use) const override {
    if constexpr (HasPilot<T>) {
      if (const auto pilot = target_.pilot()) use(TargetRef<std::remove_cvref_t<decltype(*pilot)>>(*pilot));
    }
  }
  void with_approximation([[maybe_unused]] Values values,
                          [[maybe_unused]] const Function<void(const AnyTarget&)>& use) const override {
    if constexpr (Approximable<T>) {
      if (const auto cheap = target_.approximation(values))
        use(TargetRef<std::remove_cvref_t<decltype(*cheap)>>(*cheap));
    }
  }
  [[nodiscard]] bool is_affordable([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(is_affordable(values), true)
  }
  [[nodiscard]] bool hold([[maybe_unused]] Values values, [[maybe_unused]] bool closely) const override {
    HAWKES_OPTIONAL(hold(values, closely), false)
  }
  void release() const override {
    if constexpr (requires(Values values) { target_.hold(values, true); }) target_.release();
  }
  [[nodiscard]] std::optional<SumError> sum_error([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(sum_error(values), std::nullopt)
  }
  [[nodiscard]] Parameters outside_errors([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(outside_errors(values), {})
  }
  [[nodiscard]] std::uint64_t fingerprint() const override { HAWKES_OPTIONAL(fingerprint(), 0) }
  [[nodiscard]] std::optional<Derivatives> expectation([[maybe_unused]] Values values,
                                                       [[maybe_unused]] const std::vector<bool>& skip) const override {
    if constexpr (LatentTarget<T>) return target_.expectation(values, skip);
    return std::nullopt;
  }
  [[nodiscard]] std::vector<double> exposures([[maybe_unused]] Values values) const override {
    if constexpr (LatentTarget<T>) return target_.exposures(values);
    return {};
  }

#undef HAWKES_IF
#undef HAWKES_OPTIONAL

 private:
  static std::vector<Parameter> list(const auto& parameters) { return {parameters.begin(), parameters.end()}; }

  const T& target_;
};

}  // namespace detail
}  // namespace hawkes
