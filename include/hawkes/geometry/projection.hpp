// Longitude and latitude to km.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// Lambert's azimuthal equal-area projection of a sphere with the Earth's area. Areas are kept everywhere. Distances
/// within 2,500 km of the centre are kept to 2%, and the date line is no edge.
struct Projection {
  static constexpr double earth_radius = 6371.0072;  ///< In km.

  double longitude = 0;  ///< Of the centre, in degrees.
  double latitude = 0;

  /// About the mean direction of some places.
  static Projection about(std::span<const double> longitudes, std::span<const double> latitudes) {
    std::array<double, 3> total{};
    for (std::size_t i = 0; i < std::min(longitudes.size(), latitudes.size()); ++i) {
      total[0] += std::cos(latitudes[i] * degree) * std::cos(longitudes[i] * degree);
      total[1] += std::cos(latitudes[i] * degree) * std::sin(longitudes[i] * degree);
      total[2] += std::sin(latitudes[i] * degree);
    }
    return {std::atan2(total[1], total[0]) / degree, std::atan2(total[2], std::hypot(total[0], total[1])) / degree};
  }

  /// Km east and north of the centre.
  [[nodiscard]] std::array<double, 2> to_km(double place_longitude, double place_latitude) const {
    detail::require_between("a longitude", place_longitude, -360, 360);
    detail::require_between("a latitude", place_latitude, -90, 90);
    const double turn = (place_longitude - longitude) * degree;
    const double up = std::sin(place_latitude * degree);
    const double out = std::cos(place_latitude * degree);
    const double nearness = 1 + std::sin(latitude * degree) * up + std::cos(latitude * degree) * out * std::cos(turn);
    if (nearness < 1e-14) return {2 * earth_radius, 0};  // the antipode is the whole rim
    const double scale = earth_radius * std::sqrt(2 / nearness);
    return {scale * out * std::sin(turn),
            scale * (std::cos(latitude * degree) * up - std::sin(latitude * degree) * out * std::cos(turn))};
  }

  /// Longitude and latitude. Places beyond the rim of the map go to the antipode.
  [[nodiscard]] std::array<double, 2> to_degrees(double x, double y) const {
    const double distance = std::hypot(x, y);
    if (distance == 0) return {longitude, latitude};
    const double arc = 2 * std::asin(std::min(1.0, distance / (2 * earth_radius)));
    const double north = y / distance * std::sin(arc);
    const double up = std::cos(arc) * std::sin(latitude * degree) + north * std::cos(latitude * degree);
    const double turn = std::atan2(x / distance * std::sin(arc),
                                   std::cos(arc) * std::cos(latitude * degree) - north * std::sin(latitude * degree));
    return {std::remainder(longitude + turn / degree, 360), std::asin(std::clamp(up, -1.0, 1.0)) / degree};
  }

 private:
  static constexpr double degree = std::numbers::pi / 180;
};

}  // namespace hawkes
