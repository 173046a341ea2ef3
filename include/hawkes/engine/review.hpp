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

/// Warns unless the trigger is clearly needed, and returns whether it is.
inline bool review_excitation(Engine& engine, Values values, const LagShape& lags, std::vector<Warning>& warnings) {
  const Catalogue& catalogue = engine.catalogue();
  const DerivativeOptions value_only{Order::value};
  const double gain =
      engine.evaluate(values, value_only).value - engine.evaluate(without_trigger(engine, values), value_only).value;
  // The trigger has to earn its parameters at the price that BIC puts on them.
  const double price = 0.5 * static_cast<double>(1 + engine.map().trigger_shape.size()) *
                           std::log(static_cast<double>(catalogue.scored) + 1) +
                       lags.chance_gain();
  const bool slow = values[engine.map().ratio] > 0 && lags.is_slow(catalogue.mean_window());
  if (gain < price) {
    warn(warnings, "no-excitation",
         {"the events show no clear self-excitation: the background alone is within ",
          format_fixed(std::max(gain, 0.0), 1), " of this log-likelihood, so the trigger's parameters mean little",
          slow ? slow_kernel_note : ""});
    return false;
  }
  // The trend has about as many parameters as the trigger, so the trigger need only beat it by more than noise.
  if (!slow || !engine.background().flat()) return true;
  const double over_trend = gain - trend_gain(catalogue);
  if (over_trend > 3) return true;
  warn(warnings, "no-excitation",
       {"the events show no clear self-excitation: a background with a slow trend is within ",
        format_fixed(std::max(over_trend, 0.0), 1), " of this log-likelihood, or above it", slow_kernel_note});
  return false;
}

/// A smoother raises the rate around each event, as a trigger does. It can stand in for one unless it is far wider
/// than the clusters, in time or in space. If the trigger has vanished there are no clusters to compare with, and only
/// a smoother that follows slow change is above suspicion.
inline void review_smoother(Engine& engine, Values values, const LagShape& lags, bool excited,
                            std::vector<Warning>& warnings) {
  if (!engine.recipe()->smoother) return;
  const ParameterMap& map = engine.map();
  // It takes about cluster / bandwidth of the ratio, whose standard error is about 1 / √N.
  const double far_wider = std::max(30.0, std::sqrt(static_cast<double>(engine.catalogue().scored)));
  constexpr double far_larger = 20;
  std::size_t time = map.ratio;
  double area = engine.uses_area() ? engine.area() : 0;
  for (const std::size_t k : map.background_shape) {
    if (map.all[k].unit == Unit::time) time = k;
    if (map.all[k].unit == Unit::length) area = 2 * std::numbers::pi * values[k] * values[k];
  }
  if (time == map.ratio) return;
  const double cluster = lags.median / std::max(0.1, 1 - mean_branching_ratio(engine, values));
  const bool apart_in_space =
      engine.recipe()->spatial && area > far_larger * std::numbers::pi * engine.squared_distances(values).quantile(0.5);
  if (values[time] > engine.catalogue().mean_window() / 10) return;
  if (excited && (apart_in_space || values[time] > far_wider * cluster)) return;
  warn(warnings, "narrow-smoother",
       {map.all[time].name, " is ", format_number(values[time], 3),
        ", narrow enough for the background to take the trigger's place: the branching ratio may be too low, and "
        "forecast intervals far too narrow; fix it at a wider value, or use --background constant"});
}

inline std::vector<Warning> review_estimate(Engine& engine, Values values) {
  std::vector<Warning> warnings;
  const LagShape lags = LagShape::of(engine.lags(values));
  const bool excited = review_excitation(engine, values, lags, warnings);
  review_smoother(engine, values, lags, excited, warnings);
  warn_if_coarse(warnings, engine.events(), engine.time_step(), excited ? lags.median : infinity);
  const std::size_t first = engine.map().ratio + 1;
  if (excited) {
    warn_if_below_precision(warnings, engine.events().precision(), std::span(engine.map().all).subspan(first),
                            values.subspan(first));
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
