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

namespace hawkes {

/// A log-likelihood or other log-density, which may be -infinity, of values in the order of `parameters()`.
///
/// Optional members, all const:
///   derivatives(values, DerivativeOptions)  exact derivatives, in place of differences
///   starting_point(given)    Parameters for everything not in `given`, in place of each one's typical value
///   starting_points(given)   a vector of such, one for each maximum worth finding; every one is climbed
///   other_starting_points(given)  a vector of such, to try in turn if every search collapses
///   default_prior()          a NormalPrior for each parameter, in place of a flat prior
///   penalties()              a vector of Penalty: a part of the prior that maximum likelihood keeps too
///   observations()           the count that BIC uses
///   check_estimable(fixed)   throws if the other parameters cannot be estimated
///   collapse_limits()        Parameters below which the density only grows, without bound
///   collapsed_parameters(values)  the names of those that have gone where it only grows, if no limit can say so
///   rival_discount(best, rival)  nats to take off a lesser maximum before it is thought worth a warning
///   sees_future()            whether its AIC and BIC cannot be compared with those of another model
///   evaluation_cost()        in events of a simple model; `observations()` unless given
///   warnings(values)         about an estimate
///   derived(values)          Parameters to report beside an estimate
///   is_share(name)           whether a derived quantity lies from 0 to 1
///   reordering(values, fixed)  for a target with interchangeable parameters: empty if they are in their proper order,
///                            and otherwise for each position the one whose value belongs there
///   description()            a SavedModel that says what its draws are for
///   negligible(estimate, fixed)  weights that a point estimate should put at 0, because what they fit is an artefact
///   jumps()                  the names of positive parameters in which it is not continuous
///   pilot()                  an optional cheaper Target whose maximum is a good starting point
///   approximation(values)    an optional cheaper Target with nearly the same maximum, to search on from there
///   is_affordable(values)    whether a search on that should end on the target itself; true unless given
///   hold(values, closely)    for a target that adapts its approximations to the values: fits them to these, well if
///                            `closely`, and keeps them until `release()`. Returns whether they changed
///   sum_error(values)        an optional SumError, for a target that is approximate
///   outside_errors(values)   standard errors that derived quantities have from something other than the parameters
///   expectation(values, skip), exposures(values)  for EM, as LatentTarget says
///   fingerprint()            a digest of the data and model, for checkpoints
template <class T>
concept Target = requires(const T& target, std::span<const double> values) {
  std::vector<Parameter>(target.parameters().begin(), target.parameters().end());
  { target(values) } -> std::convertible_to<double>;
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
  [[nodiscard]] virtual double rival_discount(Values best, Values rival) const = 0;
  [[nodiscard]] virtual bool sees_future() const = 0;
  [[nodiscard]] virtual double cost() const = 0;
  [[nodiscard]] virtual std::vector<Warning> warnings(Values values) const = 0;
  [[nodiscard]] virtual Parameters derived(Values values) const = 0;
  [[nodiscard]] virtual bool is_share(std::string_view name) const = 0;
  [[nodiscard]] virtual std::vector<std::size_t> reordering(Values values, const std::vector<bool>& fixed) const = 0;
  [[nodiscard]] virtual Parameters negligible(const Parameters& estimate, const Parameters& fixed) const = 0;
  [[nodiscard]] virtual std::vector<std::string> jumps() const = 0;
  /// Calls `use` if there is a pilot.
  virtual void with_pilot(const std::function<void(const AnyTarget&)>& use) const = 0;
  /// The same for an approximation.
  virtual void with_approximation(Values values, const std::function<void(const AnyTarget&)>& use) const = 0;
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

// Returns `target_.call` if that compiles, and `otherwise` if not.
#define HAWKES_OPTIONAL(call, otherwise)      \
  if constexpr (requires { target_.call; }) { \
    return target_.call;                      \
  } else {                                    \
    return otherwise;                         \
  }

  [[nodiscard]] std::optional<Derivatives> derivatives(
      [[maybe_unused]] Values values, [[maybe_unused]] const DerivativeOptions& options) const override {
    HAWKES_OPTIONAL(derivatives(values, options), std::nullopt)
  }
  [[nodiscard]] bool has_derivatives() const override {
    return requires(Values values, const DerivativeOptions& options) { target_.derivatives(values, options); };
  }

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

  [[nodiscard]] std::vector<NormalPrior> default_prior() const override { HAWKES_OPTIONAL(default_prior(), {}) }
  [[nodiscard]] std::vector<Penalty> penalties() const override { HAWKES_OPTIONAL(penalties(), {}) }
  [[nodiscard]] std::size_t observations() const override { HAWKES_OPTIONAL(observations(), 1) }
  void check_estimable([[maybe_unused]] const Parameters& fixed) const override {
    HAWKES_OPTIONAL(check_estimable(fixed), void())
  }

  [[nodiscard]] Parameters collapse_limits() const override { HAWKES_OPTIONAL(collapse_limits(), {}) }
  [[nodiscard]] std::vector<std::string> collapsed([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(collapsed_parameters(values), {})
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
    HAWKES_OPTIONAL(derived(values), {})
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
  [[nodiscard]] std::vector<std::string> jumps() const override { HAWKES_OPTIONAL(jumps(), {}) }
  void with_pilot([[maybe_unused]] const std::function<void(const AnyTarget&)>& use) const override {
    if constexpr (requires { target_.pilot(); }) {
      if (const auto pilot = target_.pilot()) use(TargetRef<std::remove_cvref_t<decltype(*pilot)>>(*pilot));
    }
  }
  void with_approximation([[maybe_unused]] Values values,
                          [[maybe_unused]] const std::function<void(const AnyTarget&)>& use) const override {
    if constexpr (requires {
                    { *target_.approximation(values) } -> Target;
                  }) {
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
    HAWKES_OPTIONAL(expectation(values, skip), std::nullopt)
  }
  [[nodiscard]] std::vector<double> exposures([[maybe_unused]] Values values) const override {
    HAWKES_OPTIONAL(exposures(values), {})
  }

#undef HAWKES_OPTIONAL

 private:
  static std::vector<Parameter> list(const auto& parameters) { return {parameters.begin(), parameters.end()}; }

  const T& target_;
};

}  // namespace detail
}  // namespace hawkes
