// Boundaries and zones from GeoJSON.
#include <string>
#include <vector>

#include <hawkes/geojson.hpp>

#include "support/files.hpp"
#include "support/test.hpp"

namespace {

/// A unit square with its left side at `x`.
std::string square_at(int x) {
  return detail::concat({"[[", x, ",0],[", x + 1, ",0],[", x + 1, ",1],[", x, ",1],[", x, ",0]]"});
}

std::string polygon_json(const std::string& rings) { return R"({"type":"Polygon","coordinates":[)" + rings + "]}"; }

/// Squares side by side, with these properties.
std::string squares_with(const std::vector<std::string>& properties) {
  std::vector<std::string> features;
  for (const std::string& own : properties)
    features.push_back(detail::concat({R"({"type":"Feature","properties":{)", own, R"(},"geometry":)",
                                       polygon_json(square_at(static_cast<int>(features.size()))), "}"}));
  return R"({"type":"FeatureCollection","features":[)" + detail::join(features) + "]}";
}

}  // namespace

TEST_CASE("a boundary comes from any GeoJSON object with polygons") {
  const Folder folder;
  const auto area_of = [&](const std::string& text) { return read_geojson(folder.write("a", text)).area(); };
  CHECK(area_of("\xEF\xBB\xBF" + polygon_json("[[-1,-1,9],[-1,3,9],[3,3,9],[3,-1,9],[-1,-1,9]]," + square_at(0))) ==
        15);
  CHECK(area_of(R"({"type":"MultiPolygon","coordinates":[[)" + square_at(0) + "],[" + square_at(5) + "]]}") == 2);
  CHECK(area_of(R"({"type":"GeometryCollection","geometries":[)" + polygon_json(square_at(0)) + "]}") == 1);
  std::string wide = "\xFF\xFE";
  for (const char c : polygon_json(square_at(0))) wide += {c, '\0'};
  CHECK(area_of(wide) == 1);
  CHECK(area_of(squares_with({"", "", ""})) == 3);
  CHECK_THAT(read_geojson(folder / "a", Projection::about(std::vector{1.0}, std::vector{0.5})).area(),
             WithinRel(3 * 111.19 * 111.19, 1e-3));

  CHECK_ERROR(InvalidInput, "ring 1 of polygon 1 of feature 1 is not closed",
              area_of(polygon_json("[[0,0],[1,0],[1,1],[0,1]]")));
  CHECK_ERROR(InvalidInput, "position 2", area_of(polygon_json("[[0,0],[1,null],[1,1],[0,0]]")));
  CHECK_ERROR(InvalidInput, "'LineString'", area_of(R"({"type":"LineString","coordinates":[[0,0],[1,1]]})"));
  CHECK_ERROR(InvalidInput, "unexpected end of input", area_of(squares_with({""}).substr(0, 40)));
  CHECK_ERROR(InvalidInput, "not a GeoJSON object", area_of(std::string(100000, '[') + std::string(100000, ']')));
  CHECK_ERROR(FileError, "absent", read_geojson(folder / "absent"));
}

TEST_CASE("zones take their names, areas, offsets and covariates from the properties") {
  const Folder folder;
  std::vector<std::string> properties;
  for (int k = 0; k < 4; ++k)
    properties.push_back(
        detail::concat({R"("id":)", 10 + k, R"(,"name":"n)", k, R"(","area":2,"offset":)", k, R"(,"OBJECTID":)", k,
                        R"(,"income":")", k * k, R"(.0")", R"(,"kind":")", k < 2 ? "town" : "farm", "\""}));
  const Zones zones = read_zones(folder.write("a", squares_with(properties)), {.key = "id"});
  CHECK(
      (zones.zones[3].name == "13" && zones.zones[3].area == 2 && zones.zones[3].offset == 3 && zones.column == "id"));
  REQUIRE(zones.covariates.size() == 2);
  CHECK((zones.covariates[0].values == std::vector{0.0, 1.0, 4.0, 9.0} && zones.covariates[1].is_text()));
  CHECK(read_zones(folder / "a", {.covariates = std::vector<std::string>{}}).covariates.empty());

  CHECK_ERROR(InvalidInput, "feature 1 has no value for the property 'code'",
              read_zones(folder / "a", {.key = "code"}));
  CHECK_ERROR(InvalidInput, "feature 2 has no value for the property 'offset'",
              read_zones(folder.write("b", squares_with({R"("offset":1)", ""}))));
  CHECK_ERROR(InvalidInput, "the text 'n/a'",
              read_zones(folder.write("b", squares_with({R"("income":1)", R"("income":"n/a")"}))));
}
