// Warnings about the events of a linear model, before anything is estimated.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "hawkes/diagnostics/detail/recording.hpp"
#include "hawkes/engine/detail/engine.hpp"

namespace hawkes::detail {

inline std::vector<Warning> review_data(Engine& engine) {
  const Catalogue& catalogue = engine.catalogue();
  std::vector<Warning> warnings = review_window(catalogue);
  for (const auto& part : engine.terms()[0].parts) part->review(warnings);
  const Setting& setting = engine.recipe().setting;
  const std::optional<double> area = engine.options().area;
  const bool uses_area = engine.recipe().uses_area() && !setting.boundary;
  if (area && !uses_area && !(setting.boundary && *area == setting.boundary->area()))
    warn_of_unused_area(warnings, *area);
  if (!engine.recipe().spatial) return warnings;

  const PlaceSurvey& survey = engine.survey();
  if (area && uses_area && survey.hull_area > 0 && std::abs(std::log10(*area / survey.hull_area)) > 2) {
    warn(warnings, "area-mismatch",
         {"the area ", *area, " is more than 100 times off that of the places' convex hull, ",
          format_number(survey.hull_area, 6), "; it must be in the units of the coordinates"},
         {{"area"}});
  }
  if (survey.repeats > 0 && engine.recipe().triggers.size() == 1 && engine.recipe().triggers[0].space_profiles > 0) {
    warn(
        warnings, "repeated-places",
        {survey.repeats, " of ", catalogue.size,
         " events repeat another's place, and a flexible kernel is fitted without the pairs at one place, so it misses "
         "any children that were recorded at their parent's; resampling places within their precision spreads them"},
        {{"place_precision"}});
  } else if (survey.repeats > 0) {
    warn(warnings, "repeated-places",
         {survey.repeats, " of ", catalogue.size,
          " events repeat another's place, so the likelihood grows without bound as the spatial scale goes to 0; "
          "estimates describe its interior maximum, and resampling places within their precision removes the repeats"},
         {{"place_precision"}});
  }
  return warnings;
}

}  // namespace hawkes::detail
