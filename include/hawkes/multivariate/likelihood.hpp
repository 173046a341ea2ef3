// The log-likelihood of a model with many types.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/core/per_event.hpp"
#include "hawkes/core/score.hpp"
#include "hawkes/multivariate/fit.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/multivariate/spectral_radius.hpp"

namespace hawkes {

/// The options of a MultivariateLikelihood and a NonlinearLikelihood.
struct MultivariateOptions {
  Window window = {};
  std::vector<std::string> types =
      {};                   ///< Those of the events and of a list of pairs unless given. A type may have no events.
  double tolerance = 1e-9;  ///< As in LikelihoodOptions.
  /// The first event of each sequence, with any tied to it, is history. Neural models are scored that way.
  bool condition_on_first = false;
  std::optional<double> area = {};  ///< These two are as in LikelihoodOptions, for a linear model.
  Parameters map_fixed = {};
};

namespace detail {

class TypedData;
class TypedEngine;

inline MultivariateOptions typed_options(const LikelihoodOptions& options, std::vector<std::string> types) {
  return {options.window, std::move(types), options.tolerance, options.condition_on_first,
          options.area,   options.map_fixed};
}

inline void require_same_types(const MultivariateParameters& parameters, const std::vector<std::string>& types) {
  if (parameters.types != types)
    fail(
        {"the parameters are for other types than the likelihood, or for another order; pass theirs as "
         "MultivariateOptions::types"});
}

}  // namespace detail

/// It is also a Target, with the parameters that `to_named` names, so that `no_u_turn` can run on it. Its sums run on
/// the host. Members that take values throw InvalidInput if one is not allowed, and NumericalError if an intensity
/// overflows. With places, marks or a background that has a shape, use one and all its copies from one thread at a
/// time.
class MultivariateLikelihood {
 public:
  /// Maps and the knots of flexible kernels are learnt here, unless the model has them.
  template <Backend Where = OpenMp>
  MultivariateLikelihood(const MultivariateModel& model, const Events& events, const Where& backend = {},
                         const MultivariateOptions& options = {})
      : options_(options),
        data_(arrange(model, events, detail::on_threads(executor_of(backend), "a model with many types"))) {}

  MultivariateLikelihood(const MultivariateModel& model, const Events& events, const MultivariateOptions& options)
      : MultivariateLikelihood(model, events, OpenMp{}, options) {}

  /// With what it has learnt.
  [[nodiscard]] HAWKES_API const MultivariateModel& model() const;
  [[nodiscard]] HAWKES_API const Events& events() const;
  [[nodiscard]] const MultivariateOptions& options() const { return options_; }
  [[nodiscard]] const std::vector<std::string>& types() const { return catalogue().names; }
  /// The number of scored events.
  [[nodiscard]] std::size_t observations() const { return catalogue().scored; }
  [[nodiscard]] std::size_t left_out() const { return catalogue().left_out; }
  /// With several sequences, the earliest start and the latest end.
  [[nodiscard]] double start() const { return catalogue().earliest_start(); }
  [[nodiscard]] double end() const { return catalogue().latest_end(); }

  /// -infinity if a scored event has an intensity of 0. The parameters must have the same types, in the same order.
  HAWKES_API double operator()(const MultivariateParameters& parameters) const;
  /// For each scored event, the intensity of its own type, and where it probably came from.
  [[nodiscard]] HAWKES_API TypedRates rates(const MultivariateParameters& parameters) const;
  /// Warnings about the data alone.
  [[nodiscard]] HAWKES_API std::vector<Warning> warnings() const;

  // The rest serves the generic estimators; optimize/target.hpp describes each member.

  /// Those of every allowed pair.
  [[nodiscard]] HAWKES_API const std::vector<Parameter>& parameters() const;
  HAWKES_API double operator()(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API Derivatives derivatives(std::span<const double> values,
                                                   const DerivativeOptions& options = {}) const;
  /// Log-normal and scaled to the data, as for Likelihood.
  [[nodiscard]] HAWKES_API std::vector<NormalPrior> default_prior() const;
  /// The centre of that prior.
  [[nodiscard]] HAWKES_API Parameters starting_point(const Parameters& given = {}) const;
  /// One for each basin of the kernel's parameters.
  [[nodiscard]] HAWKES_API std::vector<Parameters> starting_points(const Parameters& given = {}) const;
  /// They know of no penalty that keeps flexible kernels smooth, so they are refused for those.
  HAWKES_API void check_estimable(const Parameters& fixed) const;
  [[nodiscard]] HAWKES_API Parameters collapse_limits() const;
  [[nodiscard]] HAWKES_API std::vector<std::string> collapsed_parameters(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API double evaluation_cost() const;
  [[nodiscard]] HAWKES_API std::vector<Warning> warnings(std::span<const double> values) const;
  /// The spectral_radius, unless the network has no cycle, which makes that 0 in every draw.
  [[nodiscard]] HAWKES_API Parameters derived(std::span<const double> values) const;
  [[nodiscard]] HAWKES_API std::vector<std::size_t> reordering(std::span<const double> values,
                                                               const std::vector<bool>& fixed) const;
  [[nodiscard]] HAWKES_API SavedModel description() const;
  [[nodiscard]] HAWKES_API std::uint64_t fingerprint() const;

  friend const std::shared_ptr<const detail::TypedData>& data_of(const MultivariateLikelihood& likelihood) {
    return likelihood.data_;
  }

 private:
  [[nodiscard]] HAWKES_API std::shared_ptr<const detail::TypedData> arrange(const MultivariateModel& model,
                                                                            const Events& events,
                                                                            const detail::Executor& executor) const;
  [[nodiscard]] HAWKES_API const detail::TypedCatalogue& catalogue() const;
  /// Over every allowed pair.
  [[nodiscard]] HAWKES_API const detail::TypedEngine& whole() const;

  MultivariateOptions options_;
  std::shared_ptr<const detail::TypedData> data_;
  // These are made when first asked for, because there may be K² pairs.
  mutable std::shared_ptr<const detail::TypedEngine> whole_;
  mutable std::vector<Parameter> parameters_;
};

/// The log-likelihood of the events in the window, each given all before it. The first event of each sequence is
/// history, so scores compare with those of the nonlinear and neural models.
template <Backend Where = OpenMp>
HeldOutScore held_out_score(const MultivariateModel& model, const MultivariateParameters& parameters,
                            const Events& events, const Window& window = {}, const Where& backend = {}) {
  const MultivariateLikelihood likelihood(model, events, backend,
                                          {.window = window, .types = parameters.types, .condition_on_first = true});
  return {likelihood(parameters), likelihood.observations()};
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/likelihood_impl.hpp"
#endif
