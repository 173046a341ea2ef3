// The definitions behind optimize/maximum_likelihood.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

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

/// The values to hold while the penalties' share of the parameters is counted. There are none if all can be estimated.
/// Otherwise the fit must have fixed some, such as a smoother's scales, and so all that have no penalty are held.
inline Parameters held_beside_penalties(const AnyTarget& target, const Parameters& values) {
  try {
    target.check_estimable({});
    return {};
  } catch (const InvalidInput&) {
    std::vector<bool> penalised(target.parameters().size());
    for (const Penalty& penalty : target.penalties()) {
      for (const auto& form : penalty.forms) {
        for (const auto& [position, factor] : form) penalised[position] = true;
      }
    }
    Parameters held;
    for (std::size_t k = 0; k < penalised.size(); ++k) {
      if (const std::string& name = target.parameters()[k].name; !penalised[k]) held.set(name, values[name]);
    }
    return held;
  }
}

HAWKES_API Fit assess_target(const AnyTarget& target, const Parameters& values) {
  Fit fit = maximise_target(target, nullptr, {.fixed = values});
  auto count = static_cast<double>(values.size());
  if (!target.penalties().empty()) {
    Problem problem(target, held_beside_penalties(target, values), nullptr);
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
