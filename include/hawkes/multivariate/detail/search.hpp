// The steps that the estimators for many types are made of.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/bounded_newton.hpp"
#include "hawkes/multivariate/fit.hpp"
#include "hawkes/optimize/detail/squarem.hpp"

namespace hawkes::detail {

class TypedSearch {
 public:
  TypedSearch(const TypedEngine& engine, const MultivariateFitOptions& options)
      : engine_(engine),
        options_(options),
        kernel_(engine.model().kernel_parameters()),
        linear_(engine.types() * engine.column_size()) {
    check_subset(kernel_, options.fixed);
    require_between("l1", options.l1, 0, 1e100);
    require_positive("least_gain", options.least_gain);
    if (engine.events().scored == 0) fail({"there is nothing to estimate from: no event lies in the window"});
    require_memory(40 * std::pow(static_cast<double>(engine.column_size()), 3),
                   {"the Hessian for ", engine.types(), " types"});
    for (std::size_t p = 0; p < kernel_.size(); ++p) {
      if (!options.fixed.contains(kernel_[p].name)) free_.push_back(p);
    }
  }

  TypedExpansion best;
  FitStatus status = FitStatus::iteration_limit;
  Vector path;
  std::size_t evaluations = 0;

  [[nodiscard]] const std::vector<std::size_t>& free_kernel() const { return free_; }

  /// Half of each type's events from its background and half from equal weights, with this time scale.
  [[nodiscard]] Vector guess(double time_scale) const {
    const TypedCatalogue& events = engine_.events();
    Vector values;
    for (const auto& own : events.members) {
      const double half = 0.5 * std::max(0.5, static_cast<double>(own.size()));
      values.push_back(half / events.duration);
      values.insert(values.end(), events.types(), half / static_cast<double>(events.size));
    }
    for (const Parameter& parameter : kernel_)
      values.push_back(parameter.unit == Unit::time   ? time_scale
                       : parameter.unit == Unit::rate ? 1 / time_scale
                                                      : parameter.typical);
    if (const auto cutoff = lag_family_of(engine_.model()).cutoff) values[linear_ + *cutoff] = events.mean_window() / 4;
    return with_fixed(std::move(values));
  }

  [[nodiscard]] Vector with_fixed(Vector values) const {
    for (const auto& [name, value] : options_.fixed) values[linear_ + index_of(kernel_, name)] = value;
    return values;
  }

  /// The penalised log-likelihood; `impossible` where it cannot be computed.
  [[nodiscard]] double objective(const TypedExpansion& at) const {
    double total = 0;
    for (std::size_t a = 0; a < linear_ && std::isfinite(at.value); ++a) total += is_weight(a) ? at.values[a] : 0;
    return std::isfinite(at.value) ? at.value - options_.l1 * total : impossible;
  }

  /// Between the trials of a search for a start, which has no iterations of its own.
  [[nodiscard]] bool may_go_on() const { return carry_on(options_.progress, {"finding a start", evaluations, 0}); }

  /// Without the Hessian, which is for EM.
  void begin(Vector values, int em_steps) {
    best = expand(std::move(values), true);
    if (objective(best) == impossible)
      fail<NumericalError>({"the likelihood is 0 or undefined at the starting point ",
                            describe_values(kernel_, Values(best.values).last(kernel_.size()))});
    for (int step = 0; step < em_steps; ++step) best = em_step(best);
    path = {objective(best)};
  }

  void run_newton() {
    best = expand(std::move(best.values), false);
    double radius = 1;
    while (may_continue("Newton")) {
      const ArrowModel model(engine_, best, options_.l1, free_);
      const double noise = noise_in(best.value);
      Step step = model.step(radius);
      // The model holds only near the present set of zero weights, so a long move of the kernel can look worse than
      // none.
      for (int tries = 0; step.gain < options_.least_gain && tries < 6; ++tries)
        step = model.step(radius / (4 << (2 * tries)));
      if (step.gain < options_.least_gain) return void(status = FitStatus::converged);
      TypedExpansion trial = expand(moved(best.values, step.move, 1), false);
      for (int tries = 1; objective(trial) + noise < objective(best) + 1e-4 * step.gain * std::pow(0.25, tries);
           ++tries) {
        if (tries == 30) return void(status = step.gain < 100 * noise ? FitStatus::converged : FitStatus::stalled);
        if (tries <= 4)
          step = model.step(radius =
                                std::max(1e-3, std::min(radius, max_norm(Values(step.move).last(kernel_.size()))) / 2));
        trial = expand(moved(best.values, step.move, std::pow(0.5, tries)), false);
      }
      if (objective(trial) - objective(best) > 0.5 * step.gain) radius = std::min(2 * radius, 1.5);
      best = std::move(trial);
      path.push_back(objective(best));
    }
  }

