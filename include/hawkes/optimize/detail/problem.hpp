// A target as a function of its free parameters in unconstrained form, with or without a prior.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/detail/penalties.hpp"
#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes::detail {

/// Free parameters. With more, a Hessian and its factor cost more than the steps that they save.
inline constexpr std::size_t most_for_newton = 100;

/// With a prior, the value is the log posterior density of the unconstrained parameters, Jacobian included.
/// The target's penalties are part of it with or without one.
class Problem final : public Objective {
 public:
  Problem(const AnyTarget& target, const Parameters& fixed, const Prior* prior)
      : target_(target),
        fixed_(matched(target.parameters(), fixed)),
        values_(target.parameters().size()),
        skip_(values_.size(), true) {
    check_subset(target.parameters(), fixed_);
    target.check_estimable(fixed_);
    const Parameters limits = target.collapse_limits();
    for (std::size_t k = 0; k < values_.size(); ++k) {
      const Parameter& parameter = target.parameters()[k];
      skip_[k] = fixed_.contains(parameter.name);
      if (skip_[k]) {
        values_[k] = fixed_[parameter.name];
        continue;
      }
      free_.push_back(k);
      limits_.push_back(limits.contains(parameter.name) ? unconstrain(parameter, limits[parameter.name]) : impossible);
    }
    penalties = {target.penalties(), target.parameters(), free_, values_};
    if (prior == nullptr) return;
    normals_ = normals_of(*prior, target);
    prior_ = *prior;
  }

  /// The same problem on an approximation of its target.
  Problem(const Problem& exact, const AnyTarget& approximation)
      : penalties(exact.penalties),
        target_(approximation),
        fixed_(exact.fixed_),
        values_(exact.values_),
        skip_(exact.skip_),
        free_(exact.free_),
        limits_(exact.limits_),
        normals_(exact.normals_),
        prior_(exact.prior_),
        gradient_checked_(exact.gradient_checked_) {}

  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;
  ~Problem() { target_.release(); }

  [[nodiscard]] const AnyTarget& target() const { return target_; }
  [[nodiscard]] const Parameters& fixed() const { return fixed_; }
  [[nodiscard]] std::size_t size() const { return free_.size(); }
  /// The target's position of each free parameter.
  [[nodiscard]] const std::vector<std::size_t>& free() const { return free_; }
  [[nodiscard]] const std::vector<bool>& skip() const { return skip_; }
  [[nodiscard]] const Parameter& parameter(std::size_t k) const { return target_.parameters()[free_[k]]; }
  [[nodiscard]] const std::vector<NormalPrior>& normals() const { return normals_; }
  [[nodiscard]] bool has_prior() const { return !normals_.empty(); }
  [[nodiscard]] bool below_limit(std::size_t k, double at) const { return at < limits_[k]; }
  [[nodiscard]] const Penalties* own_penalties() const override { return &penalties; }

  Penalties penalties;
  std::size_t evaluations = 0;  ///< Calls of the target, with or without derivatives.
  bool approximate = false;     ///< Whether the target has been seen to adapt itself to the search.

  /// All the target's values.
  [[nodiscard]] Vector values_at(std::span<const double> at) const { return variables().values_at(at); }

  /// The fixed values, and those of `start` that a search can start from.
  [[nodiscard]] Parameters known_of(const Parameters& start) const {
    const Parameters given = matched(target_.parameters(), start);
    check_subset(target_.parameters(), given);
    Parameters known = fixed_;
    std::size_t k = 0;
    for (const auto& [name, value] : given) {
      k = index_of(target_.parameters(), name, k);
      // A weight of 0, as an earlier fit may have left it, has no logarithm to start from.
      const bool usable = slope_of(target_.parameters()[k], value) != 0;
      if (usable && !known.contains(name)) known.set(name, value);
    }
    return known;
  }

  /// From what is given, and the target's own search for the rest.
  [[nodiscard]] std::vector<Vector> starts(const Parameters& given) const {
    const Parameters known = known_of(given);
    if (known.size() == values_.size()) return {position_of(known)};
    std::vector<Vector> points;
    for (const Parameters& found : target_.starting_points(known)) points.push_back(position_of(found.with(known)));
    return points;
  }

  /// Free parameters that are not given take their typical values.
  [[nodiscard]] Vector position_of(const Parameters& given) const {
    Vector at;
    for (std::size_t k = 0; k < size(); ++k) {
      at.push_back(unconstrain(parameter(k),
                               given.contains(parameter(k).name) ? given[parameter(k).name] : parameter(k).typical));
    }
    return at;
  }

  [[nodiscard]] Parameters named_at(const Vector& at) const {
    return named_values(target_.parameters(), values_at(at));
  }

