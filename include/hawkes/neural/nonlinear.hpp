// The likelihood of the nonlinear Hawkes process.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/estimation/detail/search/scan.hpp"
#include "hawkes/multivariate/likelihood.hpp"
#include "hawkes/neural/detail/nonlinear_subject.hpp"
#include "hawkes/neural/detail/nonlinear_sum.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes {

/// A Target for maximum_likelihood and the samplers. Its parameters are background_rate_TARGET, weight_SOURCE_TARGET
/// and time_scale, with types numbered from 0. The options' tolerance is that of the quadrature on each stretch between
/// events, relative to its integral. An evaluation is O(N · K²), and the Hessian O(N · K³).
class NonlinearLikelihood {
 public:
  template <Backend Where = OpenMp>
  NonlinearLikelihood(NonlinearModel model, const Events& events, const Where& backend = {},
                      const MultivariateOptions& options = {})
      : model_(std::move(model)),
        given_(events),
        options_(options),
        events_(events, options.window, options.types, options.condition_on_first),
        tolerance_(options.tolerance),
        executor_(detail::on_threads(executor_of(backend), "the nonlinear model")) {
    detail::require_between("the tolerance of the quadrature", tolerance_, 1e-13, 0.1);
    detail::check_nonlinear_types(types().size());
    parameters_ = detail::with_types(detail::list_parameters(types().size(), Exponential::parameters()), types());
  }

  NonlinearLikelihood(NonlinearModel model, const Events& events, const MultivariateOptions& options)
      : NonlinearLikelihood(std::move(model), events, OpenMp{}, options) {}

  [[nodiscard]] const NonlinearModel& model() const { return model_; }
  [[nodiscard]] const Events& events() const { return given_; }
  [[nodiscard]] const MultivariateOptions& options() const { return options_; }
  [[nodiscard]] const std::vector<std::string>& types() const { return events_.names; }
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  [[nodiscard]] std::size_t observations() const { return events_.scored; }

  /// Named values, such as those of a Fit, as vectors and matrices.
  [[nodiscard]] MultivariateParameters arrange(const Parameters& named) const {
    return detail::unflatten(types(), Exponential::parameters(), detail::ordered_values(parameters_, named));
  }

  /// -infinity if a scored event has an intensity of 0.
  double operator()(std::span<const double> values) const { return derivatives(values, {Order::value}).value; }
  double operator()(const MultivariateParameters& given) const {
    detail::require_same_types(given, types());
    return (*this)(detail::flatten_signed(given));
  }

  [[nodiscard]] Derivatives derivatives(std::span<const double> values, const DerivativeOptions& options = {}) const {
    detail::check_values(parameters_, values);
    const std::size_t column = types().size() + 1;
    detail::List<detail::TargetShare> shares(types().size());
    executor_.for_each(shares.size(), [&](std::size_t k) {
      shares[k] = detail::NonlinearSum(model_, events_, k, values.subspan(k * column, column), values.back(),
                                       tolerance_, static_cast<int>(options.order))
                      .run();
    });
    for (detail::TargetShare& share : shares) share.shared = {values.size() - 1};
    Derivatives result = detail::join_shares(shares, values.size(), options.order);
    if (!(result.value < detail::infinity))
      detail::fail<NumericalError>(
          {"the intensity is negative, undefined or too large for double precision at time_scale=", values.back()});
    if (options.order != Order::value && !options.unconstrained)
      detail::change_variable(result, values.size() - 1, 1 / values.back(), -1 / (values.back() * values.back()));
    return result;
  }

  [[nodiscard]] SavedModel description() const {
    SavedModel result = detail::describe_events(model_.name(), given_, events_, options_.window);
    result.types = types();
    return result;
  }

  void check_estimable(const Parameters& /*fixed*/) const {
    if (observations() == 0) detail::fail({"there is nothing to estimate from: no event lies in the window"});
  }

  [[nodiscard]] std::vector<Warning> warnings(std::span<const double> values) const {
    const double log_likelihood = (*this)(values);
    std::vector<Warning> found = detail::review_window(events_);
    detail::review_estimate(detail::NonlinearSubject(model_, given_, events_, values, log_likelihood), found);
    return found;
  }

