// Whether zones suit each other, their boundary and the events.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/backgrounds/detail/zone_table.hpp"

namespace hawkes::detail {

/// `assigned` has each event's zone. Throws InvalidInput if the zones are in other coordinates.
inline void review_membership(const ZoneTable& table, const Catalogue& catalogue, const std::vector<Index>& assigned,
                              std::vector<Warning>& warnings) {
  std::size_t strays = 0;
  for (std::size_t i = 0; i < catalogue.size; ++i)
    strays += table.zones()[assigned[i]].shape.contains(catalogue.x[i], catalogue.y[i]) ? 0U : 1U;
  const bool named = !table.column().empty();
  // With names and stated areas, the likelihood makes no use of the shapes.
  if (strays > 0 && strays == catalogue.size && !(named && (table.zones()[0].area || strays < 10)))
    fail_apart({catalogue.x.data(), strays}, {catalogue.y.data(), strays}, table.bounds(),
               named ? "its own zone, among zones" : "the zones");
  if (!named && strays > 0)
    warn(warnings, "outside-zones",
         {strays, " of ", catalogue.size,
          " events lie in no zone, and take the nearest one's rate; name each event's zone, or leave them out with a "
          "`boundary`"},
         {{"zone"}});
  // Simplified shapes miss some of their events.
  if (named && 3 * strays > catalogue.size)
    warn(warnings, "outside-zones",
         {strays, " of ", catalogue.size,
          " events lie outside the zone that they name; check that both are in the same coordinates"});
}

/// It draws places in every zone, so it runs only when warnings are asked for.
inline void review_areas(const ZoneTable& table, std::vector<Warning>& warnings) {
  constexpr int draws = 8;  // in each zone, to find overlaps
  Random random(1);
  double drawn = 0;
  double stated = 0;
  double doubled = 0;
  std::string example;
  for (Index z = 0; z < table.zones().size(); ++z) {
    const Zone& zone = table.zones()[z];
    drawn += zone.shape.area();
    stated += zone.area.value_or(zone.shape.area());
    for (int n = 0; n < draws; ++n) {
      const auto [x, y] = zone.shape.draw(random);
      const std::optional<Index> other = table.holding({x, y}, z);
      if (other)
        doubled += zone.shape.area() / draws,
            example = concat({in_quotes(zone.name), " and ", in_quotes(table.zones()[*other].name)});
    }
  }
  if (stated > 1.5 * drawn || drawn > 1.5 * stated)
    warn(warnings, "area-mismatch",
         {"the zones' stated areas are ", format_number(stated / drawn, 3),
          " times those of their shapes; they must be in the units of the coordinates"});
  if (doubled > 0.02 * drawn)
    warn(warnings, "area-mismatch", {"some zones overlap, such as ", example, ", and their background counts twice"});
  if (const double covered = table.boundary ? table.covered / table.boundary->area() : 1; covered < 0.98)
    warn(warnings, "area-mismatch",
         {"the zones cover ", std::round(100 * covered), "% of the boundary's area, so the rest has no background"});
}

}  // namespace hawkes::detail
