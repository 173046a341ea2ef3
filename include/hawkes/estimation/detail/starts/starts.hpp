// The starting points of any linear model, by name.
#pragma once

#include <utility>
#include <vector>

#include "hawkes/estimation/detail/starts/starting_point.hpp"

namespace hawkes::detail {

inline std::vector<Parameters> named_starts(Engine& engine, const Parameters& given,
                                            std::vector<Vector> Starts::*which) {
  const Parameters& known = engine.recipe().setting.rough_fit;
  if (const FlexibleRules* const flexible = engine.recipe().flexible) {
    if (which != &Starts::promising) return {};
    return {(known.empty() ? named_values(engine.map().all, flexible->start(engine, given)) : known).with(given)};
  }
  const TermRules* const several = engine.recipe().terms;
  const auto search = [&](const Parameters& held) {
    return several != nullptr ? several->starts(engine, held) : StartSearch(engine, held).run();
  };
  Starts starts = search(given);
  // The scan holds the background's shape, so a slow kernel could take the place of a trend and hide the true peak.
  for (const FactorKind& factor : engine.recipe().factors) {
    if (factor.first_shapes == nullptr) continue;
    if (const Parameters shapes = factor.first_shapes(engine, starts.promising[0], given); !shapes.empty()) {
      Vector unshaped = std::move(starts.promising[0]);
      starts = search(given.with(shapes));
      starts.promising.push_back(std::move(unshaped));
    }
    break;
  }
  std::vector<Parameters> named;
  if (which == &Starts::promising && !known.empty()) named.push_back(known.with(given));
  for (const Vector& point : starts.*which) named.push_back(named_values(engine.map().all, point));
  return named;
}

}  // namespace hawkes::detail
