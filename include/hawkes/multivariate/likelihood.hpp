// The log-likelihood of a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/core/score.hpp"
#include "hawkes/multivariate/detail/review.hpp"
#include "hawkes/multivariate/detail/starting_points.hpp"

namespace hawkes {

/// The options of a MultivariateLikelihood and a NonlinearLikelihood.
struct MultivariateOptions {
  Window window = {};
  std::vector<std::string> types = {};  ///< Those of the events unless given. A type may have no events.
  double tolerance = 1e-9;              ///< As in LikelihoodOptions.
  /// The first event of each sequence, with any tied to it, is history. Neural models are scored that way.
  bool condition_on_first = false;
};

namespace detail {

inline MultivariateOptions typed_options(const LikelihoodOptions& options, std::vector<std::string> types) {
  return {options.window, std::move(types), options.tolerance, options.condition_on_first};
}

inline void require_same_types(const MultivariateParameters& parameters, const std::vector<std::string>& types) {
  if (parameters.types != types)
    fail(
        {"the parameters are for other types than the likelihood, or for another order; pass theirs as "
         "MultivariateOptions::types"});
}

/// The dense gradient and Hessian in all `size` values. They are 0 if the value is not finite.
inline Derivatives join_shares(const std::vector<TargetShare>& shares, std::size_t size, Order order) {
  Derivatives result;
  for (const TargetShare& share : shares) result.value += share.value;
  if (order >= Order::gradient) result.gradient.setZero(signed_size(size));
  if (order == Order::hessian) result.hessian.setZero(signed_size(size), signed_size(size));
  const std::size_t column = shares.size() + 1;
  for (std::size_t k = 0; k < shares.size() && std::isfinite(result.value); ++k) {
    const auto position = [&](std::size_t a) { return a < column ? k * column + a : (shares.size() - 1) * column + a; };
    for (std::size_t a = 0; a < shares[k].gradient.size(); ++a) {
      result.gradient.data()[position(a)] += shares[k].gradient[a];
      for (std::size_t b = 0; b < shares[k].curvature.size; ++b)
        result.hessian.data()[position(a) * size + position(b)] -= shares[k].curvature(a, b);
    }
  }
  return result;
}

}  // namespace detail

/// It is also a Target, with the parameters that `to_named` names, so that the samplers can run on a few types.
class MultivariateLikelihood {
 public:
  template <Backend Where = OpenMp>
  MultivariateLikelihood(const MultivariateModel& model, const Events& events, const Where& backend = {},
                         const MultivariateOptions& options = {})
      : events_(events),
        options_(options),
        engine_(model, events, options.window, options.types, options.condition_on_first, options.tolerance,
                detail::on_threads(executor_of(backend), "a model with many types")) {}

  MultivariateLikelihood(const MultivariateModel& model, const Events& events, const MultivariateOptions& options)
      : MultivariateLikelihood(model, events, OpenMp{}, options) {}

  [[nodiscard]] const MultivariateModel& model() const { return engine_.model(); }
  [[nodiscard]] const Events& events() const { return events_; }
  [[nodiscard]] const MultivariateOptions& options() const { return options_; }
  [[nodiscard]] const std::vector<std::string>& types() const { return engine_.events().names; }
  /// The number of scored events.
  [[nodiscard]] std::size_t observations() const { return engine_.events().scored; }
  [[nodiscard]] std::size_t left_out() const { return engine_.events().left_out; }
  /// With several sequences, the earliest start and the latest end.
  [[nodiscard]] double start() const { return engine_.events().earliest_start(); }
  [[nodiscard]] double end() const { return engine_.events().latest_end(); }

  /// -infinity if a scored event has an intensity of 0. The parameters must have the same types, in the same order.
  double operator()(const MultivariateParameters& parameters) const {
    return expand(values_of(*this, parameters), 0).value;
  }

  /// Warnings about the data alone.
  [[nodiscard]] std::vector<Warning> warnings() const { return detail::review_window(engine_.events()); }

  // The rest serves the generic estimators; optimize/target.hpp describes each member.

  [[nodiscard]] const std::vector<Parameter>& parameters() const {
    if (parameters_.empty())
      parameters_ = detail::list_parameters(types().size(), model().kernel_parameters(), Domain::non_negative);
    return parameters_;
  }

  double operator()(std::span<const double> values) const { return expand(checked(values), 0).value; }

  [[nodiscard]] Derivatives derivatives(std::span<const double> values, const DerivativeOptions& options = {}) const {
    if (options.order == Order::hessian) detail::check_hessian_size(values.size());
    const detail::TypedExpansion at = expand(checked(values), static_cast<int>(options.order));
    const std::size_t size = values.size();
    Derivatives result = detail::join_shares(at.shares, size, options.order);
    for (std::size_t k = 0; k < size && options.order != Order::value; ++k) {
      const bool weight = k + engine_.kernel_size() < size;
      const double slope = detail::slope_of(parameters()[k], values[k]);
      if (weight && options.unconstrained) detail::change_variable(result, k, values[k], values[k]);
      if (!weight && !options.unconstrained && detail::is_logged(parameters()[k]))
        detail::change_variable(result, k, 1 / slope, -1 / (slope * slope));
    }
    return result;
  }

