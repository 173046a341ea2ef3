// The definitions behind optimize/unconstrained.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/optimize/detail/problem.hpp"
#include "hawkes/optimize/unconstrained.hpp"

namespace hawkes {

struct UnconstrainedObjective::State {
  State(std::shared_ptr<const detail::AnyTarget> erased, const ObjectiveOptions& options)
      : target(std::move(erased)),
        problem(*target, options.fixed, options.prior ? &*options.prior : nullptr),
        sign(options.negated ? -1 : 1) {
    std::vector<Penalty> penalties = target->penalties();
    for (const Parameters::Entry& given : options.penalty_scales) {
      if (std::none_of(penalties.begin(), penalties.end(), [&](const Penalty& p) { return p.name == given.name; }))
        detail::fail({"the target has no penalty named ", detail::in_quotes(given.name)});
    }
    for (Penalty& penalty : penalties) {
      if (options.penalty_scales.contains(penalty.name)) penalty.scale = options.penalty_scales[penalty.name];
      penalty.freedom = -detail::impossible;
    }
    problem.penalties = {penalties, target->parameters(), problem.free(),
                         problem.values_at(detail::Vector(problem.size()))};
  }

  void check_length(const char* what, std::size_t length, std::size_t wanted) const {
    if (length != wanted)
      detail::fail({"the objective has ", problem.size(), " variables, so ", what, " needs ", wanted,
                    " entries, but it has ", length});
  }

  std::shared_ptr<const detail::AnyTarget> target;
  detail::Problem problem;
  double sign;
};

HAWKES_API std::shared_ptr<UnconstrainedObjective::State> UnconstrainedObjective::make_state(
    std::shared_ptr<const detail::AnyTarget> target, const ObjectiveOptions& options) {
  return std::make_shared<State>(std::move(target), options);
}

HAWKES_API std::size_t UnconstrainedObjective::size() const { return state_->problem.size(); }

HAWKES_API std::vector<std::string> UnconstrainedObjective::names() const {
  std::vector<std::string> found;
  for (std::size_t k = 0; k < size(); ++k) found.push_back(state_->problem.parameter(k).name);
  return found;
}

HAWKES_API double UnconstrainedObjective::operator()(std::span<const double> point, std::span<double> gradient,
                                                     std::span<double> hessian) const {
  const std::size_t count = size();
  state_->check_length("a point", point.size(), count);
  if (!gradient.empty()) state_->check_length("a gradient", gradient.size(), count);
  if (!hessian.empty()) state_->check_length("a Hessian", hessian.size(), count * count);
  const int order = !hessian.empty() ? 2 : !gradient.empty() ? 1 : 0;
  const detail::Expansion found = state_->problem.expand({point.begin(), point.end()}, order);
  const bool possible = found.value > detail::impossible;
  for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] = possible ? state_->sign * found.gradient[k] : 0;
  for (std::size_t k = 0; k < hessian.size(); ++k)
    hessian[k] = possible ? -state_->sign * found.curvature(k / count, k % count) : 0;
  return state_->sign * found.value;
}

HAWKES_API Parameters UnconstrainedObjective::to_parameters(std::span<const double> point) const {
  state_->check_length("a point", point.size(), size());
  const detail::Vector values = state_->problem.values_at(point);
  detail::check_values(state_->target->parameters(), values);
  return detail::named_values(state_->target->parameters(), values);
}

HAWKES_API std::vector<double> UnconstrainedObjective::to_point(const Parameters& values) const {
  const detail::Problem& problem = state_->problem;
  const std::vector<Parameter>& all = state_->target->parameters();
  const detail::Vector ordered = detail::ordered_values(all, detail::matched(all, values).with(problem.fixed()));
  std::vector<double> point;
  for (const std::size_t k : problem.free()) {
    if (!std::isfinite(point.emplace_back(detail::unconstrain(all[k], ordered[k]))))
      detail::fail({all[k].name, " is ", ordered[k], ", on the boundary of its domain; fix it there, or move it"});
  }
  return point;
}

HAWKES_API std::vector<std::vector<double>> UnconstrainedObjective::starting_points(const Parameters& given) const {
  return state_->problem.starts(given);
}

}  // namespace hawkes
