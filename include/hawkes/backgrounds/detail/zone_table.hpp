// Zones, checked and indexed.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/core/covariates.hpp"
#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail {

class ZoneTable {
 public:
  ZoneTable(Zones given, std::optional<Boundary> within)
      : regressors(given.covariates, given.zones.size(), "zones"),
        boundary(std::move(within)),
        zones_(std::move(given)) {
    if (zones().empty()) fail({"there is no zone"});
    std::vector<Rectangle> boxes;
    for (const Zone& zone : zones()) {
      const std::string name = in_quotes(zone.name);
      if (!numbers_.emplace(zone.name, static_cast<Index>(boxes.size())).second && !zones_.column.empty())
        fail({"two zones are named ", name});
      check_offset(concat({"zone ", name}), zone.offset);
      if (zone.area) require_positive(concat({"the area of zone ", name}), *zone.area);
      boxes.push_back(zone.shape.bounds());
      offsets.push_back(zone.offset);
      // A stated area stands where the shape only strays over the boundary, as a simplified one does.
      const double inside = boundary ? outline_of(*boundary).share_of(outline_of(zone.shape).edges) : 1;
      covered += inside * zone.shape.area();
      areas.push_back(zone.area && inside > 0.9 ? *zone.area : zone.area.value_or(zone.shape.area()) * inside);
    }
    tree_ = BoxTree(boxes);
    const double most = *std::max_element(offsets.begin(), offsets.end());
    double total = 0;
    for (std::size_t z = 0; z < areas.size(); ++z) total += areas[z] * std::exp(offsets[z] - most);
    if (!(total > 0)) fail({"no zone lies within the boundary; both must be in the same coordinates"});
    for (double& offset : offsets) offset -= most + std::log(total);
  }

  Regressors regressors;
  std::optional<Boundary> boundary;
  Vector areas;        ///< Within the boundary.
  double covered = 0;  ///< The area of their shapes within it, whatever areas are stated.
  Vector offsets;      ///< Less a constant, so that their exponentials are a density.

  [[nodiscard]] const std::vector<Zone>& zones() const { return zones_.zones; }
  [[nodiscard]] const Rectangle& bounds() const { return tree_.bounds(); }
  [[nodiscard]] const std::string& column() const { return zones_.column; }

  [[nodiscard]] std::optional<Index> holding(const Place& place, std::optional<Index> besides = {}) const {
    std::optional<Index> found;
    tree_.search([&](const Rectangle& box) { return !found && box.contains(place.x, place.y); },
                 [&](Index z) {
                   const Boundary& shape = zones()[z].shape;
                   if (!found && z != besides && areas[z] > 0 && shape.bounds().contains(place.x, place.y) &&
                       shape.contains(place.x, place.y))
                     found = z;
                 });
    return found;
  }

  [[nodiscard]] Index nearest(const Place& place) const {
    if (const auto own = holding(place)) return *own;
    return tree_
        .nearest(
            place,
            [&](Index z) { return areas[z] > 0 ? outline_of(zones()[z].shape).squared_distance_to(place) : infinity; })
        .second;
  }

  /// The zone of each event of a catalogue that has its places.
  [[nodiscard]] std::vector<Index> assign(const Events& events, const Catalogue& catalogue) const {
    std::vector<Index> found;
    for (std::size_t i = 0; i < catalogue.size && column().empty(); ++i)
      found.push_back(nearest({catalogue.x[i], catalogue.y[i]}));
    if (found.size() == catalogue.size) return found;
    const Covariate& names = events.covariate(column());
    for (const Index i : catalogue.origin) {
      const std::string name =
          names.is_text() ? names.labels.names[names.labels.codes[i]] : format_number(names.values[i]);
      const auto number = numbers_.find(name);
      if (number == numbers_.end())
        fail({describe(events, i), " is in the zone ", in_quotes(name), ", which no polygon has; their ",
              in_quotes(column()), " is such as ", in_quotes(zones()[0].name)});
      if (areas[number->second] == 0)
        fail({describe(events, i), " is in the zone ", in_quotes(name), ", which lies outside the boundary"});
      found.push_back(number->second);
    }
    return found;
  }

  /// The events, with the names of the zones that their places are in.
  [[nodiscard]] Events labelled(const Events& events) const {
    if (column().empty()) return events;
    Covariate names{column()};
    for (const Zone& zone : zones()) names.labels.names.push_back(zone.name);
    for (std::size_t i = 0; i < events.size(); ++i)
      names.labels.codes.push_back(nearest({events.x()[i], events.y()[i]}));
    return events.with_covariate(std::move(names));
  }

 private:
  static std::string describe(const Events& events, Index i) {
    return concat({"the event at time ", events.frame().axis.format(events.time()[i])});
  }

  Zones zones_;
  std::unordered_map<std::string, Index> numbers_;
  BoxTree tree_;
};

}  // namespace hawkes::detail
