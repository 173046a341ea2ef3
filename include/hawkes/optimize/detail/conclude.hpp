// From the end of a search to a Fit: what was determined, how well, and what was not.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "hawkes/optimize/detail/newton.hpp"
#include "hawkes/optimize/detail/problem.hpp"

namespace hawkes::detail {

/// Above this many free parameters the Hessian is not formed.
inline constexpr std::size_t most_standard_errors = 2000;

/// The normal distribution's 97.5% quantile.
inline constexpr double normal_975 = 1.959963984540054;

/// The free parameters that the curvature determines, and the covariance of their unconstrained forms given the others.
struct Determined {
  std::vector<std::size_t> kept;
  Square covariance = Square();
};

/// A parameter is not determined if its own standard error spans a factor of e^10, or if it is part of a direction with
/// no curvature.
inline Determined determine(const Problem& problem, const Square& curvature) {
  Determined result;
  for (std::size_t k = 0; k < curvature.size; ++k) {
    if (curvature(k, k) > (is_logged(problem.parameter(k)) ? 1e-4 : 0)) result.kept.push_back(k);
  }
  while (!result.kept.empty()) {
    const Square part = curvature.part(result.kept);
    auto factor = Cholesky::of(part);
    const bool definite = factor.has_value();
    for (double shift = 1e-8; !factor; shift *= 4) factor = Cholesky::of(part, shift);
    result.covariance = factor->inverse();
    double worst = 0;
    for (std::size_t k = 0; k < part.size; ++k) worst = std::max(worst, result.covariance(k, k));
    std::vector<std::size_t> better;
    for (std::size_t k = 0; k < part.size; ++k) {
      const double variance = result.covariance(k, k);
      const double limit = is_logged(problem.parameter(result.kept[k])) ? 100 : 1e10 / part(k, k);
      if (definite ? variance < limit : variance < 0.1 * worst) better.push_back(result.kept[k]);
    }
    if (better.size() == part.size) break;
    result.kept = better;
  }
  return result;
}

/// Tells a boundary from a flat direction by moving one parameter each way, and back to where the search began.
inline Condition classify(Problem& problem, const Expansion& best, const Vector& start, std::size_t k) {
  const double travelled = best.at[k] - start[k];
  const auto matters = [&](double move) {
    Vector at = best.at;
    at[k] += move;
    return problem.value(at) < best.value - 1e-3;
  };
  // Many empty cells would otherwise cost three evaluations each.
  const bool vanishing = problem.parameter(k).domain == Domain::non_negative && best.gradient[k] < 0 &&
                         std::abs(best.curvature(k, k) + best.gradient[k]) < -0.1 * best.gradient[k];
  if (vanishing) return Condition::lower_boundary;
  const bool up = matters(5);
  const bool down = matters(-5);
  if (up != down) return up ? Condition::lower_boundary : Condition::upper_boundary;
  if (std::abs(travelled) > 5 && (up || matters(-travelled)))
    return travelled < 0 ? Condition::lower_boundary : Condition::upper_boundary;
  return Condition::flat;
}

inline void warn_of_conditions(Fit& fit) {
  const auto report = [&](Condition condition, FitStatus status, const char* code, const char* before,
                          const char* after) {
    std::vector<std::string> names;
    for (const Estimate& estimate : fit.estimates) {
      if (estimate.condition == condition) names.push_back(estimate.name);
    }
    if (names.empty()) return;
    warn(fit.warnings, code, {before, join_some(names), after});
    if (fit.status == FitStatus::converged) fit.status = status;
  };
  report(Condition::collapsed, FitStatus::collapsed, "collapse", "the search collapsed: ", collapse_note);
  report(Condition::lower_boundary, FitStatus::boundary, "boundary", "the maximum is on the lower boundary of ", "");
  report(Condition::upper_boundary, FitStatus::boundary, "boundary", "the likelihood keeps rising towards infinity in ",
         "");
  report(Condition::flat, FitStatus::flat, "flat", "the likelihood is flat in ", ", which the data does not determine");
  warn_if_unfinished(fit.warnings, fit.status, fit.iterations);
}

/// The estimates at `at`, with intervals of `quantile` standard errors. Parameters outside `determined` are flat until
/// the caller says otherwise.
inline Fit make_fit(const Problem& problem, const Vector& at, const Determined& determined, double log_likelihood,
                    double quantile = normal_975) {
  constexpr double unbounded = -impossible;
  const AnyTarget& target = problem.target();
  const Vector values = problem.values_at(at);
  Fit fit;
  fit.parameters = problem.named_at(at);
  fit.derived = target.derived(values);
  for (const auto& [name, value] : fit.parameters)
    fit.estimates.push_back({name, value, 0, value, value, Condition::fixed});
  for (std::size_t k = 0; k < problem.size(); ++k) {
    Estimate& estimate = fit.estimates[problem.free()[k]];
    estimate = {estimate.name, estimate.value, unbounded, constrain(problem.parameter(k), impossible),
                unbounded,     Condition::flat};
  }
  const auto slope = [&](std::size_t k) { return slope_of(problem.parameter(k), values[problem.free()[k]]); };
  const auto rows = static_cast<Eigen::Index>(problem.size() <= most_standard_errors ? values.size() : 0);
  fit.covariance.setZero(rows, rows);
  for (std::size_t i = 0; i < determined.kept.size(); ++i) {
    const std::size_t k = determined.kept[i];
    const double sd = std::sqrt(determined.covariance(i, i));
    Estimate& estimate = fit.estimates[problem.free()[k]];
    estimate = {estimate.name,
                estimate.value,
                slope(k) * sd,
                constrain(problem.parameter(k), at[k] - quantile * sd),
                constrain(problem.parameter(k), at[k] + quantile * sd),
                Condition::estimated};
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

/// By the delta method, with an interval that is symmetric in the logit of a share, and in the logarithm of anything
/// else that is positive. A quantity that moves with an undetermined parameter is undetermined too.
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
    const bool share = problem.target().is_share(name);
    Estimate& estimate =
        fit.derived_estimates.emplace_back(Estimate{name, value, sd, value - normal_975 * sd, value + normal_975 * sd});
    if (unknown[d] || !std::isfinite(sd)) {
      estimate = {name, value, -impossible, value >= 0 ? 0 : impossible, share ? 1 : -impossible, Condition::flat};
    } else if (value > 0 && (!share || value < 1)) {
      const double odds = share ? value / (1 - value) : value;
      const double factor = std::exp(normal_975 * sd / (share ? value * (1 - value) : value));
      estimate.lower = share ? 1 / (1 + factor / odds) : odds / factor;
      estimate.upper = share ? 1 / (1 + 1 / (factor * odds)) : odds * factor;
    }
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
  Determined determined = determine(problem, best.curvature);
  if (determined.kept.empty()) determined.covariance = Square();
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
