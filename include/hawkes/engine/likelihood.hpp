// The log-likelihood of a model on some events.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/description.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/core/per_event.hpp"
#include "hawkes/engine/model.hpp"

namespace hawkes {

namespace detail {
class Engine;
}  // namespace detail

/// A Model, or an AnyModel that holds one.
template <class M>
concept LinearModel = requires(const M& model) {
  { recipe_of(model, std::false_type{}) } -> std::convertible_to<const detail::Recipe&>;
};

/// One type for every model and backend, so likelihoods can share a container. It keeps indexes and recent sums between
/// calls, so use each object from one thread at a time. Results never depend on earlier calls, unless the sums are
/// far-field ones.
///
/// Parameters are given by name, or as numbers in the order of `parameters()`. Every member that takes them throws
/// InvalidInput if one is missing, unknown or outside its domain, and NumericalError if an intensity overflows.
class Likelihood {
 public:
  /// Throws InvalidInput if the window is empty, or the events lack the places, marks or covariates that the
  /// model needs. A map and a flexible kernel's knots are learnt here, which takes about as long as a fit.
  template <LinearModel M, Backend Where = OpenMp>
  Likelihood(const M& model, const Events& events, const Where& backend = {}, const LikelihoodOptions& options = {})
      : Likelihood(recipe_of(model, std::bool_constant<!detail::HostBackend<Where>>{}), executor_of(backend), events,
                   options) {}

  template <LinearModel M>
  Likelihood(const M& model, const Events& events, const LikelihoodOptions& options)
      : Likelihood(model, events, OpenMp{}, options) {}

  HAWKES_API Likelihood(detail::Recipe recipe, const detail::Executor& executor, const Events& events,
                        const LikelihoodOptions& options);
  HAWKES_API Likelihood(detail::Opaque<detail::Recipe> recipe, const detail::Executor& executor, const Events& events,
                        const LikelihoodOptions& options);
  HAWKES_API Likelihood(Likelihood&& other) noexcept;
  HAWKES_API Likelihood& operator=(Likelihood&& other) noexcept;
  HAWKES_API ~Likelihood();

  /// Returns the log-likelihood, which is -infinity if a scored event has an intensity of 0.
  HAWKES_API double operator()(const Parameters& values) const;
  HAWKES_API double operator()(std::span<const double> values) const;
  /// Returns the log-likelihood with its exact gradient and Hessian, as far as the options ask for them.
  [[nodiscard]] HAWKES_API Derivatives derivatives(const Parameters& values,
                                                   const DerivativeOptions& options = {}) const;
  [[nodiscard]] HAWKES_API Derivatives derivatives(std::span<const double> values,
                                                   const DerivativeOptions& options = {}) const;
  /// Returns the intensity at each scored event, and the probability that the event was triggered.
  [[nodiscard]] HAWKES_API EventRates rates(const Parameters& values) const;
  /// Returns who triggered whom. It visits pairs, so it costs a neighbour sum even where the value is linear in time.
  [[nodiscard]] HAWKES_API Parentage parentage(const Parameters& values, std::uint64_t seed = 1) const;
  /// Returns the methods of summation that an evaluation at these values uses, and the measured error of far-field
  /// sums.
  [[nodiscard]] HAWKES_API Plan plan(const Parameters& values) const;
  /// Returns the warnings about the data alone.
  [[nodiscard]] HAWKES_API std::vector<Warning> warnings() const;

  /// The same model and backend on other events. The reference mark and the knots of a trend or a kernel stay as they
  /// are, and a map is learnt again.
  [[nodiscard]] HAWKES_API Likelihood on(const Events& events, const LikelihoodOptions& options) const;

  [[nodiscard]] HAWKES_API const std::vector<Parameter>& parameters() const;
  /// The names of the background, temporal and spatial policies, with slashes between.
  [[nodiscard]] HAWKES_API const std::string& model_name() const;
  [[nodiscard]] HAWKES_API const Events& events() const;
  [[nodiscard]] HAWKES_API const LikelihoodOptions& options() const;
  /// The number of scored events, of those before the window, and of those after it.
  [[nodiscard]] HAWKES_API std::size_t observations() const;
  [[nodiscard]] HAWKES_API std::size_t history() const;
  [[nodiscard]] HAWKES_API std::size_t left_out() const;
  /// The number outside the boundary, which are in none of those.
  [[nodiscard]] HAWKES_API std::size_t outside() const;
  /// With several sequences, the earliest start and the latest end.
  [[nodiscard]] HAWKES_API double start() const;
  [[nodiscard]] HAWKES_API double end() const;
  /// Empty for a model that needs none.
  [[nodiscard]] HAWKES_API std::optional<double> area() const;
  [[nodiscard]] HAWKES_API double mark_reference() const;