  /// Log-normal and scaled to the data, as for Likelihood.
  [[nodiscard]] std::vector<NormalPrior> default_prior() const {
    const detail::TypedCatalogue& events = engine_.events();
    const double count = std::max(1.0, static_cast<double>(events.scored));
    std::vector<NormalPrior> prior;
    for (const Parameter& parameter : parameters()) {
      NormalPrior normal{detail::unconstrain(parameter, parameter.typical), detail::is_logged(parameter) ? 1.5 : 2.5};
      if (parameter.unit == Unit::time) normal = {std::log(events.duration / count), 2 + std::log(count) / 4};
      if (parameter.unit == Unit::rate)
        normal = {std::log(0.5 * count / events.duration / static_cast<double>(events.types())), 2};
      prior.push_back(normal);
    }
    return prior;
  }

  /// The centre of that prior.
  [[nodiscard]] Parameters starting_point(const Parameters& given = {}) const {
    std::vector<double> values;
    for (const NormalPrior& normal : default_prior())
      values.push_back(detail::constrain(parameters()[values.size()], normal.mean));
    return detail::named_values(parameters(), values).with(given);
  }

  /// One for each basin of the kernel's parameters.
  [[nodiscard]] std::vector<Parameters> starting_points(const Parameters& given = {}) const {
    if (observations() == 0) return {starting_point(given)};
    MultivariateFitOptions search;
    for (const Parameter& parameter : model().kernel_parameters()) {
      if (given.contains(parameter.name)) search.fixed.set(parameter.name, given[parameter.name]);
    }
    std::vector<Parameters> points;
    for (detail::Vector& values : detail::typed_starts(engine_, search)) {
      // These estimators work on logarithms, and find their way back from near 0 only slowly.
      for (std::size_t a = 0; a + engine_.kernel_size() < values.size(); ++a) {
        const bool weight = a % engine_.column_size() != 0;
        values[a] = std::max(values[a], weight ? 1e-2 * parameters()[a].typical : 0.1 / engine_.events().duration);
      }
      points.push_back(detail::named_values(parameters(), values).with(given));
    }
    return points;
  }

  [[nodiscard]] std::vector<std::string> collapsed_parameters(std::span<const double> values) const {
    return engine_.has_spike(values) ? lag_family_of(model()).shape_names() : std::vector<std::string>{};
  }

  [[nodiscard]] double evaluation_cost() const {
    return static_cast<double>(5 * engine_.events().size * types().size());
  }

  [[nodiscard]] std::vector<Warning> warnings(std::span<const double> values) const {
    const auto pairs = static_cast<double>(types().size() * types().size());
    // On noise, half the weights would be 0.
    return detail::review_types(events_, engine_.events(), lag_family_of(model()), values.last(engine_.kernel_size()),
                                (*this)(values), std::ceil(pairs / 2));
  }

  [[nodiscard]] SavedModel description() const {
    SavedModel result = detail::describe_events(model().name(), events_, engine_.events(), options_.window);
    result.types = types();
    return result;
  }

  [[nodiscard]] std::uint64_t fingerprint() const {
    detail::Fingerprint print;
    print.add(model().kernel_name())
        .add(engine_.events().t)
        .add(options_.tolerance)
        .add(observations())
        .add(engine_.events().duration);
    for (const detail::Index type : engine_.events().type) print.add(type);
    return print.value();
  }

  friend const detail::TypedEngine& engine_of(const MultivariateLikelihood& likelihood) { return likelihood.engine_; }
  friend detail::Vector values_of(const MultivariateLikelihood& likelihood, const MultivariateParameters& parameters) {
    detail::require_same_types(parameters, likelihood.types());
    return detail::flatten(parameters, likelihood.model().kernel_parameters());
  }

 private:
  [[nodiscard]] detail::Vector checked(std::span<const double> values) const {
    detail::check_values(parameters(), values);
    return {values.begin(), values.end()};
  }

  [[nodiscard]] detail::TypedExpansion expand(detail::Vector values, int order) const {
    detail::TypedExpansion result = engine_.expand(std::move(values), order);
    if (std::isnan(result.value))
      detail::fail<NumericalError>(
          {"the intensity is undefined or too large for double precision at ",
           detail::describe_values(model().kernel_parameters(),
                                   detail::Values(result.values).last(engine_.kernel_size()))});
    return result;
  }

  Events events_;
  MultivariateOptions options_;
  detail::TypedEngine engine_;
  mutable std::vector<Parameter> parameters_;  ///< Listed when first asked for, because there are K².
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
