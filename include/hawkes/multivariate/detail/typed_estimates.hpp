// The estimates of a model with many types, with their errors, Wald intervals and conditions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/maxima.hpp"
#include "hawkes/multivariate/detail/radius_error.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/optimize/detail/conclude.hpp"

namespace hawkes::detail {

/// Writes the values and their errors into the vectors and matrices of a fit. `estimates` are in the engine's layout,
/// and `totals` has the error of each pair's total weight at the position of its first.
inline void arrange_estimates(const TypedEngine& engine, const std::vector<Estimate>& estimates, const Vector& totals,
                              MultivariateFit& fit) {
  const TypedLayout& layout = engine.layout();
  Vector values;
  Vector errors;
  for (const Estimate& estimate : estimates)
    values.push_back(estimate.value), errors.push_back(estimate.standard_error);
  fit.parameters = parameters_from(engine.recipe(), engine.events().names, layout, values);
  fit.standard_errors = parameters_from(engine.recipe(), engine.events().names, layout, values, errors, infinity);
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    if (fit.standard_errors.weights.size() > 0) fit.standard_errors.weights(j, k) = totals[position];
  });
  for (std::size_t a = layout.border(); a < layout.first_kernel; ++a) {
    fit.shared.set(estimates[a].name, values[a]);
    fit.shared_errors.set(estimates[a].name, errors[a]);
  }
  fit.shape_names = names_of(engine.recipe().shapes);
  fit.terms = layout.terms;
}

/// The number of standard errors that chance is unlikely to reach in any of the pairs of this many types.
inline double clear_errors(std::size_t types) {
  return std::sqrt(4 * std::log(std::max(4.0, static_cast<double>(types))));
}

/// Judges each value at the end of a search by the rules of a model without types.
///
/// Among many pairs some weights are always 0, and among many types some are too rare to determine their backgrounds.
/// Each such value has its condition. The fit as a whole is on a boundary or flat only if a parameter of the model
/// without types, such as the weight of a term or a shape of the background, is determined for no type or pair.
class TypedEstimates {
 public:
  /// The arguments must outlive this. `errors` are those of `model`, which is the quadratic model at the maximum.
  TypedEstimates(const TypedEngine& engine, const TypedMaxima& found, const ArrowModel& model,
                 ArrowModel::Errors errors)
      : engine_(engine),
        layout_(engine.layout()),
        found_(found),
        model_(model),
        errors_(std::move(errors)),
        parameters_(parameters_in(engine.recipe(), layout_)) {
    for (std::size_t a = 0; a < layout_.size(); ++a) estimates_.push_back(estimate_at(a));
  }

  /// Fills in the values, errors and estimates, and warns of their conditions. The fit has its status and radius.
  void add_to(MultivariateFit& fit) && {
    const std::vector<std::size_t> doubtful = judge_copies();
    arrange_estimates(engine_, estimates_, errors_.totals, fit);
    fit.derived_estimates = {radius_estimate(engine_, estimates_, fit.spectral_radius, [&](Vector slopes) {
      for (std::size_t a = 0; a < slopes.size(); ++a)
        slopes[a] *= layout_.slots[a].linear() ? 1 : slope_of(parameters_[a], estimates_[a].value);
      return model_.variance_of(slopes);
    })};
    std::vector<Estimate> reported;
    for (const std::size_t a : doubtful) reported.push_back(estimates_[a]);
    fit.estimates = named_estimates();
    if (layout_.pairs() == 0 && found_.status == FitStatus::converged) {
      for (const Estimate& estimate : fit.estimates) {
        if (estimate.name.starts_with("weight_")) reported.push_back(estimate);
      }
    }
    warn_of_conditions(reported, fit.status, fit.warnings);
    warn_of_held_shapes(fit);
  }

 private:
  /// A shape that the search held at its limit is no estimate, even if other types determine theirs.
  void warn_of_held_shapes(MultivariateFit& fit) const {
    std::vector<std::string> names;
    for (std::size_t k = 0; k < layout_.types(); ++k) {
      bool held = false;
      for (std::size_t a = layout_.first[k]; a < layout_.first[k + 1]; ++a) held = held || model_.is_held(a);
      if (held) names.push_back(in_quotes(engine_.events().names[k]));
    }
    if (names.empty() || !fit.converged()) return;
    warn(fit.warnings, "boundary",
         {"the likelihood keeps rising as the background of ", join_some(names),
          " narrows onto the events that it explains, so some of its shapes are held at a limit"},
         layout_.types() > 1 ? Remedy{{"tie", "shapes"}} : Remedy{});
    if (fit.status == FitStatus::converged) fit.status = FitStatus::boundary;
  }

