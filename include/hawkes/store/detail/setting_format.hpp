// The lines of a saved model that hold its Setting. docs/files.md describes them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/place_map.hpp"
#include "hawkes/backgrounds/detail/setting.hpp"
#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/store/detail/document.hpp"

namespace hawkes::detail {

/// One line: for each ring, 0 if it is an outer one and 1 if it is a hole, its number of corners, and their x and y.
inline void write_shape(DocumentWriter& out, std::string_view key, const Boundary& shape) {
  Vector numbers;
  const auto add = [&](const Ring& ring, double kind) {
    numbers.insert(numbers.end(), {kind, static_cast<double>(ring.size())});
    for (const auto& corner : ring) numbers.insert(numbers.end(), corner.begin(), corner.end());
  };
  for (const Polygon& polygon : shape.polygons()) {
    add(polygon.outer, 0);
    for (const Ring& hole : polygon.holes) add(hole, 1);
  }
  out.numbers(key, numbers);
}

inline std::size_t as_count(std::string_view what, double number, double most) {
  if (!(number >= 0 && number <= most && number == std::floor(number)))
    fail({"its ", what, " holds ", number, ", where a whole number from 0 to ", most, " is needed"});
  return static_cast<std::size_t>(number);
}

inline Boundary read_shape(std::string_view key, std::string_view line) {
  const Vector numbers = Document::numbers_in(key, line);
  std::vector<Polygon> polygons;
  for (std::size_t k = 0; k < numbers.size();) {
    if (k + 2 > numbers.size()) fail({"its ", key, " is cut short"});
    const bool hole = as_count(key, numbers[k], polygons.empty() ? 0 : 1) == 1;
    Ring ring(as_count(key, numbers[k + 1], std::floor(static_cast<double>(numbers.size() - k - 2) / 2)));
    k += 2;
    for (auto& corner : ring) corner = {numbers[k], numbers[k + 1]}, k += 2;
    hole ? polygons.back().holes.push_back(std::move(ring)) : polygons.push_back({std::move(ring)});
  }
  return Boundary(std::move(polygons));
}

/// PREFIX names each, and PREFIX_K has the values of number K, or for text the codes of its lines PREFIX_K_level.
inline void write_covariates(DocumentWriter& out, std::string_view prefix, const std::vector<Covariate>& covariates) {
  for (std::size_t k = 0; k < covariates.size(); ++k) {
    const Covariate& own = covariates[k];
    const std::string key = concat({prefix, "_", k + 1});
    out.text(prefix, own.name)
        .numbers(key, own.is_text() ? Vector(own.labels.codes.begin(), own.labels.codes.end()) : own.values);
    for (const std::string& level : own.labels.names) out.text(key + "_level", level);
  }
}

inline std::vector<Covariate> read_covariates(const Document& in, std::string_view prefix, std::size_t count) {
  std::vector<Covariate> covariates;
  for (const std::string& name : in.texts(prefix)) {
    const std::string key = concat({prefix, "_", covariates.size() + 1});
    Covariate& own = covariates.emplace_back(Covariate{name, in.numbers(key, count), {in.names(key + "_level")}});
    if (!own.is_text()) continue;
    for (const double code : std::exchange(own.values, {}))
      own.labels.codes.push_back(
          static_cast<Index>(as_count(key, code, static_cast<double>(own.labels.names.size() - 1))));
  }
  return covariates;
}

inline void write_zones(DocumentWriter& out, const Zones& zones) {
  Vector offsets;
  Vector areas;  // 0 stands for that of the shape
  for (const Zone& zone : zones.zones) {
    write_shape(out.text("zone", zone.name), "zone_shape", zone.shape);
    offsets.push_back(zone.offset);
    areas.push_back(zone.area.value_or(0));
  }
  out.numbers("zone_offsets", offsets).numbers("zone_areas", areas).text("zone_column", zones.column);
  write_covariates(out, "zone_covariate", zones.covariates);
}

inline Zones read_stored_zones(const Document& in) {
  const std::vector<std::string> names = in.texts("zone");
  const std::vector<std::string> shapes = in.texts("zone_shape");
  if (shapes.size() != names.size()) fail({"it has ", names.size(), " zones but ", shapes.size(), " shapes"});
  const Vector offsets = in.numbers("zone_offsets", names.size());
  const Vector areas = in.numbers("zone_areas", names.size());
  Zones zones{{}, read_covariates(in, "zone_covariate", names.size()), in.text("zone_column")};
  for (std::size_t z = 0; z < names.size(); ++z)
    zones.zones.push_back({names[z], read_shape("zone_shape", shapes[z]), offsets[z],
                           areas[z] != 0 ? std::optional(areas[z]) : std::nullopt});
  return zones;
}

inline void write_map(DocumentWriter& out, const std::string& prefix, const MapSources& map) {
  out.numbers(prefix + "_x", map.x).numbers(prefix + "_y", map.y).numbers(prefix + "_weights", map.weights);
  out.numbers(prefix + "_crowds", Vector(map.crowds.begin(), map.crowds.end()));
  for (const Vector& blend : map.blends) out.numbers(prefix + "_blend", blend);
}

inline Vector require_shares(std::string_view key, Vector shares, std::size_t count) {
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (shares.size() != count || !(std::abs(total - 1) < 1e-6) || *std::min_element(shares.begin(), shares.end()) <= 0)
    fail({"its ", key, " must be ", count, " positive numbers that add up to 1, but ", shares.size(), " add up to ",
          total});
  return shares;
}

inline std::shared_ptr<const PlaceMap> read_map(const Document& in, const std::string& prefix,
                                                const std::optional<Boundary>& boundary) {
  MapSources sources;
  sources.x = Document::numbers_in(prefix + "_x", in.text(prefix + "_x"));
  const std::size_t count = sources.x.size();
  sources.y = in.numbers(prefix + "_y", count);
  sources.weights = require_shares(prefix + "_weights", in.numbers(prefix + "_weights", count), count);
  const std::vector<std::string> blends = in.texts(prefix + "_blend");
  require_between("the number of its lines " + prefix + "_blend", static_cast<double>(blends.size()), 2,
                  PlaceMap::most_lattices + 1);
  for (const std::string& line : blends)
    sources.blends.push_back(
        require_shares(prefix + "_blend", Document::numbers_in(prefix + "_blend", line), blends.size()));
  for (const double crowd : in.numbers(prefix + "_crowds", count))
    sources.crowds.push_back(
        static_cast<Index>(as_count(prefix + "_crowds", crowd, static_cast<double>(blends.size() - 1))));
  for (std::size_t p = 0; p < count; ++p) {
    const bool ordered =
        p == 0 || std::pair(sources.x[p - 1], sources.y[p - 1]) < std::pair(sources.x[p], sources.y[p]);
    const bool inside = boundary ? boundary->contains(sources.x[p], sources.y[p])
                                 : std::abs(sources.x[p]) + std::abs(sources.y[p]) < 1e50;
    if (!ordered || !inside)
      fail({"place ", p + 1, " of its map is ", ordered ? "outside the region" : "out of order"});
  }
  const auto map = std::make_shared<PlaceMap>(std::move(sources), boundary, Executor{});
  map->smooth({});
  map->finish();
  return map;
}

inline void write_terms(DocumentWriter& out, std::string_view prefix, const std::vector<CovariateTerm>& terms) {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    out.text(prefix, terms[k].name);
    for (const std::string& level : terms[k].levels) out.text(concat({prefix, "_", k + 1, "_level"}), level);
    if (terms[k].levels.empty()) out.numbers(concat({prefix, "_", k + 1, "_reference"}), {terms[k].reference});
  }
}

