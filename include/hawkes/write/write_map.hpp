// A forecast's map as GeoJSON. Writing it needs no JSON library.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/write/detail/cell_outline.hpp"
#include "hawkes/write/write_forecast.hpp"

namespace hawkes {

namespace detail {

/// Returns the text as it must stand between the quotation marks of a JSON string.
inline std::string json_escaped(std::string_view text) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string escaped;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code < 0x20 || c == '"' || c == '\\')
      escaped.append("\\u00").append({digits[code / 16U], digits[code % 16U]});
    else
      escaped += c;
  }
  return escaped;
}

inline std::string geometry_of(const Rectangle& cell, const std::optional<Projection>& projection) {
  const std::vector<DegreeRing> rings =
      projection
          ? outline_in_degrees(cell, *projection)
          : std::vector<DegreeRing>{{{cell.x0, cell.y0}, {cell.x1, cell.y0}, {cell.x1, cell.y1}, {cell.x0, cell.y1}}};
  std::vector<std::string> polygons;
  for (const DegreeRing& ring : rings) {
    std::vector<std::string> corners;
    for (std::size_t k = 0; k <= ring.size(); ++k) {
      const auto [x, y] = ring[k % ring.size()];
      corners.push_back(
          concat({"[", projection ? rounded_degrees(x) : x, ",", projection ? rounded_degrees(y) : y, "]"}));
    }
    polygons.push_back(concat({"[[", join(corners, ","), "]]"}));
  }
  return polygons.size() == 1 ? concat({R"({"type":"Polygon","coordinates":)", polygons[0], "}"})
                              : concat({R"({"type":"MultiPolygon","coordinates":[)", join(polygons, ","), "]}"});
}

}  // namespace detail

/// A feature for each cell, whose properties are the counts and intensities of `write_cells_csv`, and the `start` and
/// the `end` of the forecast. With a projection in the frame the coordinates are longitude and latitude, and otherwise
/// the events' own. Throws FileError if the file cannot be written.
inline void write_cells_geojson(const std::string& path, const Forecast& forecast,
                                std::span<const double> intensity = {}, const Frame& frame = {}) {
  using detail::concat;
  detail::check_cells(forecast, intensity);
  const auto number = [](double value) { return std::isfinite(value) ? detail::format_number(value) : "null"; };
  const auto properties = [&](const std::string& prefix, const CountDistribution& counts) {
    const auto [lower, upper] = counts.interval(forecast.level);
    return concat({"\"", prefix, "mean\":", number(counts.mean()), ",\"", prefix, "median\":", counts.quantile(0.5),
                   ",\"", prefix, "lower\":", lower, ",\"", prefix, "upper\":", upper});
  };
  std::vector<detail::GroupColumns> groups = detail::group_columns(forecast, true);
  for (detail::GroupColumns& group : groups) group.prefix = detail::json_escaped(group.prefix);
  const auto time = [&](double value) {
    if (forecast.own_origins) return std::string(number(value));
    return frame.axis.unit                    ? concat({"\"", detail::full_date(frame.axis, value), "Z\""})
           : detail::counts_ticks(frame.axis) ? frame.axis.format(value)
                                              : number(frame.axis.number(value));
  };
  const std::string span =
      concat({R"("start":)", time(forecast.origin), R"(,"end":)", time(forecast.origin + forecast.horizon)});
  detail::OutputFile out(path);
  out << R"({"type":"FeatureCollection","features":[)";
  for (std::size_t k = 0; k < forecast.cells.size(); ++k) {
    out << concat({k > 0 ? ",\n" : "\n", R"({"type":"Feature","properties":{)", properties("", forecast.cells[k]),
                   R"(,"mean_intensity":)", number(forecast.mean_intensity(k)),
                   intensity.empty() ? "" : R"(,"intensity":)" + number(intensity[k]), ",", span});
    for (const detail::GroupColumns& group : groups) out << "," << properties(group.prefix, (*group.counts)[k]);
    out << concat({R"(},"geometry":)", detail::geometry_of(forecast.grid->cell(k), frame.projection), "}"});
  }
  (out << "\n]}\n").commit();
}

}  // namespace hawkes
