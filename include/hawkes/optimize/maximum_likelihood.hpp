// Maximum likelihood and the posterior mode.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/optimize/maxima.hpp"
#include "hawkes/optimize/profile.hpp"

namespace hawkes {
namespace detail {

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
template <Target T>
Fit without_negligible(const T& target, FitOptions options, const std::function<Fit(const FitOptions&)>& estimate) {
  Fit fit = estimate(options);
  if constexpr (requires { target.negligible(fit.parameters, options.fixed); }) {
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
      fit.bic += std::log(static_cast<double>(TargetRef(target).observations()));
      warn(fit.warnings, "boundary",
           {each.name, " is put at 0: above it the search found only a trend over the window, worth ",
            format_fixed(std::max(0.0, gain - fit.log_likelihood), 1), " in log-likelihood"});
    }
    if (fit.converged()) fit.status = FitStatus::boundary;
  }
  return fit;
}

template <Target T>
Fit maximise_target(const T& target, const Prior* prior, const FitOptions& options, std::string method) {
  const TargetRef erased(target);
  Problem problem(erased, options.fixed, prior);
  return conclude_maxima(problem, find_maxima(problem, starts_for(target, problem, options), options), options,
                         std::move(method));
}

}  // namespace detail

/// The best of the maxima that are uphill from the target's starting points, or from the one that the options give,
/// with standard errors from the observed information.
template <Target T>
Fit maximum_likelihood(const T& target, const FitOptions& options = {}) {
  return detail::without_negligible(target, options, [&](const FitOptions& chosen) {
    return detail::maximise_target(target, nullptr, chosen, "maximum likelihood");
  });
}

/// The mode of the posterior density of the unconstrained parameters, which does not depend on their units. Standard
/// errors are those of the normal approximation there.
template <Target T>
Fit posterior_mode(const T& target, const Prior& prior = {}, const FitOptions& options = {}) {
  return detail::maximise_target(target, &prior, options, "posterior mode");
}

}  // namespace hawkes
