// The steps that the estimators for many types are made of.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/linear/limits.hpp"
#include "hawkes/estimation/detail/search/squarem.hpp"
#include "hawkes/multivariate/detail/arrow_steps.hpp"
#include "hawkes/multivariate/fit.hpp"

namespace hawkes::detail {

class TypedSearch : public SearchOf<TypedExpansion> {
 public:
  /// The fixed values of `options` have been through `checked_by_name`.
  TypedSearch(const TypedEngine& engine, const MultivariateFitOptions& options)
      : engine_(engine),
        layout_(engine.layout()),
        options_(options),
        border_(parameters_in(engine.recipe(), layout_, true)),
        fixed_(engine.recipe(), layout_, options.fixed) {
    require_between("l1", options.l1, 0, 1e100);
    require_positive("least_gain", options.least_gain);
    if (engine.events().scored == 0) fail({"there is nothing to estimate from: no event lies in the window"});
    double entries = std::pow(static_cast<double>(border_.size()), 2);
    for (std::size_t k = 0; k < layout_.types(); ++k) entries += std::pow(static_cast<double>(layout_.own_size(k)), 2);
    require_memory(40 * entries, {"with no penalty to keep it sparse, such as `l1=auto`, the Hessian for ",
                                  layout_.pairs(), " pairs of types"});
    if (engine.recipe().linear.spatial) limits_ = collapse_limits(engine.data().pooled());
  }

  std::size_t evaluations = 0;

  [[nodiscard]] const FixedValues& fixed() const { return fixed_; }
  /// The positions in the border that are not fixed.
  [[nodiscard]] const Positions& free() const { return fixed_.free_border(); }
  [[nodiscard]] bool kernel_is_free() const { return !free().empty() && free().back() >= layout_.first_kernel; }

  /// Half of each type's events from its background and half from equal weights, with this time scale.
  [[nodiscard]] Vector guess(double time_scale) const {
    const TypedData& data = engine_.data();
    Vector values(layout_.size());
    for (std::size_t a = 0; a < layout_.size(); ++a) {
      if (layout_.slots[a].linear()) continue;
      const Parameter& parameter = described(a);
      values[a] = parameter.unit == Unit::time   ? time_scale
                  : parameter.unit == Unit::rate ? 1 / time_scale
                                                 : parameter.typical;
    }
    for (std::size_t s = 0; s < layout_.terms && !data.recipe.flexible(); ++s) {
      if (const auto cutoff = data.recipe.family(s).cutoff)
        values[layout_.first_kernel + data.recipe.terms[s][*cutoff]] = data.events.mean_window() / 4;
    }
    for (std::size_t k = 0; k < layout_.types(); ++k) {
      const double half = 0.5 * std::max(0.5, static_cast<double>(data.events.members[k].size()));
      const auto& shaped = data.types[k].background;
      const double exposure =
          shaped ? shaped->state(0, data.recipe.background_values(layout_.background_of(values, k))).unit_mass()
                 : data.events.duration;
      values[layout_.level(k)] += half / exposure / static_cast<double>(layout_.tied_backgrounds ? layout_.types() : 1);
      double sources = 0;
      for (const TypedLayout::Pair& pair : layout_.columns[k])
        sources += static_cast<double>(data.types[pair.source].sources.size);
      for (std::size_t n = 0; n < layout_.columns[k].size() * layout_.terms; ++n) {
        const std::size_t a = layout_.weight(k, n / layout_.terms) + n % layout_.terms;
        const double share =
            engine_.roughness ? engine_.roughness->common[n % layout_.terms] : 1 / static_cast<double>(layout_.terms);
        values[a] += share * half / std::max(half, sources) / layout_.slots[a].number;
      }
    }
    return with_fixed(std::move(values));
  }

  [[nodiscard]] Vector with_fixed(Vector values) const { return fixed_.applied_to(std::move(values)); }

  /// The penalised log-likelihood; `impossible` where it cannot be computed.
  [[nodiscard]] double objective(const TypedExpansion& at) const {
    if (!std::isfinite(at.value)) return impossible;
    double total = at.value - at.roughness;
    for (std::size_t a = 0; a < layout_.size() && options_.l1 > 0; ++a)
      total -= cost_of(layout_.slots[a], options_.l1) * at.values[a];
    return total;
  }