  [[nodiscard]] Estimate estimate_at(std::size_t a) const {
    const Parameter& parameter = parameters_[a];
    const double value = found_.best.values[a];
    const double error = errors_.each[a];
    const bool linear = layout_.slots[a].linear();
    if (error == 0) return {parameter.name, value, 0, value, value, Condition::fixed};
    if (a >= layout_.first_kernel && found_.status == FitStatus::collapsed &&
        ranges::count(found_.collapsed, parameter.name) > 0)
      return undetermined_estimate(parameter, value, Condition::collapsed);
    if (linear && (value == 0 || !model_.is_free(a)))
      return undetermined_estimate(parameter, value, Condition::lower_boundary);
    if (model_.is_held(a))
      return undetermined_estimate(parameter, value, value < 0 ? Condition::lower_boundary : Condition::upper_boundary);
    // Away from a maximum, only the standard error is unknown.
    if (!std::isfinite(error))
      return undetermined_estimate(parameter, value,
                                   found_.status == FitStatus::converged ? Condition::flat : Condition::estimated);
    // Weights that are truly 0 often end just above it, where an interval in the logarithm would be absurdly wide.
    if (linear && layout_.types() > 1 && value < normal_975 * error)
      return {parameter.name, value, error, 0, value + normal_975 * error};
    return wald_estimate(parameter, value, linear ? error / value : error);
  }

  [[nodiscard]] bool is_known(std::size_t a) const {
    const Estimate& estimate = estimates_[a];
    const double spread =
        is_logged(parameters_[a]) ? estimate.standard_error / slope_of(parameters_[a], estimate.value) : 0;
    return estimate.condition == Condition::fixed ||
           (std::isfinite(estimate.standard_error) && spread * spread < most_log_variance);
  }

  /// The positions of the values, grouped by the parameter of the model without types that they are copies of. The
  /// splines of flexible kernels count as one term.
  [[nodiscard]] std::map<std::pair<TypedLayout::Role, std::size_t>, Positions> copies() const {
    std::map<std::pair<TypedLayout::Role, std::size_t>, Positions> groups;
    for (std::size_t a = 0, weights = 0; a < layout_.size(); ++a) {
      const TypedLayout::Slot& slot = layout_.slots[a];
      const bool weight = slot.role == TypedLayout::Role::weight;
      groups[{slot.role, !weight ? slot.number : engine_.roughness ? 0 : weights++ % layout_.terms}].push_back(a);
    }
    return groups;
  }

  /// Returns the positions of the values that deserve a warning, having found the condition of each.
  Positions judge_copies() {
    constexpr std::size_t most_probed = 20;  // each costs up to three evaluations
    Positions doubtful;
    for (const auto& [parameter, positions] : copies()) {
      if (ranges::any_of(positions, [&](std::size_t a) { return is_known(a); })) continue;
      for (const std::size_t a : positions) {
        Estimate& estimate = estimates_[a];
        if (found_.status != FitStatus::converged && estimate.condition != Condition::collapsed) continue;
        doubtful.push_back(a);
        if (estimate.condition != Condition::estimated && estimate.condition != Condition::flat) continue;
        estimate = undetermined_estimate(parameters_[a], estimate.value,
                                         positions.size() <= most_probed ? probe(a) : Condition::flat);
        if (layout_.terms == 1) errors_.totals[a] = infinity;
      }
    }
    return doubtful;
  }

  [[nodiscard]] Condition probe(std::size_t a) const {
    const Parameter& parameter = parameters_[a];
    const double at = unconstrain(parameter, found_.best.values[a]);
    const auto loss = [&](double move) {
      Vector values = found_.best.values;
      values[a] = constrain(parameter, at + move);
      try {
        const double value = engine_.expand(std::move(values), {}).value;
        return std::isnan(value) ? infinity : found_.best.value - value;
      } catch (const NumericalError&) {
        return infinity;
      }
    };
    const double travelled = found_.start.size() == layout_.size() ? at - unconstrain(parameter, found_.start[a]) : 0;
    return classify(loss, std::isfinite(travelled) ? travelled : 0);
  }

  /// In the order of `to_named`, which lists the pairs that a penalised search never took, or of very many types leaves
  /// out those that are 0.
  std::vector<Estimate> named_estimates() {
    const TypedRecipe& recipe = engine_.recipe();
    const auto& allowed = recipe.structure().pairs;
    if (allowed && allowed->size() == layout_.pairs()) return std::move(estimates_);
    const auto positive = [&](std::size_t a) { return layout_.total(found_.best.values, a) > 0; };
    const SharedLayout listed = names_every_pair(recipe, layout_.types())
                                    ? whole_layout(recipe, engine_.events().names)
                                    : make_layout(recipe, layout_.columns_where(positive));
    if (listed->size() == layout_.size()) return std::move(estimates_);
    Vector numbers(layout_.size());
    std::iota(numbers.begin(), numbers.end(), 1.0);
    numbers = listed->taken_from(layout_, numbers);
    std::vector<Estimate> all;
    for (const Parameter& parameter : parameters_in(recipe, *listed)) {
      const auto number = static_cast<std::size_t>(numbers[all.size()]);
      all.push_back(number > 0 ? std::move(estimates_[number - 1])
                               : undetermined_estimate(parameter, 0, Condition::lower_boundary));
    }
    return all;
  }

  const TypedEngine& engine_;
  const TypedLayout& layout_;
  const TypedMaxima& found_;
  const ArrowModel& model_;
  ArrowModel::Errors errors_;
  std::vector<Parameter> parameters_;
  std::vector<Estimate> estimates_;
};

}  // namespace hawkes::detail