inline std::vector<CovariateTerm> read_terms(const Document& in, std::string_view prefix) {
  std::vector<CovariateTerm> terms;
  for (const std::string& name : in.texts(prefix)) {
    const std::string key = concat({prefix, "_", terms.size() + 1});
    CovariateTerm& term = terms.emplace_back(CovariateTerm{name, in.names(key + "_level")});
    if (term.levels.empty()) term.reference = in.number(key + "_reference");
  }
  return terms;
}

inline constexpr std::array<std::pair<std::string_view, Vector Knots::*>, 3> knot_lines{
    {{"lag_knots", &Knots::lags}, {"distance_knots", &Knots::distances}, {"lag_anchors", &Knots::anchors}}};

inline Knots read_knots(const Document& in) {
  Knots knots;
  for (const auto& [key, list] : knot_lines) {
    if (!in.has(key)) continue;
    const Vector& own = knots.*list = Document::numbers_in(key, in.text(key));
    for (std::size_t k = 0; k < own.size(); ++k) {
      const bool may_be_zero = k == 0 && list != &Knots::anchors;
      const double least = may_be_zero ? 0 : std::max(1e-100, k > 0 ? own[k - 1] * (1 + 1e-9) : 0);
      if (!(own[k] >= least && own[k] <= 1e100))
        fail({"its ", key, " must rise from 0, but number ", k + 1, " is ", own[k]});
    }
  }
  return knots;
}

inline void write_structure(DocumentWriter& out, const TypeStructure& structure) {
  if (structure.tie_pairs) out.text("tied", "pairs");
  if (structure.tie_backgrounds) out.text("tied", "backgrounds");
  if (structure.tie_shapes) out.text("tied", "shapes");
  if (!structure.pairs) return;
  out.text("pairs", concat({structure.pairs->size()}));
  for (const TypePair& pair : *structure.pairs)
    out.text("pair_source", pair.source).text("pair_target", pair.target).text("pair_group", pair.group);
}

