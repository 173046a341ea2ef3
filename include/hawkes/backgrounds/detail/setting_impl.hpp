// The definitions behind backgrounds/detail/setting.hpp.
#pragma once

#include <vector>

#include "hawkes/backgrounds/detail/setting.hpp"
#include "hawkes/geometry/detail/outline.hpp"

namespace hawkes::detail {

HAWKES_API void Setting::forget() {
  map = nullptr;
  type_maps.clear();
  rough_fit = {};
  knots = {};
  span = has_own_span() ? trend->span : Window{};
}

HAWKES_API void Setting::summarise() {
  const auto digest = [](const Fingerprint& print) { return concat({" (digest ", print.value() % 1000000007, ")"}); };
  outline.clear();
  if (boundary)
    outline.push_back(concat({"a boundary of area ", format_number(boundary->area(), 6), digest(print_of(*boundary))}));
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

HAWKES_API Fingerprint Setting::print_of(const Boundary& shape) {
  Fingerprint print;
  for (const Edge& edge : outline_of(shape).edges) print.add(edge.from.x).add(edge.from.y);
  return print;
}

}  // namespace hawkes::detail