  /// The weights that make a dead time: after an event the target's intensity is 0 for a while, and then recovers
  /// almost at once. On events with a true dead time the likelihood keeps rising as such a weight runs to -infinity.
  [[nodiscard]] std::vector<std::string> runaway_parameters(std::span<const double> values) const {
    // The inhibition then lasts log(1e6), or about 14, times as long as the recovery from it.
    constexpr double deepest = 1e6;
    const std::size_t column = types().size() + 1;
    std::vector<std::string> names;
    for (std::size_t k = 0; k < types().size(); ++k) {
      const double rate = mean_rate(k);
      const double halving = level_for(rate) - level_for(rate / 2);
      for (std::size_t a = k * column + 1; a < (k + 1) * column; ++a) {
        if (halving > 0 && -values[a] / values.back() > deepest * halving) names.push_back(parameters_[a].name);
      }
    }
    return names;
  }

  [[nodiscard]] double evaluation_cost() const { return static_cast<double>(10 * events_.size * parameters_.size()); }

  [[nodiscard]] Parameters starting_point(const Parameters& given = {}) const { return starting_points(given)[0]; }

  /// The Poisson fit, with each time scale at which the gradient in the weights peaks for its noise, the best first.
  [[nodiscard]] std::vector<Parameters> starting_points(const Parameters& given = {}) const {
    std::vector<double> values;
    for (std::size_t k = 0; k < types().size(); ++k) {
      values.push_back(level_for(mean_rate(k)));
      values.resize(values.size() + types().size());
    }
    const double gap = events_.duration / static_cast<double>(std::max<std::size_t>(1, observations()));
    values.push_back(gap);
    if (given.contains("time_scale")) return {detail::named_values(parameters_, values).with(given)};
    const std::vector<double> scales =
        detail::ladder(gap / 256, 64 * gap, observations() <= detail::few_events ? 2.01 : 4.01);
    std::vector<double> gains;
    for (const double scale : scales) {
      values.back() = scale;
      const Derivatives at = derivatives(values);
      double score = 0;
      for (Eigen::Index k = 0; k + 1 < at.gradient.size(); ++k) {
        // The curvature is that left after the target's background has adjusted.
        const Eigen::Index level = k - k % detail::signed_size(types().size() + 1);
        const double curvature =
            at.hessian(k, level) * at.hessian(k, level) / at.hessian(level, level) - at.hessian(k, k);
        if (k != level && curvature > 0) score += at.gradient[k] * at.gradient[k] / curvature;
      }
      gains.push_back(score / 2);
    }
    const std::vector<std::size_t> peaks = detail::ladder_peaks(gains);
    std::vector<double> heights;
    for (const std::size_t k : peaks) heights.push_back(gains[k]);
    const std::vector<std::size_t> ranked = detail::best_trials(heights, heights.size());
    // A score is only the first step of a climb, so it ranks the peaks poorly, and all but the faintest are tried.
    const std::size_t promising = detail::count_promising(
        heights, ranked, ranked.size(), [](double gain, double best) { return detail::is_promising(2 * gain, best); });
    std::vector<Parameters> points;
    for (std::size_t n = 0; n < promising; ++n) {
      values.back() = scales[peaks[ranked[n]]];
      points.push_back(detail::named_values(parameters_, values).with(given));
    }
    return points;
  }

 private:
  [[nodiscard]] double mean_rate(std::size_t type) const {
    return std::max(0.5, static_cast<double>(events_.members[type].size())) / events_.duration;
  }

  /// The inverse of the transfer function.
  [[nodiscard]] double level_for(double rate) const {
    double bound = rate;
    while (bound < 1e100 && !(model_.transfer(-bound) < rate && model_.transfer(bound) > rate)) bound *= 2;
    double low = -bound;
    for (int step = 0; step < 60; ++step) (model_.transfer((low + bound) / 2) < rate ? low : bound) = (low + bound) / 2;
    return bound;
  }

  NonlinearModel model_;
  Events given_;
  MultivariateOptions options_;
  detail::TypedCatalogue events_;
  double tolerance_;
  detail::Executor executor_;
  std::vector<Parameter> parameters_;
};

/// As for a MultivariateModel.
template <Backend Where = OpenMp>
HeldOutScore held_out_score(const NonlinearModel& model, const MultivariateParameters& parameters, const Events& events,
                            const Window& window = {}, const Where& backend = {}) {
  const NonlinearLikelihood likelihood(model, events, backend,
                                       {.window = window, .types = parameters.types, .condition_on_first = true});
  return {likelihood(parameters), likelihood.observations()};
}

}  // namespace hawkes