  /// The kernel's parameters that have gone where the likelihood only grows.
  [[nodiscard]] std::vector<std::string> collapsed(Values values) const {
    std::vector<std::string> names = engine_.spiked(values);
    for (const auto& [name, limit] : limits_) {
      if (values[layout_.border() + index_of(border_, name)] < limit) names.push_back(name);
    }
    std::erase_if(names, [&](const std::string& name) { return options_.fixed.contains(name); });
    return names;
  }

  TypedExpansion expand(Vector values, bool border_only) {
    ++evaluations;
    const std::vector<bool> silenced = engine_.silenced_weights();
    for (std::size_t a = 0; a < silenced.size(); ++a) values[a] = silenced[a] ? 0 : values[a];
    for (const std::size_t a : free()) {
      if (!layout_.slots[a].linear() && !(std::abs(unconstrain(described(a), values[a])) < 200 * unit(a)))
        return {std::move(values), impossible};
    }
    try {
      TypedExpansion result = engine_.expand(values, {2, kernel_is_free(), border_only, !border_only});
      hold_rare_shapes(result);
      hold_weights(silenced, result);
      return result;
    } catch (const NumericalError&) {
      return {std::move(values), impossible};  // a shape too sharp to integrate
    }
  }

  /// Between the trials of a search for a start, which has no iterations of its own.
  [[nodiscard]] bool may_go_on() const { return carry_on(options_.progress, {"finding a start", evaluations, 0}); }

  /// Steps of EM need only the border's curvature, and know of no roughness.
  void begin(Vector values, int em_steps) {
    if (engine_.roughness) em_steps = 0;
    status = FitStatus::iteration_limit;
    whole_curvature_ = em_steps == 0;
    best = expand(std::move(values), !whole_curvature_);
    if (objective(best) == impossible)
      fail<NumericalError>({"the likelihood is 0 or undefined at the starting point ",
                            describe_values(border_, Values(best.values).subspan(layout_.border())), note_on_zeros()});
    for (int step = 0; step < em_steps; ++step) best = em_step(best);
    path = {objective(best)};
  }

  void run_newton() {
    if (!whole_curvature_) best = expand(std::move(best.values), false);
    ArrowSteps<TypedSearch> steps(*this, engine_, options_.l1, options_.least_gain);
    climb_in_trust_region<TypedExpansion>(steps, *this, options_.least_gain, [&] { return may_continue("Newton"); });
  }

  void run_em() {
    if (whole_curvature_) best = expand(std::move(best.values), true);
    const auto gain_left = [&](double /*last_gain*/) {
      const TypedExpansion full = expand(best.values, false);
      return ArrowModel(engine_, full, options_.l1, fixed_).step(1).gain;
    };
    Steps steps{*this};
    const EmStoppingRule rule{options_.least_gain, 10, 100 * (options_.least_gain + noise_in(best.value)), gain_left};
    climb_by_em<TypedExpansion>(steps, *this, rule, [&] { return may_continue("EM"); });
  }

  /// Hands over the result of a run. `begin` then starts another.
  SearchOf<TypedExpansion> release() { return {std::move(best), status, std::move(path)}; }

  /// The values after a part of a move. Levels and weights move as they are, and the rest in unconstrained form.
  [[nodiscard]] Vector moved(Vector values, const Vector& move, double length) const {
    for (std::size_t a = 0; a < values.size(); ++a) {
      if (move[a] == 0) continue;
      values[a] = layout_.slots[a].linear()
                      ? std::max(0.0, values[a] + length * move[a])
                      : constrain(described(a), unconstrain(described(a), values[a]) + length * move[a]);
    }
    return values;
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
      for (std::size_t a = 0; a < counts.size(); ++a) {
        if (search.layout_.slots[a].linear()) counts[a] = at.values[a] * at.exposures[a];
      }
      return counts;
    }

    /// Each by a factor of e³ at most.
    TypedExpansion moved(const TypedExpansion& from, const Vector& move) {
      Vector values = from.values;
      for (std::size_t a = 0; a < values.size(); ++a) values[a] *= std::exp(std::clamp(move[a], -3.0, 3.0));
      return search.expand(std::move(values), true);
    }
  };

  /// An event that comes before all of its sources needs a background.
  [[nodiscard]] std::string note_on_zeros() const {
    std::vector<std::string> names;
    for (const auto& [name, value] : options_.fixed) {
      if (value == 0 && name.starts_with("background_rate")) names.push_back(name + " fixed at 0");
    }
    return names.empty() ? "" : concat({", with ", join_some(names)});
  }

