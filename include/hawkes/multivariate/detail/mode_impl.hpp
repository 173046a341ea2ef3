// The definition behind the posterior mode in multivariate/estimate.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "hawkes/multivariate/detail/typed_estimates.hpp"
#include "hawkes/multivariate/detail/typed_intervals.hpp"
#include "hawkes/multivariate/estimate.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes::detail {

/// The variance of a combination of the `slopes.size()` parameters from `first` on. It is infinite if one of them has
/// no standard error.
inline double variance_in(const Fit& fit, Values slopes, std::size_t first = 0) {
  if (fit.covariance.size() == 0) return infinity;
  double variance = 0;
  for (std::size_t a = 0; a < slopes.size(); ++a) {
    if (slopes[a] == 0) continue;
    if (!std::isfinite(fit.estimates[first + a].standard_error)) return infinity;
    variance += slopes[a] *
                dot(slopes, Values(fit.covariance.data() + (first + a) * fit.estimates.size() + first, slopes.size()));
  }
  return variance;
}

/// The result of an estimator over any Target, arranged by type. The engine has every pair.
inline MultivariateFit by_type(const TypedEngine& engine, const Fit& found) {
  const TypedLayout& layout = engine.layout();
  Vector values;
  for (const Estimate& estimate : found.estimates) values.push_back(estimate.value);
  MultivariateFit fit;
  Vector totals(layout.size());
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    const double error = totals[position] = std::sqrt(variance_in(found, Vector(layout.terms, 1), position));
    if (const double weight = layout.total(values, position); weight > 0)
      fit.edges.push_back({j, k, weight, weight, error, weight > clear_errors(layout.types()) * error});
  });
  ranges::stable_sort(fit.edges, std::greater{}, &EdgeEstimate::weight);
  arrange_estimates(engine, found.estimates, totals, fit);
  fit.method = found.method;
  fit.status = found.status;
  fit.spectral_radius = radius_in(engine, values, mean_fertility(engine, values));
  fit.log_likelihood = found.log_likelihood;
  fit.aic = found.aic;
  fit.bic = found.bic;
  fit.path = found.path;
  fit.iterations = found.iterations;
  fit.evaluations = found.evaluations;
  fit.warnings = found.warnings;
  fit.estimates = found.estimates;
  fit.derived_estimates = {radius_estimate(engine, found.estimates, fit.spectral_radius,
                                           [&](const Vector& slopes) { return variance_in(found, slopes); })};
  for (const Rival& rival : found.rivals) {
    Rival& own = fit.rivals.emplace_back(Rival{{}, rival.log_likelihood});
    for (const Parameter& parameter : engine.recipe().kernel)
      own.parameters.set(parameter.name, rival.parameters[parameter.name]);
  }
  return fit;
}

HAWKES_API MultivariateFit mode_of_types(const MultivariateLikelihood& likelihood, const Prior& prior,
                                         const MultivariateFitOptions& options) {
  const SharedData& data = data_of(likelihood);
  if (options.l1 != 0 || options.choose_l1 || options.refit)
    fail({"the posterior mode has its prior in place of a penalty, so it takes no ",
          options.l1 != 0 || options.choose_l1 ? "`l1`" : "`refit`"});
  if (data->recipe.flexible()) fail({"with types, flexible kernels have no posterior mode; use `method=ml`"});
  if (data->events.scored == 0) fail({"there is nothing to estimate from: no event lies in the window"});
  if (options.start) require_same_types(*options.start, data->events.names);
  const Parameters start = options.start ? to_named(likelihood.model(), *options.start) : Parameters{};
  const Fit found = maximise_target(TargetRef(likelihood), &prior,
                                    {.fixed = options.fixed,
                                     .start = start.with(options.initial),
                                     .max_iterations = options.max_iterations,
                                     .least_gain = options.least_gain,
                                     .progress = options.progress,
                                     .intervals = Intervals::wald,
                                     .also_search = options.also_own_starts});
  MultivariateFit fit = by_type({data, whole_layout(data->recipe, data->events.names)}, found);
  if (wants_profile(*data, options.interval_method, fit)) {
    std::vector<Vector> rivals;
    for (const Rival& rival : found.rivals) rivals.push_back(ordered_values(likelihood.parameters(), rival.parameters));
    profile_types(likelihood, &prior, options, rivals, fit);
  }
  add_rate_ratios(data->recipe, fit);
  return fit;
}

}  // namespace hawkes::detail
