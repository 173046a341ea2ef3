// A cell of the projected plane as rings of longitude and latitude.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/geometry/projection.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

using DegreeRing = List<Place>;

/// The part of a ring that lies east of a meridian for a `side` of 1, and west of it for -1.
inline DegreeRing cut_at(const DegreeRing& ring, double meridian, double side) {
  DegreeRing kept;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const Place& from = ring[k];
    const Place& to = ring[(k + 1) % ring.size()];
    if (side * (from.x - meridian) >= 0) kept.push_back(from);
    if ((from.x - meridian) * (to.x - meridian) < 0)
      kept.push_back({meridian, from.y + (to.y - from.y) * (meridian - from.x) / (to.x - from.x)});
  }
  return kept;
}

/// Anticlockwise and not closed. A side bends in degrees, so it has a corner every 50 km, up to 64. A cell across the
/// 180th meridian is cut in two there, as RFC 7946 asks.
inline std::vector<DegreeRing> outline_in_degrees(const Rectangle& cell, const Projection& projection) {
  const std::array<Place, 5> corners{
      {{cell.x0, cell.y0}, {cell.x1, cell.y0}, {cell.x1, cell.y1}, {cell.x0, cell.y1}, {cell.x0, cell.y0}}};
  DegreeRing ring;
  for (std::size_t side = 0; side < 4; ++side) {
    const double length = side % 2 == 0 ? cell.x1 - cell.x0 : cell.y1 - cell.y0;
    const double steps = std::clamp(std::ceil(length / 50), 1.0, 64.0);
    for (int step = 0; step < steps; ++step) {
      const auto [longitude, latitude] =
          projection.to_degrees(std::lerp(corners[side].x, corners[side + 1].x, step / steps),
                                std::lerp(corners[side].y, corners[side + 1].y, step / steps));
      ring.push_back(
          {ring.empty() ? longitude : ring.back().x + std::remainder(longitude - ring.back().x, 360), latitude});
    }
  }
  // Round a pole the longitudes gain a whole turn, and the ring closes along the map's edge.
  if (const double turn = 360 * std::round((ring.back().x - ring[0].x) / 360); turn != 0) {
    const Place first = ring[0];
    const double pole = std::copysign(90.0, turn);
    for (const Place& corner : {Place{first.x + turn, first.y}, Place{first.x + turn, pole}, Place{first.x, pole}})
      ring.push_back(corner);
  }
  std::vector<DegreeRing> parts;
  for (const double centre : {-360.0, 0.0, 360.0}) {
    DegreeRing part = cut_at(cut_at(ring, centre - 180, 1), centre + 180, -1);
    for (Place& corner : part) corner.x -= centre;
    if (part.size() >= 3 &&
        std::any_of(part.begin(), part.end(), [&](const Place& corner) { return corner.x != part[0].x; }))
      parts.push_back(std::move(part));
  }
  return parts;
}

}  // namespace hawkes::detail
