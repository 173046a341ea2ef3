// Warnings about the data, and about parameter values as a description of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/detail/review_events.hpp"
#include "hawkes/diagnostics/detail/linear/limits.hpp"
#include "hawkes/diagnostics/detail/linear/simpler_models.hpp"
#include "hawkes/diagnostics/detail/trend.hpp"
#include "hawkes/engine/detail/data_scales.hpp"
#include "hawkes/engine/detail/ratios.hpp"

namespace hawkes::detail {

inline std::vector<Warning> review_data(Engine& engine) {
  const Catalogue& catalogue = engine.catalogue();
  std::vector<Warning> warnings = review_window(catalogue);
  for (const auto& part : engine.terms()[0].parts) part->review(warnings);
  const Setting& setting = engine.recipe().setting;
  const std::optional<double> area = engine.options().area;
  const bool uses_area = engine.recipe().uses_area() && !setting.boundary;
  if (area && !uses_area && !(setting.boundary && *area == setting.boundary->area()))
    warn(warnings, "area-unused", {"the area ", *area, " is not used by this model"});
  if (!engine.recipe().spatial) return warnings;

  const PlaceSurvey& survey = engine.survey();
  if (area && uses_area && survey.hull_area > 0 && std::abs(std::log10(*area / survey.hull_area)) > 2) {
    warn(warnings, "area-mismatch",
         {"the area ", *area, " is more than 100 times off that of the places' convex hull, ",
          format_number(survey.hull_area, 6), "; it must be in the units of the coordinates"});
  }
  if (survey.repeats > 0 && engine.recipe().triggers.size() == 1 && engine.recipe().triggers[0].space_profiles > 0) {
    warn(
        warnings, "repeated-places",
        {survey.repeats, " of ", catalogue.size,
         " events repeat another's place, and a flexible kernel is fitted without the pairs at one place, so it misses "
         "any children that were recorded at their parent's; --place-precision spreads them"});
  } else if (survey.repeats > 0) {
    warn(warnings, "repeated-places",
         {survey.repeats, " of ", catalogue.size,
          " events repeat another's place, so the likelihood grows without bound as the spatial scale goes to 0; "
          "estimates"
          " describe its interior maximum, and resampling places within their precision removes the repeats"});
  }
  return warnings;
}

/// An estimate beside simpler accounts of the same events.
struct Evidence {
  LagShape lags;
  double log_likelihood;
  double without_trigger;
  /// Of a Poisson process that is constant in time, with the background's shape in space. It is not known, and is
  /// infinitely low, for a smoother in space.
  double steady = -infinity;
};

/// With the shapes that a setting's factors would take alone. Those beside a trigger may lean on it, and make it seem
/// needed.
inline Vector reshaped_alone(Engine& engine, Values values) {
  Vector alone(values.begin(), values.end());
  for (const FactorKind& factor : engine.recipe().factors) {
    if (factor.remake == nullptr || factor.first_shapes == nullptr) continue;
    for (const auto& [name, value] : factor.first_shapes(engine, alone, {}))
      alone[index_of(engine.map().all, name)] = value;
    break;
  }
  return alone;
}

inline Evidence weigh(Engine& engine, Values values) {
  const DerivativeOptions value_only{Order::value};
  Evidence evidence{LagShape::of(engine.lags(values)), engine.evaluate(values, value_only).value, -infinity};
  try {
    evidence.without_trigger =
        engine.evaluate(without_trigger(engine, reshaped_alone(engine, values)), value_only).value;
  } catch (const NumericalError&) {
    // A formula that dips below 0 where the trigger makes up for it has no likelihood alone.
  }
  const auto count = static_cast<double>(engine.catalogue().scored);
  if (!engine.recipe().has(&FactorKind::timed)) {
    evidence.steady = evidence.without_trigger;
  } else if (!engine.recipe().has(&FactorKind::placed) && count > 0) {
    evidence.steady = count * (std::log(count / (engine.catalogue().duration * engine.area())) - 1);
  }
  return evidence;
}

/// Whether the trigger gains less than it is charged.
inline bool is_noise(const Engine& engine, const Evidence& evidence) {
  std::size_t count = engine.map().all.size() - engine.map().first_trigger();
  for (std::size_t t = 0; t < engine.map().triggers.size(); ++t)
    count -= 1 + engine.map().triggers[t].own - engine.recipe().charged(t);
  const double price = price_of(count, engine.catalogue());
  return evidence.log_likelihood - evidence.without_trigger < price + evidence.lags.chance_gain();
}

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
  return !zeros.empty() && is_noise(engine, weigh(engine, values)) ? zeros : Parameters{};
}