inline TypeStructure read_structure(const Document& in) {
  TypeStructure structure;
  for (const std::string& tied : in.names("tied")) {
    if (tied != "pairs" && tied != "backgrounds" && tied != "shapes")
      fail({"it ties ", in_quotes(tied), ", which is not known"});
    (tied == "pairs"    ? structure.tie_pairs
     : tied == "shapes" ? structure.tie_shapes
                        : structure.tie_backgrounds) = true;
  }
  if (!in.has("pairs")) return structure;
  const std::size_t count = in.count("pairs", 0, 1e9);
  const std::array lines{in.texts("pair_source"), in.texts("pair_target"), in.texts("pair_group")};
  for (const std::vector<std::string>& each : lines) {
    if (each.size() != count) fail({"it has ", count, " pairs, but ", each.size(), " lines for a part of them"});
  }
  std::vector<TypePair>& pairs = structure.pairs.emplace();
  for (std::size_t n = 0; n < count; ++n) pairs.push_back({lines[0][n], lines[1][n], lines[2][n]});
  return structure;
}

inline void write_setting(DocumentWriter& out, const Setting& setting) {
  write_terms(out, "productivity", setting.productivity);
  for (const Cycle& cycle : setting.cycles)
    out.numbers("cycle", {cycle.period, static_cast<double>(cycle.harmonics), cycle.origin})
        .text("cycle_label", cycle.label);
  if (setting.trend) out.numbers("trend_pieces", {static_cast<double>(setting.trend->pieces)});
  if (setting.span.start)
    out.numbers(setting.has_own_span() ? "trend_own_span" : "trend_span", {*setting.span.start, *setting.span.end});
  if (const auto& periods = setting.periods) {
    out.numbers("period_edges", periods->edges);
    if (!periods->offsets.empty()) out.numbers("period_offsets", periods->offsets);
    write_covariates(out, "period_covariate", periods->covariates);
    write_terms(out, "period_term", periods->terms);
  }
  if (setting.zones) write_zones(out, *setting.zones);
  if (setting.map) write_map(out, "map", setting.map->sources);
  std::size_t number = 0;
  for (const auto& [type, map] : setting.type_maps)
    write_map(out.text("mapped_type", type), concat({"map_", ++number}), map->sources);
  write_structure(out, setting.structure);
  for (const auto& [key, list] : knot_lines) {
    if (!(setting.knots.*list).empty()) out.numbers(key, setting.knots.*list);
  }
}

/// Null if it has none. What is not checked here is checked when a model is made from it.
inline std::shared_ptr<const Setting> read_setting(const Document& in, const SavedModel& model) {
  Setting setting;
  setting.boundary = model.boundary;
  setting.productivity = read_terms(in, "productivity");
  const std::vector<std::string> labels = in.texts("cycle_label");
  for (const std::string& line : in.texts("cycle")) {
    const Vector v = Document::numbers_in("cycle", line);
    if (v.size() != 3 || setting.cycles.size() == labels.size())
      fail({"its cycle ", in_quotes(line), " needs three numbers and a label"});
    setting.cycles.push_back(
        {v[0], as_count("cycle", v[1], Cycle::most_harmonics), v[2], labels[setting.cycles.size()]});
  }
  if (labels.size() > setting.cycles.size())
    fail({"it has ", setting.cycles.size(), " cycles, but ", labels.size(), " labels for them"});
  if (in.has("trend_pieces")) setting.trend = Trend{in.count("trend_pieces", 2, Trend::most_pieces)};
  if (const bool own = in.has("trend_own_span"); setting.trend && (own || in.has("trend_span"))) {
    const Vector ends = in.numbers(own ? "trend_own_span" : "trend_span", 2);
    check_interval(ends[0], ends[1]);
    setting.span = {ends[0], ends[1]};
    if (own) setting.trend->span = setting.span;
  }
  if (in.has("period_edges")) {
    Periods& periods = setting.periods.emplace(Periods{Document::numbers_in("period_edges", in.text("period_edges"))});
    if (periods.edges.size() < 2) fail({"it has no period"});
    if (in.has("period_offsets")) periods.offsets = in.numbers("period_offsets", periods.edges.size() - 1);
    periods.covariates = read_covariates(in, "period_covariate", periods.edges.size() - 1);
    periods.terms = read_terms(in, "period_term");
    periods.axis = model.axis;
  }
  if (in.has("zone")) setting.zones = read_stored_zones(in);
  if (in.has("map_x")) setting.map = read_map(in, "map", model.boundary);
  std::size_t number = 0;
  for (const std::string& type : in.names("mapped_type"))
    setting.type_maps[type] = read_map(in, concat({"map_", ++number}), model.boundary);
  setting.structure = read_structure(in);
  setting.knots = read_knots(in);
  setting.summarise();
  return setting.empty() ? nullptr : std::make_shared<const Setting>(std::move(setting));
}

}  // namespace hawkes::detail
