// The features of a GeoJSON text (RFC 7946), as plain polygons.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <nlohmann/json.hpp>

#include "hawkes/geometry/boundary.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/text_source.hpp"

namespace hawkes::detail {

struct Feature {
  std::string label;  ///< For messages.
  std::vector<Polygon> polygons = {};
  const nlohmann::json* properties = nullptr;
};

class GeoJsonReader {
 public:
  using Json = nlohmann::json;

  GeoJsonReader(std::string_view text, const std::optional<Projection>& projection) : projection_(projection) {
    try {
      root_ = Json::parse(decoded(text));
    } catch (const Json::exception& error) {
      std::string_view reason = error.what();
      reason = reason.substr(0, std::min<std::size_t>(reason.find("; last read"), 200));
      fail({"it is not JSON: ", to_utf8(reason.substr(std::min(reason.size(), reason.find(' ') + 1)))});
    }
    if (type_of(root_, "the file") != "FeatureCollection") {
      add_feature(root_);
    } else {
      for (const Json& feature : list_in(root_, "features", "the FeatureCollection")) add_feature(feature);
    }
    if (features.empty()) fail({"it has no feature"});
  }

  List<Feature> features;  ///< They refer to this reader.

 private:
  /// In UTF-8, as a file of events is read.
  static std::string decoded(std::string_view text) {
    TextSource source([&](char* to, std::size_t size) {
      const std::size_t count = text.copy(to, size);
      text.remove_prefix(count);
      return count;
    });
    std::string all;
    for (bool more = true; more;) more = source.read(all);
    return to_utf8(all);
  }

  static std::string type_of(const Json& object, const std::string& label) {
    if (!object.is_object() || !object.contains("type") || !object["type"].is_string())
      fail({label, " is not a GeoJSON object with a 'type'"});
    return object["type"].get<std::string>();
  }

  static const Json& as_list(const Json& value, const std::string& label) {
    if (!value.is_array()) fail({label, " must be an array, but is of type ", value.type_name()});
    return value;
  }

  static const Json& list_in(const Json& object, const char* key, const std::string& label) {
    if (!object.contains(key)) fail({label, " has no ", in_quotes(key)});
    return as_list(object[key], concat({in_quotes(key), " of ", label}));
  }

  void add_feature(const Json& object) {
    Feature& feature = features.emplace_back(Feature{concat({"feature ", features.size() + 1})});
    if (type_of(object, feature.label) != "Feature") return add_geometry(object, true, feature);
    if (object.contains("properties") && object["properties"].is_object()) feature.properties = &object["properties"];
    if (!object.contains("geometry") || object["geometry"].is_null()) fail({feature.label, " has no geometry"});
    add_geometry(object["geometry"], true, feature);
    if (feature.polygons.empty()) fail({feature.label, " has no polygon"});
  }

  void add_geometry(const Json& geometry, bool outermost, Feature& feature) const {
    const std::string type = type_of(geometry, "the geometry of " + feature.label);
    if (type == "Polygon") {
      add_polygon(list_in(geometry, "coordinates", feature.label), feature);
    } else if (type == "MultiPolygon") {
      for (const Json& rings : list_in(geometry, "coordinates", feature.label)) add_polygon(rings, feature);
    } else if (type == "GeometryCollection" && outermost) {
      for (const Json& member : list_in(geometry, "geometries", feature.label)) add_geometry(member, false, feature);
    } else {
      fail({feature.label, " is a ", in_quotes(type), ", where a Polygon or a MultiPolygon is needed"});
    }
  }

  void add_polygon(const Json& rings, Feature& feature) const {
    const std::string label = concat({"polygon ", feature.polygons.size() + 1, " of ", feature.label});
    if (as_list(rings, label).empty()) fail({label, " has no ring"});
    Polygon polygon{ring_of(rings[0], "ring 1 of " + label)};
    for (std::size_t k = 1; k < rings.size(); ++k)
      polygon.holes.push_back(ring_of(rings[k], concat({"ring ", k + 1, " of ", label})));
    try {
      feature.polygons.push_back(projection_ ? projected(polygon, *projection_) : std::move(polygon));
    } catch (const InvalidInput& error) {
      fail({label, " cannot be projected: ", error.what()});
    }
  }

  static Ring ring_of(const Json& positions, const std::string& label) {
    Ring ring;
    for (const Json& position : as_list(positions, label)) {
      if (!position.is_array() || position.size() < 2 || !position[0].is_number() || !position[1].is_number())
        fail({"position ", ring.size() + 1, " of ", label, " is not an array of two numbers"});
      ring.push_back({position[0].get<double>(), position[1].get<double>()});
    }
    if (ring.size() < 4) fail({label, " has ", ring.size(), " positions, where a closed ring needs 4"});
    if (ring.front() != ring.back())
      fail({label, " is not closed: it begins at (", ring[0][0], ", ", ring[0][1], ") and ends at (", ring.back()[0],
            ", ", ring.back()[1], ")"});
    return ring;
  }

  std::optional<Projection> projection_;
  Json root_;
};

}  // namespace hawkes::detail