/// Warns unless the trigger is clearly needed, and returns whether it is.
inline bool review_excitation(const Engine& engine, Values values, const Evidence& evidence,
                              std::vector<Warning>& warnings) {
  const Catalogue& catalogue = engine.catalogue();
  const double gain = evidence.log_likelihood - evidence.without_trigger;
  const bool slow = engine.map().ratio(values) > 0 && evidence.lags.is_slow(catalogue.mean_window());
  if (is_noise(engine, evidence)) {
    warn(warnings, "no-excitation",
         {"the events show no clear self-excitation",
          engine.recipe().has_smoother() ? " beyond what the smoother absorbs" : "",
          ": the background alone is within ", format_fixed(std::max(gain, 0.0), 1),
          " of this log-likelihood, so the trigger's parameters mean little", slow ? slow_kernel_note : ""});
    return false;
  }
  if (!slow) return true;
  // The trend has about as many parameters as the trigger, so the trigger need only beat it by more than noise.
  const double over_trend = evidence.log_likelihood - evidence.steady - trend_gain(catalogue);
  if (over_trend > 3) return true;
  warn_of_trend(warnings, over_trend);
  if (!engine.recipe().setting.trend && !engine.recipe().has_smoother())
    warn(warnings, "confounded",
         {"a trend that the model lacks explains what it calls excitation; add one with --trend"});
  return false;
}

/// A smoother raises the rate around each event, as a trigger does. It can stand in for one unless it is far wider
/// than the clusters, in time or in space. If the trigger has vanished there are no clusters to compare with. Then what
/// the smoother follows tells: clusters gain it under a nat for each bandwidth of time, and seasons gain it more.
inline void review_smoother(Engine& engine, Values values, const Evidence& evidence, bool excited,
                            std::vector<Warning>& warnings) {
  if (!engine.recipe().has_smoother()) return;
  const ParameterMap& map = engine.map();
  const Catalogue& catalogue = engine.catalogue();
  std::size_t time = values.size();
  double area = engine.recipe().uses_area() ? engine.area() : 0;
  for (const std::size_t k : map.bandwidths) {
    if (map.all[k].unit == Unit::time) time = k;
    if (map.all[k].unit == Unit::length) area = 2 * std::numbers::pi * values[k] * values[k];
  }
  if (time == values.size() || values[time] > catalogue.mean_window() / 10) return;
  if (excited) {
    // It takes about cluster / bandwidth of the ratio, whose standard error is about 1 / √N.
    const double far_wider = std::max(30.0, std::sqrt(static_cast<double>(catalogue.scored)));
    const double cluster = evidence.lags.median / std::max(0.1, 1 - mean_branching_ratio(engine, values));
    constexpr double far_larger = 20;
    const bool apart_in_space = engine.recipe().spatial &&
                                area > far_larger * std::numbers::pi * engine.squared_distances(values).quantile(0.5);
    if (apart_in_space || values[time] > far_wider * cluster) return;
  } else {
    // Nearly explosive clusters gain more too, so the more bandwidths a window holds, the more is asked of seasons.
    const double bandwidths = catalogue.mean_window() / values[time];
    const double gain = evidence.log_likelihood - evidence.steady;
    const bool seasons = gain > catalogue.duration / values[time] * std::max(0.9, bandwidths / 66) && bandwidths < 500;
    if (seasons || gain < price_of(2, catalogue)) return;
  }
  warn(warnings, "narrow-smoother",
       {map.all[time].name, " is ", format_number(values[time], 3),
        ", narrow enough for the background to take the trigger's place: the branching ratio may be too low, and "
        "forecast intervals far too narrow; fix it at a wider value, or use --background constant"});
}