  /// The free parameters that have gone where the target grows without bound.
  [[nodiscard]] std::vector<std::size_t> collapsed(const Vector& at) const {
    const std::vector<std::string> names = target_.collapsed(values_at(at));
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < size(); ++k) {
      if (below_limit(k, at[k]) || std::find(names.begin(), names.end(), parameter(k).name) != names.end())
        found.push_back(k);
    }
    return found;
  }

  /// Throws the reason that the objective is not finite at a starting point.
  [[noreturn]] void refuse_start(const Vector& at) const {
    const Vector values = values_at(at);
    const double value = target_.value(values);
    (void)target_.derivatives(values, {Order::hessian, true, skip_});
    fail<NumericalError>({std::isfinite(value) ? "the prior density is 0" : "the likelihood is 0 or undefined",
                          " at the starting point ", describe_values(target_.parameters(), values)});
  }

  Expansion expand(const Vector& at, int order) override {
    Expansion result{at, 0, Vector(order >= 1 ? size() : 0), Square(order >= 2 ? size() : 0)};
    const Vector values = values_at(at);
    if (!in_range(at)) return {at};
    add_prior(order, result);
    try {
      if (result.value > impossible) add_target(values, order, result);
    } catch (const NumericalError&) {
      return {at};
    }
    return std::isfinite(result.value) ? result : Expansion{at};
  }

  bool recentre(const Vector& at, bool closely) override {
    const bool changed = in_range(at) && target_.hold(values_at(at), closely);
    approximate = approximate || changed;
    return changed;
  }

  [[nodiscard]] bool escaped(const Vector& at) const override { return !collapsed(at).empty(); }

  [[nodiscard]] bool ran_away(const Vector& at) const override {
    const std::vector<std::string> names = target_.runaway(values_at(at));
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) { return !fixed_.contains(name); });
  }

  /// A logarithm has a natural unit, and a default prior gives one to any other parameter.
  [[nodiscard]] std::vector<std::size_t> unscaled() const override {
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < size(); ++k) {
      if (!is_logged(parameter(k))) found.push_back(k);
    }
    if (!found.empty() && !target_.default_prior().empty()) found.clear();
    return found;
  }

  [[nodiscard]] Vector units() const override {
    Vector all;
    std::vector<NormalPrior> prior;
    for (std::size_t k = 0; k < size(); ++k) {
      if (is_logged(parameter(k))) continue;
      if (all.empty()) all.assign(size(), 1), prior = target_.default_prior();
      if (free_[k] < prior.size()) all[k] = step_unit(prior[free_[k]]);
    }
    return all;
  }

  [[nodiscard]] bool in_order(const Vector& at) const override { return reordering(at).empty(); }
  /// As the target's, among all its parameters.
  [[nodiscard]] std::vector<std::size_t> reordering(const Vector& at) const {
    return target_.reordering(values_at(at), skip_);
  }

  [[nodiscard]] Vector reordered(const Vector& at, std::span<const std::size_t> from) const {
    Vector all(values_.size());
    for (std::size_t k = 0; k < size(); ++k) all[free_[k]] = at[k];
    Vector moved;
    for (const std::size_t k : free_) moved.push_back(all[from[k]]);
    return moved;
  }

  /// Adds derivatives in all of the target's unconstrained parameters.
  void add_free_part(const Derivatives& all, Expansion& sum) const {
    sum.value += all.value;
    for (std::size_t k = 0; k < size(); ++k) {
      sum.gradient[k] += all.gradient.data()[free_[k]];
      for (std::size_t l = 0; l < sum.curvature.size; ++l)
        sum.curvature(k, l) -= all.hessian.data()[free_[k] * values_.size() + free_[l]];
    }
  }

  [[nodiscard]] double log_prior(const Vector& at) const {
    Expansion sum{at, 0};
    add_prior(0, sum);
    return sum.value;
  }

 private:
  [[nodiscard]] FreeParameters variables() const { return {target_.parameters(), free_, values_}; }

  [[nodiscard]] bool in_range(const Vector& at) const {
    for (std::size_t k = 0; k < size(); ++k) {
      if (!std::isfinite(at[k]) || !std::isnormal(slope_of(parameter(k), constrain(parameter(k), at[k])))) return false;
    }
    return true;
  }

  void add_target(const Vector& values, int order, Expansion& sum) {
    if (order > 0) {
      if (const auto exact = target_.derivatives(values, {static_cast<Order>(order), true, skip_})) {
        ++evaluations;
        return add_free_part(*exact, sum);
      }
    }
    add_by_differences([this](const Vector& at) { return ++evaluations, target_.value(values_at(at)); }, order, sum);
  }

  void add_prior(int order, Expansion& sum) const {
    penalties.add(order, sum);
    if (!has_prior()) return;
    if (prior_.log_density() && !(order > 0 && add_by_gradient(prior_, variables(), order, gradient_checked_, sum))) {
      add_by_differences([this](const Vector& at) { return prior_.log_density()(named_at(at)); }, order, sum);
    }
    for (std::size_t k = 0; k < size(); ++k) {
      const NormalPrior& normal = normals_[free_[k]];
      const double precision = normal.sd > 0 ? 1 / (normal.sd * normal.sd) : 0;
      // A normal is a density of the unconstrained parameter already. Any other needs the Jacobian.
      const double jacobian = normal.sd == 0 && is_logged(parameter(k)) ? 1 : 0;
      const double offset = sum.at[k] - normal.mean;
      sum.value += jacobian * sum.at[k] - 0.5 * precision * offset * offset;
      if (order >= 1) sum.gradient[k] += jacobian - precision * offset;
      if (order >= 2) sum.curvature(k, k) += precision;
    }
  }

  const AnyTarget& target_;
  Parameters fixed_;
  Vector values_;
  std::vector<bool> skip_;
  std::vector<std::size_t> free_;
  Vector limits_;
  std::vector<NormalPrior> normals_;
  Prior prior_;
  mutable bool gradient_checked_ = false;
};

}  // namespace hawkes::detail