  /// EM can crawl while far from the top, so the observed information decides when it has arrived.
  void run_em() {
    Steps steps{*this};
    for (std::size_t next_check = 0; may_continue("EM");) {
      const double before = objective(best);
      best = squarem_.advance(steps, best);
      path.push_back(objective(best));
      const double gain = path.back() - before;
      if (gain > options_.least_gain || (gain > 0 && path.size() < next_check)) continue;
      next_check = path.size() + 10;
      const TypedExpansion full = expand(best.values, false);
      const double left = ArrowModel(engine_, full, options_.l1, free_).step(1).gain;
      const bool arrived = left < 100 * (options_.least_gain + noise_in(best.value));
      if (arrived || gain <= 0) return void(status = arrived ? FitStatus::converged : FitStatus::stalled);
    }
  }

 private:
  /// For Squarem, in the logarithms of the values that are positive.
  struct Steps {
    TypedSearch& search;

    TypedExpansion step(const TypedExpansion& from) { return search.em_step(from); }
    [[nodiscard]] double objective(const TypedExpansion& at) const { return search.objective(at); }

    static Vector difference(const TypedExpansion& to, const TypedExpansion& from) {
      Vector moves;
      for (std::size_t a = 0; a < to.values.size(); ++a)
        moves.push_back(to.values[a] > 0 && from.values[a] > 0 ? std::log(to.values[a] / from.values[a]) : 0);
      return moves;
    }

    /// A weight that explains nothing has no say.
    [[nodiscard]] Vector importance(const TypedExpansion& at) const {
      Vector counts(at.values.size(), 1);
      for (std::size_t a = 0; a < search.linear_; ++a)
        counts[a] = at.values[a] * at.exposures[a % search.engine_.column_size()];
      return counts;
    }

    /// Each by a factor of e³ at most.
    TypedExpansion moved(const TypedExpansion& from, const Vector& move) {
      Vector values = from.values;
      for (std::size_t a = 0; a < values.size(); ++a) values[a] *= std::exp(std::clamp(move[a], -3.0, 3.0));
      return search.expand(std::move(values), true);
    }
  };

  [[nodiscard]] bool is_weight(std::size_t a) const { return a % engine_.column_size() != 0; }

  [[nodiscard]] bool has_spike() const {
    const LagFamily& family = lag_family_of(engine_.model());
    return std::any_of(free_.begin(), free_.end(), [&](std::size_t p) { return family.is_shape(p); }) &&
           engine_.has_spike(best.values);
  }

  bool may_continue(std::string_view stage) {
    if (has_spike()) status = FitStatus::collapsed;
    if (!carry_on(options_.progress, {stage, path.size() - 1, 0})) status = FitStatus::cancelled;
    return status == FitStatus::iteration_limit && path.size() <= options_.max_iterations;
  }

  TypedExpansion expand(Vector values, bool kernel_only) {
    ++evaluations;
    for (std::size_t p = 0; p < kernel_.size(); ++p) {
      if (!(std::abs(unconstrain(kernel_[p], values[linear_ + p])) < 200) && !options_.fixed.contains(kernel_[p].name))
        return {std::move(values), impossible};
    }
    return engine_.expand(std::move(values), 2, kernel_only);
  }

  [[nodiscard]] Vector moved(Vector values, const Vector& move, double length) const {
    for (std::size_t a = 0; a < linear_; ++a) values[a] = std::max(0.0, values[a] + length * move[a]);
    for (const std::size_t p : free_)
      values[linear_ + p] =
          constrain(kernel_[p], unconstrain(kernel_[p], values[linear_ + p]) + length * move[linear_ + p]);
    return values;
  }

  /// Liu and Rubin's ECME: each weight becomes its expected count over its exposure, and the kernel takes a Newton step
  /// on the likelihood itself, shortened if need be until that does not fall.
  TypedExpansion em_step(const TypedExpansion& from) {
    const std::size_t column = engine_.column_size();
    Vector values = from.values;
    Vector slope(free_.size());
    Square curvature(free_.size());
    for (std::size_t k = 0; k < engine_.types(); ++k) {
      const TargetShare& share = from.shares[k];
      for (std::size_t a = 0; a < column; ++a) {
        const double cost = from.exposures[a] + (a > 0 ? options_.l1 : 0);
        double& value = values[k * column + a];
        const double count = value * (share.gradient[a] + from.exposures[a]);
        value = cost > 0 ? std::max(count, 1e-15) / cost : 0;  // just short of 0, from which there is no way back
      }
      for (std::size_t a = 0; a < free_.size(); ++a) {
        slope[a] += share.gradient[column + free_[a]];
        for (std::size_t b = 0; b < free_.size(); ++b) curvature(a, b) += share.curvature(free_[a], free_[b]);
      }
    }
    Vector move(values.size());
    const Step step = trusted_step(curvature, slope, 0.7);
    for (std::size_t a = 0; a < free_.size(); ++a) move[linear_ + free_[a]] = step.move[a];
    for (const double length : {1.0, 0.25, 0.0}) {
      TypedExpansion next = expand(moved(values, move, length), true);
      if (objective(next) >= objective(from)) return next;
    }
    return from;
  }

  const TypedEngine& engine_;
  const MultivariateFitOptions& options_;
  const std::vector<Parameter>& kernel_;
  std::size_t linear_;  ///< The number of backgrounds and weights.
  std::vector<std::size_t> free_;
  Squarem squarem_;
};

}  // namespace hawkes::detail