  /// For a shape or a kernel's parameter.
  [[nodiscard]] const Parameter& described(std::size_t a) const {
    const TypedLayout::Slot& slot = layout_.slots[a];
    return (slot.role == TypedLayout::Role::shape ? engine_.recipe().shapes : engine_.recipe().kernel)[slot.number];
  }

  /// An ordinary move in the unconstrained form of a shape or a kernel's parameter.
  [[nodiscard]] double unit(std::size_t a) const {
    const TypedLayout::Slot& slot = layout_.slots[a];
    return slot.role == TypedLayout::Role::shape ? engine_.recipe().shape_units[slot.number]
                                                 : engine_.data().kernel_unit(slot.number);
  }

  /// With no slope and no curvature, a variable stays where it is.
  static void hold(TargetShare& share, std::size_t variable) {
    share.gradient[variable] = 0;
    for (std::size_t b = 0; b < share.curvature.size && share.curvature.size == share.gradient.size(); ++b)
      share.curvature(variable, b) = share.curvature(b, variable) = 0;
  }

  void hold_rare_shapes(TypedExpansion& at) const {
    for (std::size_t k = 0; k < layout_.types(); ++k) {
      for (std::size_t a = 1; a < layout_.background && engine_.data().is_rare(k); ++a) hold(at.shares[k], a);
    }
  }

  void hold_weights(const std::vector<bool>& silenced, TypedExpansion& at) const {
    for (std::size_t k = 0; k < layout_.types() && !silenced.empty(); ++k) {
      TargetShare& share = at.shares[k];
      const std::size_t own = layout_.own_size(k);
      for (std::size_t n = 0; n < share.gradient.size(); ++n) {
        const std::size_t a = n < own ? layout_.first[k] + n : share.shared[n - own];
        if (silenced[a]) hold(share, n), at.gradient[a] = 0;
      }
    }
  }

  bool may_continue(std::string_view stage) {
    if (!collapsed(best.values).empty()) status = FitStatus::collapsed;
    return may_iterate(options_.max_iterations, options_.progress, stage);
  }

  /// Liu and Rubin's ECME: each weight becomes its expected count over its exposure, and the kernel takes a Newton step
  /// on the likelihood itself, shortened if need be until that does not fall.
  TypedExpansion em_step(const TypedExpansion& from) {
    Vector values = from.values;
    const auto recount = [&](std::size_t a) {
      if (!layout_.slots[a].linear() || fixed_.has(a)) return;
      const double cost = from.exposures[a] + cost_of(layout_.slots[a], options_.l1);
      const double count = values[a] * (from.gradient[a] + from.exposures[a]);
      values[a] = cost > 0 ? std::max(count, 1e-15) / cost : 0;  // just short of 0, from which there is no way back
    };
    for (std::size_t a = 0; a < layout_.border(); ++a) recount(a);
    Positions kernel;
    for (const std::size_t a : free()) a < layout_.first_kernel ? recount(a) : kernel.push_back(a);
    Square curvature(kernel.size());
    for (const TargetShare& share : from.shares) {
      // The kernel's variables are the last.
      const auto variable = [&](std::size_t n) { return share.curvature.size - (layout_.size() - kernel[n]); };
      for (std::size_t m = 0; m < kernel.size(); ++m) {
        for (std::size_t n = 0; n < kernel.size(); ++n)
          curvature(m, n) += share.curvature(variable(m), variable(n)) * unit(kernel[m]) * unit(kernel[n]);
      }
    }
    Vector move(values.size());
    Vector slopes;
    for (const std::size_t a : kernel) slopes.push_back(from.gradient[a] * unit(a));
    const Step step = trusted_step(curvature, slopes, 0.7);
    for (std::size_t n = 0; n < kernel.size(); ++n) move[kernel[n]] = step.move[n] * unit(kernel[n]);
    for (const double length : {1.0, 0.25, 0.0}) {
      TypedExpansion next = expand(moved(values, move, length), true);
      if (objective(next) >= objective(from)) return next;
    }
    return from;
  }

  const TypedEngine& engine_;
  const TypedLayout& layout_;
  const MultivariateFitOptions& options_;
  std::vector<Parameter> border_;
  FixedValues fixed_;
  Parameters limits_;
  bool whole_curvature_ = false;
};

}  // namespace hawkes::detail
