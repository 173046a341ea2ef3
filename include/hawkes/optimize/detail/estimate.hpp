// From the maxima of a search to the Fit that a user gets.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/approximate_search.hpp"
#include "hawkes/optimize/detail/jumps.hpp"
#include "hawkes/optimize/detail/maxima.hpp"
#include "hawkes/optimize/detail/profile.hpp"

namespace hawkes::detail {

/// A derived quantity that follows one parameter alone, as a rate ratio does, takes that one's profile interval.
inline void carry_profiles(const Problem& problem, const Vector& at, Fit& fit) {
  const auto profiled = [](const Estimate& estimate) { return estimate.profiled; };
  if (fit.derived.empty() || std::none_of(fit.estimates.begin(), fit.estimates.end(), profiled)) return;
  const auto derived_at = [&](std::size_t k, double value) {
    Vector values = problem.values_at(at);
    values[k] = value;
    return problem.target().derived(values);
  };
  const Parameters outside = problem.target().outside_errors(problem.values_at(at));
  std::vector<std::vector<std::size_t>> causes(fit.derived.size());
  for (const std::size_t k : problem.free()) {
    const Parameters moved = derived_at(k, 1.001 * fit.estimates[k].value + 1e-9);
    for (std::size_t d = 0; d < causes.size(); ++d) {
      if (moved[fit.derived_estimates[d].name] != fit.derived_estimates[d].value) causes[d].push_back(k);
    }
  }
  for (std::size_t d = 0; d < causes.size(); ++d) {
    if (causes[d].size() != 1 ||
        (outside.contains(fit.derived_estimates[d].name) && outside[fit.derived_estimates[d].name] > 0))
      continue;
    const Estimate& cause = fit.estimates[causes[d][0]];
    if (!cause.profiled || !std::isfinite(cause.upper - cause.lower)) continue;
    Estimate& own = fit.derived_estimates[d];
    const double first = derived_at(causes[d][0], cause.lower)[own.name];
    const double second = derived_at(causes[d][0], cause.upper)[own.name];
    own.lower = std::min(first, second);
    own.upper = std::max(first, second);
  }
}

/// The fit at the first of the maxima, with the others as its rivals.
inline Fit conclude_maxima(Problem& problem, const List<Ascent>& maxima, const FitOptions& options,
                           std::string method) {
  Fit fit = conclude(problem, maxima[0].search, maxima[0].start, std::move(method));
  // A search that ended with a runaway parameter is not at a maximum yet.
  if (!fit.converged() || maxima[0].search.status == FitStatus::boundary) return fit;
  List<Expansion> tops{maxima[0].search.best};
  std::vector<std::string> names;
  for (std::size_t k = 0; k < problem.size(); ++k) names.push_back(problem.parameter(k).name);
  for (std::size_t m = 1; m < maxima.size(); ++m) {
    const Expansion& top = maxima[m].search.best;
    fit.rivals.push_back({problem.named_at(top.at), top.value - problem.log_prior(top.at)});
    const double behind = tops[0].value - top.value;
    const double discount = problem.target().rival_discount(problem.values_at(tops[0].at), problem.values_at(top.at));
    warn_of_rivals(fit.warnings, fit.rivals.back(), behind, discount, names);
    // The same model under other parameters does not widen an interval.
    if (std::isfinite(discount) || behind > 1e-3) tops.push_back(top);
  }
  add_profile_intervals(problem, tops, options, fit);
  carry_profiles(problem, tops[0].at, fit);
  fit.evaluations = problem.evaluations;
  return fit;
}

/// The whole of an estimator whose search is `find`.
inline Fit estimate_by(MaximaFinder find, Problem& problem, const FitOptions& options, const std::string& method) {
  // Ten times what far-field sums aim at. It could move an estimate from a million events by a standard error.
  constexpr double doubtful_error = 1e-3;
  Fit fit;
  const auto report = [&](Problem& solved, const List<Ascent>& maxima) {
    fit = conclude_maxima(solved, maxima, options, method);
    if (fit.status == FitStatus::cancelled) return;
    fit.sum_error = solved.target().sum_error(solved.values_at(maxima[0].search.best.at));
    if (!fit.converged()) return;
    if (&solved != &problem) {
      warn(fit.warnings, "approximate",
           {"exact sums would take too long, so the fit ends with ",
            fit.sum_error ? describe(*fit.sum_error) : "approximate ones", "; `summation=far-field` accepts that"},
           {{"summation", "exact"}});
    } else if (fit.sum_error && fit.sum_error->rms > doubtful_error) {
      warn(fit.warnings, "approximate",
           {"the fit ends with ", describe(*fit.sum_error), ", which is large, so check it on exact sums"},
           {{"summation", "exact"}});
    }
  };
  search_and_finish(find, problem, starts_for(problem, options), options, false, report);
  return fit;
}

/// `estimate(options)`, continued with each parameter that runs away to infinity held where the search left it.
inline Fit holding_runaways(const AnyTarget& target, FitOptions options,
                            const Function<Fit(const FitOptions&)>& estimate) {
  Fit fit = estimate(options);
  Parameters held;
  while (fit.converged()) {
    const std::size_t before = held.size();
    for (const std::string& name : target.runaway(ordered_values(target.parameters(), fit.parameters))) {
      if (!options.fixed.contains(name)) held.set(name, fit.parameters[name]);
    }
    if (held.size() == before) break;
    options.fixed = options.fixed.with(held);
    options.start = fit.parameters;
    options.also_search = false;
    options.max_iterations -= std::min(options.max_iterations, fit.iterations);
    const Fit first = std::exchange(fit, estimate(options));
    fit.path.insert(fit.path.begin(), first.path.begin(), first.path.end() - 1);
    fit.iterations += first.iterations;
    fit.evaluations += first.evaluations;
  }
  for (Estimate& each : fit.estimates) {
    if (!held.contains(each.name)) continue;
    const bool down = each.value < 0;
    const Parameter& parameter = target.parameters()[index_of(target.parameters(), each.name)];
    each = {each.name,   each.value,
            -impossible, constrain(parameter, impossible),
            -impossible, down ? Condition::lower_boundary : Condition::upper_boundary};
    fit.aic += 2;
    fit.bic += std::log(static_cast<double>(target.observations()));
    warn(
        fit.warnings, "boundary",
        {"the likelihood keeps rising as ", each.name, " runs to ", down ? "minus " : "", "infinity, so it is held at ",
         format_number(each.value, 3), "; the other estimates and their errors depend on that value"});
    if (fit.converged()) fit.status = FitStatus::boundary;
  }
  return fit;
}

/// The fixed values, and starting values for the parameters that those leave with no effect. Such a parameter is no
/// part of the model that was asked for, so it raises no doubt and is not counted.
inline Parameters with_unused(const AnyTarget& target, const FitOptions& options) {
  const std::vector<std::string> names = target.unused(options.fixed);
  if (names.empty()) return options.fixed;
  const Problem problem(target, options.fixed, nullptr);
  const Parameters start = problem.named_at(problem.starts(options.start)[0]);
  Parameters fixed = options.fixed;
  for (const std::string& name : names) fixed.set(name, start[name]);
  return fixed;
}

/// `across_jumps`, made again with any weights that the target finds negligible on their boundary.
inline Fit without_negligible(const AnyTarget& target, FitOptions options,
                              const Function<Fit(const FitOptions&)>& estimate) {
  options.fixed = with_unused(target, options);
  Fit fit = across_jumps(target, options, estimate);
  const Parameters zeros = fit.converged() ? target.negligible(fit.parameters, options.fixed) : Parameters{};
  const auto there = [&](const Parameters::Entry& zero) {
    return fit[zero.name].condition == Condition::lower_boundary;
  };
  if (std::all_of(zeros.begin(), zeros.end(), there)) return fit;
  const double gain = fit.log_likelihood;
  options.fixed = options.fixed.with(zeros);
  const Fit first = std::exchange(fit, across_jumps(target, options, estimate));
  // A trigger that is held at 0 is not tested, so the verdict of the free fit stands.
  for (const Warning& warning : first.warnings) {
    if (warning.code == "no-excitation" && !has_warning(fit.warnings, warning.code)) fit.warnings.push_back(warning);
  }
  for (Estimate& each : fit.estimates) {
    if (!zeros.contains(each.name)) continue;
    each = {each.name, 0, -impossible, 0, -impossible, Condition::lower_boundary};
    fit.aic += 2;
    fit.bic += std::log(static_cast<double>(target.observations()));
    warn(fit.warnings, "boundary",
         {each.name, " is put at 0: above it the search found only a trend over the window or the region, worth ",
          format_fixed(std::max(0.0, gain - fit.log_likelihood), 1), " in log-likelihood"});
  }
  if (fit.converged()) fit.status = FitStatus::boundary;
  return fit;
}

}  // namespace hawkes::detail