inline void review_ratio(const Engine& engine, Values values, bool excited, std::vector<Warning>& warnings) {
  const std::optional<GutenbergRichter>& law = engine.recipe().marks.law;
  const double ratio = law ? law_branching_ratio(engine, values, *law) : mean_branching_ratio(engine, values);
  // A trend's ratio counts children that would come long after the window.
  if (!(ratio * (excited ? 1 : engine.lags(values).cdf(engine.catalogue().mean_window())) >= 1)) return;
  const bool mean = engine.recipe().marks.productivity || !engine.map().effects.empty();
  warn(warnings, "explosive",
       {law ? concat({"with magnitudes up to ", law->upper, ", the"}) : "the", mean && !law ? " mean" : "",
        " branching ratio is ", format_number(ratio, 4),
        ", not below 1: the process is explosive, and describes a finite horizon only"});
}

/// Names the one term that falls furthest short of its price. A slow one must also beat a trend, whose gain the other
/// terms' clusters inflate by 1 / (1 - ratio)².
inline void review_terms(Engine& engine, Values values, double log_likelihood, std::vector<Warning>& warnings) {
  const ParameterMap& map = engine.map();
  const Catalogue& catalogue = engine.catalogue();
  Vector masses;
  for (const TermState& state : engine.states(values)) masses.push_back(state.mass());
  double worst = 0;
  std::string message;
  for (std::size_t t = 0; t < map.triggers.size(); ++t) {
    if (values[map.triggers[t].ratio] == 0) continue;
    const LagShape lags = LagShape::of(engine.recipe().lags(values, t));
    const bool slow = lags.is_slow(catalogue.mean_window());
    const double gain = log_likelihood - engine.recipe().terms->without(engine, values, t, masses);
    const double unclustered = (masses[0] + masses[1 + t]) / std::accumulate(masses.begin(), masses.end(), 0.0);
    const double price = std::max(price_of(engine.recipe().charged(t), catalogue) + lags.chance_gain(),
                                  slow ? 3 + unclustered * unclustered * trend_gain(catalogue) : 0);
    // A slow term is the one to name, since it can move the total most.
    const double shortfall = (price - gain) * (slow ? 1e6 : 1);
    if (!(shortfall > worst)) continue;
    worst = shortfall;
    message = concat({"term ", t + 1, " of the trigger is not clearly needed: the others alone are within ",
                      format_fixed(std::max(0.0, gain), 1),
                      " of this log-likelihood, so its parameters and its share mean little; try fewer terms",
                      slow ? slow_kernel_note : ""});
  }
  if (worst > 0) warn(warnings, "weak-term", {message});
}

inline std::vector<Warning> review_estimate(Engine& engine, Values values) {
  std::vector<Warning> warnings;
  const Evidence evidence = weigh(engine, values);
  const bool excited = review_excitation(engine, values, evidence, warnings);
  review_smoother(engine, values, evidence, excited, warnings);
  double fastest = infinity;  // among the terms that count for something
  for (std::size_t t = 0; t < engine.map().triggers.size() && excited; ++t) {
    if (values[engine.map().triggers[t].ratio] >= 0.03 * engine.map().ratio(values))
      fastest = std::min(fastest, engine.recipe().lags(values, t).quantile(0.5));
  }
  warn_if_coarse(warnings, engine.events(), engine.time_step(), fastest);
  if (excited && engine.recipe().terms != nullptr) review_terms(engine, values, evidence.log_likelihood, warnings);
  if (engine.recipe().flexible != nullptr) engine.recipe().flexible->review(engine, values, excited, warnings);
  const std::size_t first = engine.map().first_trigger();
  if (excited) {
    warn_if_below_precision(warnings, engine.events().precision(), engine.catalogue().scored,
                            std::span(engine.map().all).subspan(first), values.subspan(first));
  }
  review_ratio(engine, values, excited, warnings);
  for (std::size_t t = 0; t < engine.map().triggers.size() && excited; ++t) {
    const std::size_t ratio = engine.map().triggers[t].ratio;
    if (values[ratio] > 0)
      engine.recipe().triggers[t].lags.warn_if_endless(warnings, values.subspan(ratio + 1),
                                                       engine.catalogue().mean_window());
  }
  return warnings;
}

}  // namespace hawkes::detail
