// From the maxima of a search to the Fit that a user gets.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/optimize/detail/maxima.hpp"
#include "hawkes/optimize/detail/profile.hpp"

namespace hawkes::detail {

/// The fit at the first of the maxima, with the others as its rivals.
inline Fit conclude_maxima(Problem& problem, const std::vector<Ascent>& maxima, const FitOptions& options,
                           std::string method) {
  Fit fit = conclude(problem, maxima[0].search, maxima[0].start, std::move(method));
  if (!fit.converged()) return fit;
  std::vector<Expansion> tops{maxima[0].search.best};
  std::vector<std::string> names;
  for (std::size_t k = 0; k < problem.size(); ++k) names.push_back(problem.parameter(k).name);
  for (std::size_t m = 1; m < maxima.size(); ++m) {
    const Expansion& top = tops.emplace_back(maxima[m].search.best);
    fit.rivals.push_back({problem.named_at(top.at), top.value - problem.log_prior(top.at)});
    warn_of_rivals(fit.warnings, fit.rivals.back(), tops[0].value - top.value,
                   problem.target().rival_discount(problem.values_at(tops[0].at), problem.values_at(top.at)), names);
  }
  add_profile_intervals(problem, tops, options, fit);
  fit.evaluations = problem.evaluations;
  return fit;
}

/// `estimate(options)`, made again with any weights that the target finds negligible on their boundary.
inline Fit without_negligible(const AnyTarget& target, FitOptions options,
                              const std::function<Fit(const FitOptions&)>& estimate) {
  Fit fit = estimate(options);
  const Parameters zeros = fit.converged() ? target.negligible(fit.parameters, options.fixed) : Parameters{};
  const auto there = [&](const Parameters::Entry& zero) {
    return fit[zero.name].condition == Condition::lower_boundary;
  };
  if (std::all_of(zeros.begin(), zeros.end(), there)) return fit;
  const double gain = fit.log_likelihood;
  options.fixed = options.fixed.with(zeros);
  fit = estimate(options);
  for (Estimate& each : fit.estimates) {
    if (!zeros.contains(each.name)) continue;
    each = {each.name, 0, -impossible, 0, -impossible, Condition::lower_boundary};
    fit.aic += 2;
    fit.bic += std::log(static_cast<double>(target.observations()));
    warn(fit.warnings, "boundary",
         {each.name, " is put at 0: above it the search found only a trend over the window, worth ",
          format_fixed(std::max(0.0, gain - fit.log_likelihood), 1), " in log-likelihood"});
  }
  if (fit.converged()) fit.status = FitStatus::boundary;
  return fit;
}

}  // namespace hawkes::detail
