// Warnings about the data, and about parameter values as a description of it.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/engine/engine.hpp"

namespace hawkes::detail {

inline std::vector<Warning> review_data(Engine& engine) {
  std::vector<Warning> warnings;
  const Catalogue& catalogue = engine.catalogue();
  if (catalogue.left_out > 0)
    warn(warnings, "events-left-out", {catalogue.left_out, " events after the window's end are left out"});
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
  const double factor = static_cast<double>(engine.catalogue().scored) / engine.states(values).background.mass();
  for (std::size_t k = 0; k < map.ratio && std::isnormal(factor); ++k) {
    if (k < map.background_weights.size() || map.all[k].unit == Unit::rate) plain[k] *= factor;
  }
  plain[map.ratio] = 0;
  return plain;
}

inline std::vector<Warning> review_estimate(Engine& engine, Values values) {
  std::vector<Warning> warnings;
  const ParameterMap& map = engine.map();
  const DerivativeOptions value_only{Order::value};
  // The trigger has to earn its parameters at the price that BIC puts on them.
  const double gain =
      engine.evaluate(values, value_only).value - engine.evaluate(without_trigger(engine, values), value_only).value;
  const double price = 0.5 * static_cast<double>(1 + map.trigger_shape.size()) *
                       std::log(static_cast<double>(engine.catalogue().scored) + 1);
  if (gain < price) {
    warn(warnings, "no-excitation",
         {"the events show no clear self-excitation: the background alone is within ",
          format_fixed(std::max(gain, 0.0), 1), " of this log-likelihood, so the trigger's parameters mean little"});
  }
  const double ratio = mean_branching_ratio(engine, values);
  if (ratio >= 1) {
    warn(warnings, "explosive",
         {engine.recipe()->marks.productivity ? "the mean branching ratio is " : "the branching ratio is ",
          format_number(ratio, 4), ", not below 1: the process is explosive, and describes a finite horizon only"});
  }
  return warnings;
}

}  // namespace hawkes::detail
