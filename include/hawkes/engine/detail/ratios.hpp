// The number of children of a typical parent.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"

namespace hawkes::detail {

/// The mean over the events of the expected number of children.
inline double mean_branching_ratio(const Engine& engine, Values values) {
  const Catalogue& catalogue = engine.catalogue();
  const double ratio = engine.map().ratio(values);
  if ((!engine.map().productivity && engine.map().effects.empty()) || catalogue.size == 0) return ratio;
  Vector logs = engine.tilts(values);
  logs.resize(catalogue.size);
  if (engine.map().productivity) logs = plus(std::move(logs), values[*engine.map().productivity], catalogue.mark);
  double total = 0;
  for (const double log : logs) total += std::exp(log);
  return ratio * total / static_cast<double>(catalogue.size);
}

/// The same where marks follow a law, and not their sample.
inline double law_branching_ratio(const Engine& engine, Values values, const GutenbergRichter& law) {
  const Vector tilts = engine.tilts(values);
  double boost = tilts.empty() ? 1 : 0;
  for (const double tilt : tilts) boost += std::exp(tilt) / static_cast<double>(tilts.size());
  const double productivity = engine.map().productivity ? values[*engine.map().productivity] : 0;
  return std::min(engine.map().ratio(values) * boost * law.mean_weight(productivity, engine.mark_reference()), 1e300);
}

}  // namespace hawkes::detail
