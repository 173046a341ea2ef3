// An estimate of the linear model without types, as the checks see it.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/diagnostics/detail/linear/background.hpp"
#include "hawkes/diagnostics/detail/linear/simpler_models.hpp"
#include "hawkes/diagnostics/detail/linear/smoother.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

class LinearSubject final : public Subject {
 public:
  LinearSubject(Engine& engine, Values values)
      : Subject(engine.events(), engine.catalogue(), engine.time_step(), engine.recipe().setting),
        engine_(engine),
        values_(values) {
    const Recipe& recipe = engine.recipe();
    const ParameterMap& map = engine.map();
    check_values(map.all, values);
    timed = recipe.has(&FactorKind::timed);
    smoothed = follows_trend = recipe.has_smoother();
    if (recipe.uses_area()) even_area = engine.area();
    if (recipe.spatial) places = &engine.survey();
    for (std::size_t t = 0; t < map.triggers.size(); ++t) {
      const Values own = values.subspan(map.triggers[t].ratio + 1, map.triggers[t].own);
      terms.push_back({recipe.lags(values, t),
                       recipe.squared_distances(values, t),
                       values[map.triggers[t].ratio],
                       recipe.charged(t),
                       0,
                       recipe.triggers[t].flexible_lags ? nullptr : &recipe.triggers[t].lags,
                       {own.begin(), own.end()}});
    }
    lags = engine.lags(values);
    charged = charged_for_trigger(recipe);
    // An estimator works on the logarithm of a ratio, so a ratio of exactly 0 was fixed.
    has_trigger = map.ratio(values) > 0;
    for (std::size_t k = map.first_trigger(); k < values.size(); ++k)
      scales.push_back(map.all[k]), scale_values.push_back(values[k]);
  }

  [[nodiscard]] Evidence evidence() const override {
    const DerivativeOptions value_only{Order::value};
    Evidence found{engine_.evaluate(values_, value_only).value};
    try {
      found.without_trigger =
          engine_.evaluate(without_trigger(engine_, reshaped_alone(engine_, values_)), value_only).value;
    } catch (const NumericalError&) {
      // A formula that dips below 0 where the trigger makes up for it has no likelihood alone.
    }
    const auto count = static_cast<double>(catalogue.scored);
    return with_steady(found, engine_.recipe(),
                       count > 0 ? count * (std::log(count / (catalogue.duration * engine_.area())) - 1) : -infinity);
  }

  [[nodiscard]] Growth growth() const override {
    if (const std::optional<GutenbergRichter>& law = engine_.recipe().marks.law)
      return {law_branching_ratio(engine_, values_, *law),
              concat({"with magnitudes up to ", law->upper, ", the branching ratio"})};
    const bool varies = engine_.recipe().marks.productivity || !engine_.map().effects.empty();
    return {mean_branching_ratio(engine_, values_), varies ? "the mean branching ratio" : "the branching ratio"};
  }

  [[nodiscard]] RateSample rates(const std::vector<Index>& chosen) const override {
    const List<TermState> states = engine_.states(values_);
    RateSample sample;
    for (const Index i : chosen) {
      double triggered = 0;
      for (std::size_t t = 1; t < states.size(); ++t) triggered += states[t].rate_at(i);
      sample.add(i, states[0].rate_at(i), triggered);
    }
    return sample;
  }

  [[nodiscard]] Clusters clusters() const override { return clusters_of(engine_.recipe(), values_); }

  [[nodiscard]] Vector masses() const override {
    Vector each;
    for (const TermState& state : engine_.states(values_)) each.push_back(state.mass());
    return each;
  }

  [[nodiscard]] AcyclicBackground without_cycles(Index /*type*/, const std::vector<Index>& chosen) const override {
    return acyclic_background(engine_, values_, chosen);
  }

  void review_own_parts(const Evidence& found, bool excited, std::vector<Warning>& warnings) const override {
    const Recipe& recipe = engine_.recipe();
    review_smoother(engine_, values_, found, excited, warnings);
    if (excited && recipe.terms != nullptr) {
      const Vector each = masses();
      review_terms(
          *this, each,
          [&](std::size_t t, double /*price*/) {
            return found.log_likelihood - recipe.terms->without(engine_, values_, t, each);
          },
          warnings);
    }
    if (recipe.flexible != nullptr) recipe.flexible->review(engine_, values_, excited, warnings);
  }

 private:
  Engine& engine_;
  Values values_;
};

/// As Likelihood::negligible.
inline Parameters diffuse_noise(Engine& engine, Values values, const Parameters& fixed) {
  Parameters zeros;
  const std::optional<Boundary>& boundary = engine.recipe().setting.boundary;
  for (std::size_t t = 0; t < engine.map().triggers.size() && (boundary || engine.recipe().has_setting_factor()); ++t) {
    const std::string& name = engine.map().all[engine.map().triggers[t].ratio].name;
    const bool wide = boundary && engine.recipe().squared_distances(values, t).cdf(boundary->area()) < 0.9;
    if (!fixed.contains(name) &&
        (wide || LagShape::of(engine.recipe().lags(values, t)).is_slow(engine.catalogue().mean_window())))
      zeros.set(name, 0);
  }
  if (zeros.empty()) return zeros;
  const LinearSubject subject(engine, values);
  return is_noise(subject, subject.evidence()) ? zeros : Parameters{};
}

}  // namespace hawkes::detail
