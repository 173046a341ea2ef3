// The factors of a background that are made from a model's Setting. Each is a FactorKind's `remake`.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "hawkes/engine/detail/parts/calendar_law.hpp"
#include "hawkes/engine/detail/parts/calendar_part.hpp"
#include "hawkes/engine/detail/parts/zoned_map_part.hpp"
#include "hawkes/engine/detail/parts/zones_part.hpp"
#include "hawkes/estimation/detail/starts/first_shapes.hpp"
#include "hawkes/estimation/detail/starts/learn_map.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

inline List<Coefficient> coefficients_of(const Columns& regressors, std::size_t first) {
  List<Coefficient> coefficients;
  for (const Vector& column : regressors) coefficients.push_back({first++, Spread(column)});
  return coefficients;
}

inline void learn_span(Recipe& recipe, const Events& events, const LikelihoodOptions& options) {
  const Catalogue catalogue(events, options.window, options.condition_on_first, recipe.setting.boundary);
  recipe.setting.span = {catalogue.earliest_start(), catalogue.latest_end()};
}

inline void make_calendar(FactorKind& kind, const Setting& setting) {
  const auto calendar = std::make_shared<const Calendar>(setting, setting.span);
  std::vector<std::string> names(setting.cycles.size(), std::string(Cycle::name));
  if (setting.trend) names.emplace_back(Trend::name);
  if (setting.periods) names.emplace_back(Periods::name);
  kind.name = join(names, "*");
  kind.parameters = calendar->parameters;
  kind.timed = true;
  kind.first_shapes = shapes_alone;
  kind.coefficients = coefficients_of(calendar->regressors, calendar->first_regressor);
  kind.mean_offset = Spread(calendar->offsets).mean;
  kind.learn = setting.trend && !setting.span.start ? learn_span : nullptr;
  kind.bind = [calendar](const Binding& binding) {
    calendar->require_cover(binding.events->earliest_start(), binding.events->latest_end());
    return make_owned<CalendarPart>(calendar, binding.events, binding.settings.executor);
  };
  kind.law = [kept = std::make_shared<const Setting>(setting)](Values own, const Outlook& outlook) {
    return law_of_calendar(*kept, own, outlook);
  };
}

/// Gives a factor the zones of the setting, and their coefficients as its parameters.
inline void add_zones(FactorKind& kind, const Setting& setting) {
  const auto table = kind.zones = std::make_shared<const ZoneTable>(*setting.zones, setting.boundary);
  for (const std::string& name : table->regressors.names)
    kind.parameters.push_back({name, Unit::none, Domain::real, 0});
  kind.first_shapes = shapes_alone;
  kind.coefficients = coefficients_of(table->regressors.columns, 0);
  kind.zoning = {[table](const Events& events, const Catalogue& catalogue) { return table->assign(events, catalogue); },
                 [table](const Events& events) { return table->labelled(events); },
                 [table](const Place& place) { return table->holding(place).has_value(); }};
}

inline void make_zones(FactorKind& kind, const Setting& setting) {
  if (kind.zones) return;  // nothing that it uses is learnt
  add_zones(kind, setting);
  const std::shared_ptr<const ZoneTable> table = kind.zones;
  kind.bind = [table](const Binding& binding) {
    return make_owned<ZonesPart>(*table, table->assign(*binding.given, *binding.events), binding);
  };
  kind.law = [table](Values own, const Outlook& /*outlook*/) { return law_of_zones(table, own); };
}

inline void require_learnt(const PlaceMap* map) {
  if (map == nullptr) fail({"this model's map has not been learnt from any events; use a Fitted, or a saved model"});
}

inline void make_map(FactorKind& kind, const Setting& setting) {
  const std::shared_ptr<const PlaceMap> map = setting.map;
  const auto density = [map](double x, double y) { return map->density({x, y}); };
  kind.from_events = true;
  kind.learn = map ? nullptr : learn_map;
  kind.bind = [density](const Binding& binding) { return make_owned<ColumnPart>("map", density, binding); };
  kind.law = [map, density](Values /*own*/, const Outlook& /*outlook*/) {
    require_learnt(map.get());
    return law_of_places(density, [map](Random& random) { return map->draw(random); });
  };
}

inline void make_zoned_map(FactorKind& kind, const Setting& setting) {
  if (!kind.zones) add_zones(kind, setting);
  const std::shared_ptr<const ZoneTable> table = kind.zones;
  const std::shared_ptr<const PlaceMap> map = setting.map;
  kind.from_events = true;
  kind.learn = map ? nullptr : learn_map;
  kind.adapt_map = [table](PlaceMap& learning, Values own, const Executor& executor) {
    ZonedMap::of(learning, table, executor)->adapt(learning, zone_factors(*table, own), executor);
  };
  kind.bind = [map, table](const Binding& binding) {
    require_learnt(map.get());
    return make_owned<ZonedMapPart>(*map, ZonedMap::of(*map, table, binding.settings.executor),
                                    table->assign(*binding.given, *binding.events), binding);
  };
  kind.law = [map, table](Values own, const Outlook& outlook) {
    require_learnt(map.get());
    return law_of_zoned_map(
        std::make_shared<const ZonedDensity>(map, ZonedMap::of(*map, table, outlook.executor), own));
  };
}

}  // namespace hawkes::detail
