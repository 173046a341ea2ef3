// The data that a linear model holds beside its policies, and that a saved one must keep.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/backgrounds/cycle.hpp"
#include "hawkes/backgrounds/map.hpp"
#include "hawkes/backgrounds/periods.hpp"
#include "hawkes/backgrounds/trend.hpp"
#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/core/covariates.hpp"
#include "hawkes/core/description.hpp"
#include "hawkes/core/detail/fingerprint.hpp"

namespace hawkes::detail {

class PlaceMap;

struct Setting : SettingSummary {
  std::optional<Boundary> boundary;
  std::vector<CovariateTerm> productivity;
  std::vector<Cycle> cycles;
  std::optional<Trend> trend;
  std::optional<Periods> periods;
  std::optional<Zones> zones;

  // Learnt from events, as the knots are, and `span` unless the trend has its own.
  std::shared_ptr<const PlaceMap> map;
  /// For a model with types, by name. A type that is not here takes the map of all the events.
  std::map<std::string, std::shared_ptr<const PlaceMap>> type_maps;
  Parameters rough_fit;  ///< That those were learnt with. It is not stored.
  /// Whether the events show excitation up to the end of what the knots may cover, in time and in space. Not stored.
  std::array<bool, 2> cut_short = {};

  [[nodiscard]] bool empty() const { return outline.empty() && !map && knots.empty(); }

  [[nodiscard]] bool has_own_span() const { return trend && trend->span.start && trend->span.end; }

  void forget() {
    map = nullptr;
    type_maps.clear();
    rough_fit = {};
    knots = {};
    span = has_own_span() ? trend->span : Window{};
  }

  /// Fills in the outline. Periods show only through their terms, so that a forecast can be given more of them.
  void summarise() {
    const auto digest = [](const Fingerprint& print) { return concat({" (digest ", print.value() % 1000000007, ")"}); };
    outline.clear();
    if (boundary)
      outline.push_back(
          concat({"a boundary of area ", format_number(boundary->area(), 6), digest(print_of(*boundary))}));
    const auto add_terms = [&](const char* use, const std::vector<CovariateTerm>& terms) {
      for (const CovariateTerm& term : terms)
        outline.push_back(
            concat({use, in_quotes(term.name), term.levels.empty() ? "" : " with the levels ", join(term.levels),
                    term.reference != 0 ? " from " + format_number(term.reference) : ""}));
    };
    add_terms("productivity by ", productivity);
    if (periods) add_terms("periods with ", periods->terms);
    for (const Cycle& cycle : cycles)
      outline.push_back(
          concat({"a cycle of ", cycle.period, " with ", cycle.harmonics, " harmonics from ", cycle.origin}));
    if (trend) outline.push_back(concat({"a trend of ", trend->pieces, " pieces"}));
    if (periods) outline.emplace_back("periods");
    if (structure.tie_pairs) outline.emplace_back("tied pairs");
    if (structure.tie_backgrounds) outline.emplace_back("tied backgrounds");
    if (structure.tie_shapes && !structure.tie_backgrounds) outline.emplace_back("tied shapes");
    if (structure.pairs) {
      Fingerprint print;
      for (const TypePair& pair : *structure.pairs) print.add(pair.source).add(pair.target).add(pair.group);
      outline.push_back(concat({"a list of ", structure.pairs->size(), " pairs", digest(print)}));
    }
    if (!zones) return;
    Fingerprint print;
    for (const Zone& zone : zones->zones)
      print.add(print_of(zone.shape).value()).add(zone.offset).add(zone.area.value_or(0));
    for (const std::vector<double>& column : Regressors(zones->covariates, zones->zones.size(), "zones").columns)
      print.add(column);
    outline.push_back(concat({zones->zones.size(), " zones", digest(print)}));
  }

 private:
  static Fingerprint print_of(const Boundary& shape) {
    Fingerprint print;
    for (const Edge& edge : outline_of(shape).edges) print.add(edge.from.x).add(edge.from.y);
    return print;
  }
};

/// Every summary is one of a Setting.
inline std::shared_ptr<const Setting> setting_of(const SavedModel& model) {
  return std::static_pointer_cast<const Setting>(model.setting);
}

}  // namespace hawkes::detail