  // The rest serves the estimators, through the concepts of optimize/target.hpp, which describe each member.

  [[nodiscard]] HAWKES_API std::vector<Warning> warnings(std::span<const double> estimate) const;
  /// For several terms, their total as branching_ratio and each one's share of it. With marks or
  /// covariates of productivity, mean_branching_ratio. With a law of magnitudes, law_branching_ratio. For each
  /// covariate's coefficient NAME, rate_ratio_NAME. For a flexible kernel, its 10%, 50% and 90% quantiles, from lag_q10
  /// to distance_q90.
  [[nodiscard]] HAWKES_API Parameters derived(std::span<const double> values) const;
  /// What the error of an estimated b-value adds to that of law_branching_ratio.
  [[nodiscard]] HAWKES_API Parameters outside_errors(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API bool is_share(std::string_view derived_name) const;
  /// Terms with the same kernels go by their scale in time, the fastest first, or if that is the same by that in space.
  [[nodiscard]] HAWKES_API std::vector<std::size_t> reordering(std::span<const double> values,
                                                               const std::vector<bool>& fixed) const;
  [[nodiscard]] HAWKES_API SavedModel description() const;
  HAWKES_API void check_estimable(const Parameters& fixed) const;
  [[nodiscard]] HAWKES_API std::vector<Parameters> starting_points(const Parameters& given = {}) const;
  [[nodiscard]] HAWKES_API Parameters starting_point(const Parameters& given = {}) const;
  [[nodiscard]] HAWKES_API std::vector<Parameters> other_starting_points(const Parameters& given) const;
  [[nodiscard]] HAWKES_API std::vector<NormalPrior> default_prior() const;
  /// Empty without a flexible kernel.
  [[nodiscard]] HAWKES_API std::vector<Penalty> penalties() const;
  /// Well below the least distance between different places, only repeated ones excite each other. A background that
  /// shares the kernel's time scale can shrink onto an event at the very start of the window.
  [[nodiscard]] HAWKES_API Parameters collapse_limits() const;
  /// The shapes of a kernel that has narrowed to a spike.
  [[nodiscard]] HAWKES_API std::vector<std::string> collapsed_parameters(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API double rival_discount(std::span<const double> best, std::span<const double> rival) const;
  /// With a map, zones, a cycle, a trend, periods or a boundary: the ratios of slow or wide kernels that fit only
  /// noise, and could be of any size. Other models report those as they are. Either way the warning is `no-excitation`.
  [[nodiscard]] HAWKES_API Parameters negligible(const Parameters& estimate, const Parameters& fixed) const;
  /// The free parameters that have no effect, because `fixed` puts the branching ratio of their term at 0.
  [[nodiscard]] HAWKES_API std::vector<std::string> unused_parameters(const Parameters& fixed) const;
  [[nodiscard]] HAWKES_API std::vector<std::string> jumps() const;
  /// A smoother or a map uses later events to explain earlier ones.
  [[nodiscard]] HAWKES_API bool sees_future() const;
  /// A sum over pairs costs ten times a recursion, or more.
  [[nodiscard]] HAWKES_API double evaluation_cost() const;
  /// For a long catalogue in time alone, the likelihood of a few stretches of it.
  [[nodiscard]] HAWKES_API std::optional<Likelihood> pilot() const;
  /// The same on far-field sums, if exact ones visit thousands of pairs for each event at these values. Failing
  /// that, the same at a tolerance of 1e-4, where that is much faster.
  [[nodiscard]] HAWKES_API std::optional<Likelihood> approximation(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API bool is_affordable(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API bool hold(std::span<const double> values, bool closely) const;
  HAWKES_API void release() const;
  [[nodiscard]] HAWKES_API std::optional<SumError> sum_error(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API std::optional<SumError> sum_error(const Parameters& values) const;
  /// Changes with the events, the model and the options, but not with the backend.
  [[nodiscard]] HAWKES_API std::uint64_t fingerprint() const;
  /// The log-likelihood and its gradient, with the Hessian of EM's expected log-likelihood, all unconstrained.
  [[nodiscard]] HAWKES_API Derivatives expectation(std::span<const double> values, const std::vector<bool>& skip) const;
  /// For each weight, the expected number of events per unit of it; 0 for the other parameters.
  [[nodiscard]] HAWKES_API std::vector<double> exposures(std::span<const double> values) const;

  friend detail::Engine& engine_of(const Likelihood& likelihood) { return *likelihood.engine_; }

 private:
  std::unique_ptr<detail::Engine> engine_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/diagnostics/detail/likelihood_impl.hpp"
#include "hawkes/engine/detail/likelihood_impl.hpp"
#include "hawkes/estimation/detail/starts_impl.hpp"
#endif
