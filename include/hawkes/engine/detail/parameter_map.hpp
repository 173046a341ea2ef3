// Names the parameters of a recipe, and notes where each part finds its own.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/recipe.hpp"

namespace hawkes::detail {

class ParameterLister {
 public:
  explicit ParameterLister(Recipe& recipe)
      : recipe_(recipe),
        map_(recipe.map),
        several_(recipe.triggers.size() > 1),
        lends_(!several_ && !recipe.triggers[0].flexible_lags) {}

  void run() {
    for (const FactorKind& factor : recipe_.factors) add_factor(factor);
    for (std::size_t k = 0; k < recipe_.triggers.size(); ++k)
      add_trigger(recipe_.triggers[k], several_ ? concat({"_", k + 1}) : "");
    add_marks();
    add_effects();
    // Only the names of cells are many, and those differ from each other.
    for (std::size_t k = 0; k < map_.all.size(); ++k) {
      const bool cell = map_.is_weight[k] && map_.all[k].name.starts_with("background_rate_");
      if (!cell && index_of(map_.all, map_.all[k].name, k + 1) != k)
        fail({"two parts of the model have a parameter ", in_quotes(map_.all[k].name)});
    }
    for (std::size_t f = 0; f < recipe_.factors.size(); ++f) complete_factor(recipe_.factors[f], map_.factors[f]);
  }

 private:
  std::size_t add(Parameter parameter, bool weight) {
    if (parameter.name.empty()) fail({"a policy has a parameter with no name"});
    map_.all.push_back(std::move(parameter));
    map_.is_weight.push_back(weight);
    return map_.all.size() - 1;
  }

  static bool is_shared(const FactorKind& factor, const Parameter& parameter) {
    return std::find(factor.shared.begin(), factor.shared.end(), parameter.name) != factor.shared.end();
  }

  /// A kernel may have no duration of that name, as the gamma kernel has no time_scale.
  [[nodiscard]] bool lends(const Parameter& wanted) const {
    const std::vector<Parameter>& own = recipe_.triggers[0].lags.parameters;
    return lends_ && (wanted.unit != Unit::time ||
                      std::any_of(own.begin(), own.end(), [&](const Parameter& p) { return p.name == wanted.name; }));
  }

  /// Where the kernel cannot lend a shared parameter, the factor gets one of its own.
  void add_factor(const FactorKind& factor) {
    if (factor.weight) map_.levels.push_back({*(map_.background_weight = add(*factor.weight, true))});
    Positions& own = map_.factors.emplace_back();
    for (Parameter parameter : factor.parameters) {
      const bool shared = is_shared(factor, parameter);
      const bool lent = lends(parameter);
      if (shared) parameter.name.insert(0, "background_");
      own.push_back(shared && lent ? 0 : add(std::move(parameter), factor.linear));
    }
    if (factor.linear) map_.levels.push_back(own);
    for (const Coefficient& each : factor.coefficients)
      map_.coefficients.push_back({own[each.position], each.covariate});
  }

  void complete_factor(const FactorKind& factor, Positions& own) {
    Positions rates;
    for (std::size_t k = 0; k < own.size() && !factor.linear; ++k) {
      const Parameter& parameter = factor.parameters[k];
      const bool shared = is_shared(factor, parameter);
      if (shared && lends(parameter)) own[k] = index_of(map_.all, parameter.name);
      if (shared && parameter.unit == Unit::time) map_.borrowed.push_back(own[k]);
      if (factor.from_events && factor.timed) map_.bandwidths.push_back(own[k]);
      if (!shared && !factor.from_events && parameter.unit == Unit::rate) rates.push_back(own[k]);
    }
    if (!rates.empty()) map_.levels.push_back(rates);
  }

  void add_trigger(const TriggerKind& kind, const std::string& suffix) {
    ParameterMap::Trigger& trigger = map_.triggers.emplace_back();
    trigger.ratio = add({"branching_ratio" + suffix, Unit::none, Domain::non_negative,
                         0.5 / static_cast<double>(recipe_.triggers.size())},
                        true);
    for (const std::vector<Parameter>* list : {&kind.lags.parameters, &kind.space_parameters}) {
      for (Parameter parameter : *list) {
        if (!parameter.name.empty()) parameter.name += suffix;
        trigger.shape.push_back(add(std::move(parameter), false));
      }
    }
    trigger.own = trigger.shape.size();
  }

  /// All the terms share them.
  void add_marks() {
    const Marks& marks = recipe_.marks;
    marks.check({});
    if (marks.reference) require_finite("the reference mark", *marks.reference);
    if (marks.productivity) map_.productivity = add({"mark_productivity", Unit::per_mark, Domain::real, 0}, false);
    if (marks.spread) map_.spread = add({"mark_spread", Unit::per_mark, Domain::real, 0}, false);
    for (std::size_t k = 0; k < map_.triggers.size(); ++k) {
      TriggerKind& kind = recipe_.triggers[k];
      kind.kernel.productivity = marks.productivity;
      if (marks.productivity) map_.triggers[k].shape.push_back(*map_.productivity);
      if (!marks.spread) continue;
      const std::vector<Parameter>& spatial = kind.space_parameters;
      const auto is_length = [](const Parameter& p) { return p.unit == Unit::length && is_logged(p); };
      if (std::count_if(spatial.begin(), spatial.end(), is_length) != 1)
        fail({"mark_spread needs a spatial kernel with exactly one positive parameter that is a length"});
      kind.kernel.spread_of =
          static_cast<std::size_t>(std::find_if(spatial.begin(), spatial.end(), is_length) - spatial.begin());
      map_.triggers[k].shape.push_back(*map_.spread);
    }
  }

  void add_effects() {
    for (const CovariateTerm& term : recipe_.setting.productivity) {
      for (const std::string& name : coefficient_names("productivity_", term))
        map_.effects.push_back(add({name, Unit::none, Domain::real, 0}, false));
    }
    for (TriggerKind& kind : recipe_.triggers) kind.kernel.tilted = !map_.effects.empty();
  }

  Recipe& recipe_;
  ParameterMap& map_;
  bool several_;
  bool lends_;  ///< Whether there is one temporal kernel with a formula, whose parameters a factor can share.
};

}  // namespace hawkes::detail
