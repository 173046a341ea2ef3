// From the end of a search to a Fit: what was determined, how well, and what was not.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/optimize/detail/determined.hpp"
#include "hawkes/optimize/detail/newton.hpp"
#include "hawkes/optimize/detail/problem.hpp"

namespace hawkes::detail {

/// Above this many free parameters the Hessian is not formed.
inline constexpr std::size_t most_standard_errors = 2000;

/// The normal distribution's 97.5% quantile.
inline constexpr double normal_975 = 1.959963984540054;

inline Determined determine(const Problem& problem, const Square& curvature) {
  std::vector<bool> logged;
  for (std::size_t k = 0; k < curvature.size; ++k) logged.push_back(is_logged(problem.parameter(k)));
  return determine(curvature, logged);
}

/// Tells a boundary from a flat direction by moving one unconstrained parameter each way, and back to where the search
/// began. `loss` gives the fall in the objective for a move, and `travelled` is how far the search took the parameter.
inline Condition classify(const Function<double(double)>& loss, double travelled) {
  const auto matters = [&](double move) { return loss(move) > 1e-3; };
  const bool up = matters(5);
  const bool down = matters(-5);
  if (up != down) return up ? Condition::lower_boundary : Condition::upper_boundary;
  if (std::abs(travelled) > 5 && (up || matters(-travelled)))
    return travelled < 0 ? Condition::lower_boundary : Condition::upper_boundary;
  return Condition::flat;
}

inline Condition classify(Problem& problem, const Expansion& best, const Vector& start, std::size_t k) {
  // Many empty cells would otherwise cost three evaluations each.
  const bool vanishing = problem.parameter(k).domain == Domain::non_negative && best.gradient[k] < 0 &&
                         std::abs(best.curvature(k, k) + best.gradient[k]) < -0.1 * best.gradient[k];
  if (vanishing) return Condition::lower_boundary;
  const auto loss = [&](double move) {
    Vector at = best.at;
    at[k] += move;
    return best.value - problem.value(at);
  };
  return classify(loss, best.at[k] - start[k]);
}

/// Warns of the estimates that are collapsed, on a boundary or flat. The first of these replaces a status of converged.
inline void warn_of_conditions(const std::vector<Estimate>& estimates, FitStatus& status,
                               std::vector<Warning>& warnings) {
  const auto report = [&](Condition condition, FitStatus worse, const char* code, const char* before,
                          const char* after) {
    std::vector<std::string> names;
    for (const Estimate& estimate : estimates) {
      if (estimate.condition == condition) names.push_back(estimate.name);
    }
    if (names.empty()) return;
    warn(warnings, code, {before, join_some(names), after});
    if (status == FitStatus::converged) status = worse;
  };
  report(Condition::collapsed, FitStatus::collapsed, "collapse", "the search collapsed: ", collapse_note);
  report(Condition::lower_boundary, FitStatus::boundary, "boundary", "the maximum is on the lower boundary of ", "");
  report(Condition::upper_boundary, FitStatus::boundary, "boundary", "the likelihood keeps rising towards infinity in ",
         "");
  report(Condition::flat, FitStatus::flat, "flat", "the likelihood is flat in ", ", which the data does not determine");
}

inline void warn_of_conditions(Fit& fit) {
  warn_of_conditions(fit.estimates, fit.status, fit.warnings);
  warn_if_unfinished(fit.warnings, fit.status, fit.iterations);
}

/// An estimate whose interval is symmetric in the unconstrained parameter, which has the standard error `sd`.
inline Estimate wald_estimate(const Parameter& parameter, double value, double sd, double quantile = normal_975) {
  const double at = unconstrain(parameter, value);
  return {parameter.name, value, slope_of(parameter, value) * sd, constrain(parameter, at - quantile * sd),
          constrain(parameter, at + quantile * sd)};
}

/// An estimate with an infinite standard error, and its whole domain for an interval.
inline Estimate undetermined_estimate(const Parameter& parameter, double value, Condition condition) {
  return {parameter.name, value, -impossible, constrain(parameter, impossible), -impossible, condition};
}

/// A derived quantity with the standard error `sd`, which is infinite if it is not determined. The interval is
/// symmetric in the logit of a share, and in the logarithm of anything else that is positive.
inline Estimate derived_estimate(const std::string& name, double value, double sd, bool share = false) {
  if (!std::isfinite(sd))
    return {name, value, -impossible, value >= 0 ? 0 : impossible, share ? 1 : -impossible, Condition::flat};
  if (!(value > 0) || (share && value >= 1)) return {name, value, sd, value - normal_975 * sd, value + normal_975 * sd};
  const double odds = share ? value / (1 - value) : value;
  const double factor = std::exp(normal_975 * sd / (share ? value * (1 - value) : value));
  return {name, value, sd, share ? 1 / (1 + factor / odds) : odds / factor,
          share ? 1 / (1 + 1 / (factor * odds)) : odds * factor};
}

/// The estimates at `at`, with intervals of `quantile` standard errors. Parameters outside `determined` are flat until
/// the caller says otherwise.
inline Fit make_fit(const Problem& problem, const Vector& at, const Determined& determined, double log_likelihood,
                    double quantile = normal_975) {
  const AnyTarget& target = problem.target();
  const Vector values = problem.values_at(at);
  Fit fit;
  fit.parameters = problem.named_at(at);
  fit.derived = target.derived(values);
  for (const auto& [name, value] : fit.parameters)
    fit.estimates.push_back({name, value, 0, value, value, Condition::fixed});
  for (std::size_t k = 0; k < problem.size(); ++k) {
    Estimate& estimate = fit.estimates[problem.free()[k]];
    estimate = undetermined_estimate(problem.parameter(k), estimate.value, Condition::flat);
  }
  const auto slope = [&](std::size_t k) { return slope_of(problem.parameter(k), values[problem.free()[k]]); };
  const auto rows = static_cast<Eigen::Index>(problem.size() <= most_standard_errors ? values.size() : 0);
  fit.covariance.setZero(rows, rows);
  for (std::size_t i = 0; i < determined.kept.size(); ++i) {
    const std::size_t k = determined.kept[i];
    Estimate& estimate = fit.estimates[problem.free()[k]];
    estimate = wald_estimate(problem.parameter(k), estimate.value, std::sqrt(determined.covariance(i, i)), quantile);
    for (std::size_t j = 0; j < determined.kept.size(); ++j) {
      const std::size_t l = determined.kept[j];
      fit.covariance.data()[problem.free()[k] * values.size() + problem.free()[l]] =
          slope(k) * slope(l) * determined.covariance(i, j);
    }
  }
  const auto count = static_cast<double>(problem.size());
  fit.log_likelihood = log_likelihood;
  fit.aic = 2 * count - 2 * log_likelihood;
  fit.bic = count * std::log(static_cast<double>(target.observations())) - 2 * log_likelihood;
  fit.criteria_comparable = !target.sees_future();
  return fit;
}

/// By the delta method. A quantity that moves with an undetermined parameter is undetermined too.
inline void add_derived_estimates(const Problem& problem, const Vector& at, const Determined& determined, Fit& fit) {
  // Each parameter costs two calls, which may each be a pass over the events. Of many, the last are the trigger's.
  constexpr std::size_t most_moved = 200;
  constexpr double step = 1e-5;
  std::vector<Vector> slopes(fit.derived.size(), Vector(determined.kept.size()));
  std::vector<bool> unknown(fit.derived.size());
  for (std::size_t k = problem.size() - std::min(most_moved, problem.size());
       k < problem.size() && !fit.derived.empty(); ++k) {
    Vector moved = at;
    moved[k] = at[k] + step;
    const Parameters up = problem.target().derived(problem.values_at(moved));
    moved[k] = at[k] - step;
    const Parameters down = problem.target().derived(problem.values_at(moved));
    const auto kept = std::find(determined.kept.begin(), determined.kept.end(), k);
    std::size_t d = 0;
    for (const auto& [name, value] : fit.derived) {
      const double slope = (up[name] - down[name]) / (2 * step);
      if (kept != determined.kept.end()) slopes[d][static_cast<std::size_t>(kept - determined.kept.begin())] = slope;
      const double size = problem.target().is_share(name) ? std::min(value, 1 - value) : std::abs(value);
      if (kept == determined.kept.end() && !(std::abs(slope) <= 1e-4 * size)) unknown[d] = true;
      ++d;
    }
  }
  const Parameters outside = problem.target().outside_errors(problem.values_at(at));
  for (const auto& [name, value] : fit.derived) {
    const std::size_t d = fit.derived_estimates.size();
    const double sd = std::hypot(std::sqrt(std::max(0.0, dot(slopes[d], determined.covariance.times(slopes[d])))),
                                 outside.contains(name) ? outside[name] : 0);
    fit.derived_estimates.push_back(
        derived_estimate(name, value, unknown[d] ? -impossible : sd, problem.target().is_share(name)));
  }
}

inline Fit conclude(Problem& problem, Search search, const Vector& start, std::string method) {
  Expansion& best = search.best;
  const bool cancelled = search.status == FitStatus::cancelled;
  if (best.curvature.size != problem.size() && problem.size() <= most_standard_errors && !cancelled) {
    if (Expansion full = problem.expand(best.at, 2); full.value > impossible) best = std::move(full);
  }
  const bool curved = best.curvature.size == problem.size();
  const std::vector<std::size_t> collapsed =
      search.status == FitStatus::collapsed ? problem.collapsed(best.at) : std::vector<std::size_t>{};
  const Determined determined = determine(problem, best.curvature);
  Fit fit = make_fit(problem, best.at, determined, best.value - problem.log_prior(best.at));
  add_derived_estimates(problem, best.at, determined, fit);
  if (!problem.penalties.empty() && curved) {
    const double saved = problem.penalties.shrinkage(best.curvature);
    fit.penalty_scales = problem.penalties.scales();
    fit.effective_parameters = static_cast<double>(problem.size()) - saved;
    fit.aic -= 2 * saved;
    fit.bic -= saved * std::log(static_cast<double>(problem.target().observations()));
  }
  if (!cancelled) fit.warnings = problem.target().warnings(problem.values_at(best.at));
  for (std::size_t k = 0; k < problem.size(); ++k) {
    Estimate& estimate = fit.estimates[problem.free()[k]];
    if (std::find(collapsed.begin(), collapsed.end(), k) != collapsed.end()) {
      estimate = {estimate.name, estimate.value,      -impossible, problem.parameter(k).least,
                  -impossible,   Condition::collapsed};
    } else if (estimate.condition == Condition::flat) {
      // Away from a maximum, or without a Hessian, only the standard error is unknown.
      estimate.condition =
          curved && search.status == FitStatus::converged ? classify(problem, best, start, k) : Condition::estimated;
    }
  }
  if (!curved && !cancelled)
    warn(fit.warnings, "no-standard-errors",
         {"standard errors are not computed for ", problem.size(), " free parameters"});
  fit.method = std::move(method);
  fit.status = search.status;
  fit.iterations = search.path.size() - 1;
  fit.path = std::move(search.path);
  fit.evaluations = problem.evaluations;
  warn_of_conditions(fit);
  return fit;
}

}  // namespace hawkes::detail
