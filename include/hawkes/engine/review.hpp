// Warnings about the data, and about parameter values as a description of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/review_events.hpp"
#include "hawkes/engine/engine.hpp"
#include "hawkes/engine/trend.hpp"

namespace hawkes::detail {

inline std::vector<Warning> review_data(Engine& engine) {
  const Catalogue& catalogue = engine.catalogue();
  std::vector<Warning> warnings = review_window(catalogue);
  const std::optional<double> area = engine.options().area;
  if (area && !engine.uses_area()) warn(warnings, "area-unused", {"the area ", *area, " is not used by this model"});
  if (!engine.recipe()->spatial) return warnings;

  const PlaceSurvey& survey = engine.survey();
  if (area && engine.uses_area() && survey.hull_area > 0 && std::abs(std::log10(*area / survey.hull_area)) > 2) {
    warn(warnings, "area-mismatch",
         {"the area ", *area, " is more than 100 times off that of the places' convex hull, ",
          format_number(survey.hull_area, 6), "; it must be in the units of the coordinates"});
  }
  if (survey.repeats > 0) {
    warn(warnings, "repeated-places",
         {survey.repeats, " of ", catalogue.size,
          " events repeat another's place, so the likelihood grows without bound as the spatial scale goes to 0; "
          "estimates"
          " describe its interior maximum, and resampling places within their precision removes the repeats"});
  }
  return warnings;
}

/// A smoother in time makes an event's background from the other times of its sequence.
inline void check_smoothable(const Engine& engine) {
  const Catalogue& catalogue = engine.catalogue();
  for (const Segment& segment : catalogue.segments) {
    if (segment.scored == segment.end || catalogue.t[segment.begin] < catalogue.t[segment.end - 1]) continue;
    const Labels& labels = engine.events().sequences();
    fail({"a smooth-time background needs two different times in each sequence, but ",
          labels.names.empty() ? "this one" : in_quotes(labels.names[labels.codes[catalogue.origin[segment.begin]]]),
          " has only ", catalogue.t[segment.begin]});
  }
}

/// The mean over the events of the expected number of children.
inline double mean_branching_ratio(const Engine& engine, Values values) {
  const Catalogue& catalogue = engine.catalogue();
  const double ratio = values[engine.map().ratio];
  if (!engine.recipe()->marks.productivity || catalogue.size == 0) return ratio;
  const double productivity = values[index_of(engine.map().all, "mark_productivity")];
  double total = 0;
  for (std::size_t i = 0; i < catalogue.size; ++i) total += std::exp(productivity * catalogue.mark[i]);
  return ratio * total / static_cast<double>(catalogue.size);
}

/// The values with no trigger, and the background's level raised to account for every event.
inline std::vector<double> without_trigger(Engine& engine, Values values) {
  const ParameterMap& map = engine.map();
  std::vector<double> plain(values.begin(), values.end());
  const double factor = static_cast<double>(engine.catalogue().scored) / engine.background_state(values).mass();
  for (std::size_t k = 0; k < map.ratio && std::isnormal(factor); ++k) {
    if (k < map.background_weights.size() || map.all[k].unit == Unit::rate) plain[k] *= factor;
  }
  plain[map.ratio] = 0;
  return plain;
}

/// Whether the kernel has narrowed to a spike, where the likelihood has no maximum.
inline bool has_spike(Engine& engine, Values values) {
  if (!engine.recipe()->lags.delayed) return false;
  const LagShape shape = LagShape::of(engine.lags(values));
  const double children = mean_branching_ratio(engine, values) * static_cast<double>(engine.catalogue().scored);
  return shape.is_spike(engine.time_step().step, children);
}

/// A rival with the same trigger differs only in its background, and changes no conclusion. A sharp one is among many
/// that chance offers.
inline double rival_discount(const Engine& engine, Values best, Values rival) {
  const auto differs = [&](std::size_t k) {
    return is_logged(engine.map().all[k]) && !(std::abs(std::log(best[k] / rival[k])) < 0.3);
  };
  const std::vector<std::size_t>& shape = engine.map().trigger_shape;
  if (!differs(engine.map().ratio) && std::none_of(shape.begin(), shape.end(), differs)) return infinity;
  return LagShape::of(engine.lags(rival)).discount_beside(LagShape::of(engine.lags(best)));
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

inline Evidence weigh(Engine& engine, Values values) {
  const DerivativeOptions value_only{Order::value};
  Evidence evidence{LagShape::of(engine.lags(values)), engine.evaluate(values, value_only).value,
                    engine.evaluate(without_trigger(engine, values), value_only).value};
  const auto count = static_cast<double>(engine.catalogue().scored);
  if (engine.background().flat()) {
    evidence.steady = evidence.without_trigger;
  } else if (!engine.recipe()->background_has_places && count > 0) {
    evidence.steady = count * (std::log(count / (engine.catalogue().duration * engine.area())) - 1);
  }
  return evidence;
}

/// What BIC charges for that many parameters.
inline double price_of(std::size_t parameters, const Catalogue& catalogue) {
  return 0.5 * static_cast<double>(parameters) * std::log(static_cast<double>(catalogue.scored) + 1);
}

/// Warns unless the trigger is clearly needed, and returns whether it is.
inline bool review_excitation(const Engine& engine, Values values, const Evidence& evidence,
                              std::vector<Warning>& warnings) {
  const Catalogue& catalogue = engine.catalogue();
  const double gain = evidence.log_likelihood - evidence.without_trigger;
  const bool slow = values[engine.map().ratio] > 0 && evidence.lags.is_slow(catalogue.mean_window());
  if (gain < price_of(1 + engine.map().trigger_shape.size(), catalogue) + evidence.lags.chance_gain()) {
    warn(warnings, "no-excitation",
         {"the events show no clear self-excitation",
          engine.recipe()->smoother ? " beyond what the smoother absorbs" : "", ": the background alone is within ",
          format_fixed(std::max(gain, 0.0), 1), " of this log-likelihood, so the trigger's parameters mean little",
          slow ? slow_kernel_note : ""});
    return false;
  }
  if (!slow) return true;
  // The trend has about as many parameters as the trigger, so the trigger need only beat it by more than noise.
  const double over_trend = evidence.log_likelihood - evidence.steady - trend_gain(catalogue);
  if (over_trend > 3) return true;
  warn_of_trend(warnings, over_trend);
  return false;
}

/// A smoother raises the rate around each event, as a trigger does. It can stand in for one unless it is far wider
/// than the clusters, in time or in space. If the trigger has vanished there are no clusters to compare with. Then what
/// the smoother follows tells: clusters gain it under a nat for each bandwidth of time, and seasons gain it more.
inline void review_smoother(Engine& engine, Values values, const Evidence& evidence, bool excited,
                            std::vector<Warning>& warnings) {
  if (!engine.recipe()->smoother) return;
  const ParameterMap& map = engine.map();
  const Catalogue& catalogue = engine.catalogue();
  std::size_t time = map.ratio;
  double area = engine.uses_area() ? engine.area() : 0;
  for (const std::size_t k : map.background_shape) {
    if (map.all[k].unit == Unit::time) time = k;
    if (map.all[k].unit == Unit::length) area = 2 * std::numbers::pi * values[k] * values[k];
  }
  if (time == map.ratio || values[time] > catalogue.mean_window() / 10) return;
  if (excited) {
    // It takes about cluster / bandwidth of the ratio, whose standard error is about 1 / √N.
    const double far_wider = std::max(30.0, std::sqrt(static_cast<double>(catalogue.scored)));
    const double cluster = evidence.lags.median / std::max(0.1, 1 - mean_branching_ratio(engine, values));
    constexpr double far_larger = 20;
    const bool apart_in_space = engine.recipe()->spatial &&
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

inline std::vector<Warning> review_estimate(Engine& engine, Values values) {
  std::vector<Warning> warnings;
  const Evidence evidence = weigh(engine, values);
  const bool excited = review_excitation(engine, values, evidence, warnings);
  review_smoother(engine, values, evidence, excited, warnings);
  warn_if_coarse(warnings, engine.events(), engine.time_step(), excited ? evidence.lags.median : infinity);
  const std::size_t first = engine.map().ratio + 1;
  if (excited) {
    warn_if_below_precision(warnings, engine.events().precision(), engine.catalogue().scored,
                            std::span(engine.map().all).subspan(first), values.subspan(first));
  }
  // A trend's ratio counts children that would come long after the window.
  const double ratio = mean_branching_ratio(engine, values);
  if (ratio * (excited ? 1 : engine.lags(values).cdf(engine.catalogue().mean_window())) >= 1) {
    warn(warnings, "explosive",
         {engine.recipe()->marks.productivity ? "the mean branching ratio is " : "the branching ratio is ",
          format_number(ratio, 4), ", not below 1: the process is explosive, and describes a finite horizon only"});
  }
  return warnings;
}

}  // namespace hawkes::detail
