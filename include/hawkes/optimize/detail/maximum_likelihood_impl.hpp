// The definitions behind optimize/maximum_likelihood.hpp.
#pragma once

#include <cmath>
#include <string>

#include "hawkes/optimize/detail/estimate.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes::detail {

HAWKES_API Fit maximise_target(const AnyTarget& target, const Prior* prior, const FitOptions& options) {
  const auto climb = [&](const FitOptions& chosen) {
    Problem problem(target, chosen.fixed, prior);
    return estimate_by(maxima_by_newton, problem, chosen,
                       prior != nullptr            ? "posterior mode"
                       : problem.penalties.empty() ? "maximum likelihood"
                                                   : "penalised likelihood");
  };
  const auto estimate = [&](const FitOptions& chosen) { return holding_runaways(target, chosen, climb); };
  return prior != nullptr ? across_jumps(target, options, estimate) : without_negligible(target, options, estimate);
}

HAWKES_API Fit assess_target(const AnyTarget& target, const Parameters& values) {
  Fit fit = maximise_target(target, nullptr, {.fixed = values});
  auto count = static_cast<double>(values.size());
  if (!target.penalties().empty()) {
    Problem problem(target, {}, nullptr);
    Expansion top = problem.expand(problem.starts(values)[0], 2);
    for (int turn = 0; turn < 30 && top.value > impossible && problem.penalties.learn(top) > 0.03;) ++turn;
    if (top.value > impossible) fit.effective_parameters = count -= problem.penalties.shrinkage(top.curvature);
    fit.penalty_scales = problem.penalties.scales();
  }
  fit.method = std::string("the saved model");  // GCC 12 warns falsely of assigning a literal
  fit.aic += 2 * count;
  fit.bic += count * std::log(static_cast<double>(target.observations()));
  return fit;
}

}  // namespace hawkes::detail
