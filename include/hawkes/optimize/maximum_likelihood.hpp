// Maximum likelihood and the posterior mode.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "hawkes/optimize/conclude.hpp"
#include "hawkes/optimize/lbfgs.hpp"

namespace hawkes {
namespace detail {

inline Search maximise(Problem& problem, const Vector& start, const FitOptions& options) {
  check_options(options);
  const bool second_order =
      options.optimizer == Optimizer::automatic ? problem.size() <= 100 : options.optimizer == Optimizer::newton;
  Expansion first = problem.expand(start, second_order ? 2 : 1);
  if (first.value == impossible) problem.refuse_start(start);
  return second_order ? newton(problem, std::move(first), options) : lbfgs(problem, std::move(first), options);
}

struct Ascent {
  Vector start;
  Search search;
};

/// Searches from the target's starting point and, while that collapses, from its others. If all do, the first stands.
inline Ascent ascend(const Problem& problem, const Parameters& given,
                     const std::function<Search(const Vector&)>& search_from) {
  Ascent first{problem.start(given), {}};
  first.search = search_from(first.start);
  if (first.search.status != FitStatus::collapsed) return first;
  const Parameters known = problem.known_of(given);
  for (const Parameters& other : problem.target().other_starting_points(known)) {
    Ascent next{problem.start(other.with(known)), {}};
    next.search = search_from(next.start);
    if (next.search.status != FitStatus::collapsed) return next;
  }
  return first;
}

/// What the user gave, completed from the target's pilot if it has one.
template <Target T>
Parameters pilot_start(const T& target, const Parameters& fixed, const Parameters& given) {
  if constexpr (requires { target.pilot(); }) {
    if (given.with(fixed).size() >= target.parameters().size()) return given;
    if (const auto pilot = target.pilot()) {
      const TargetRef part(*pilot);
      Problem problem(part, fixed, nullptr);
      const Vector start = problem.start(given);
      const Search search = maximise(problem, start, {.max_iterations = 30, .least_gain = 1e-2});
      const bool sound = search.status == FitStatus::converged &&
                         determine(problem, search.best.curvature).kept.size() == problem.size();
      return named_values(part.parameters(), problem.values_at(sound ? search.best.at : start)).with(given);
    }
  }
  return given;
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
  Ascent ascent = ascend(problem, pilot_start(target, options.fixed, options.start),
                         [&](const Vector& start) { return maximise(problem, start, options); });
  return conclude(problem, std::move(ascent.search), ascent.start, std::move(method));
}

}  // namespace detail

/// The local maximum that is uphill from the starting point, with standard errors from the observed information.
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
