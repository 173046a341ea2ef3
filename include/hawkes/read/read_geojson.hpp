// Reads boundaries and zones from GeoJSON. It needs nlohmann-json, which the CMake target hawkes::geojson brings.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/geojson_zones.hpp"

namespace hawkes {

/// The options of `read_zones`.
struct ZoneOptions {
  /// The property that names each zone, and the events' covariate of the same name. Without it the place decides.
  std::string key = {};
  /// The properties to take as covariates. Unless given: all that vary and are numbers, but for usual codes such as
  /// OBJECTID, and text with at most 12 levels and at least two zones to a level on average. `area` and `offset` are
  /// always read as a Zone's own.
  std::optional<std::vector<std::string>> covariates = {};
  std::optional<Projection> projection = {};  ///< That of the events, if they were projected.
};

/// All the polygons of a file, from a geometry, a Feature or a FeatureCollection. With the projection of some events,
/// they are projected alike.
///
/// Throws FileError if the file cannot be read, and InvalidInput, naming the feature and the ring, if it is broken.
inline Boundary read_geojson(const std::string& path, const std::optional<Projection>& projection = {}) {
  return detail::load_file(path, [&](std::string_view text) {
    const detail::GeoJsonReader reader(text, projection);
    std::vector<Polygon> polygons;
    for (const detail::Feature& feature : reader.features)
      polygons.insert(polygons.end(), feature.polygons.begin(), feature.polygons.end());
    return Boundary(std::move(polygons));
  });
}

/// A zone for each feature. It throws as `read_geojson` does, and if a feature lacks a property that is used.
inline Zones read_zones(const std::string& path, const ZoneOptions& options = {}) {
  return detail::load_file(path, [&](std::string_view text) {
    return detail::zones_of(detail::GeoJsonReader(text, options.projection).features, options.key, options.covariates);
  });
}

}  // namespace hawkes
