// Stochastic declustering (Zhuang, Ogata and Vere-Jones 2002), which learns a map of the background.
//
// A fit of the model gives each event a probability of being background, and the map is a kernel density estimate of
// the events weighted by those probabilities. The fit and the map take turns until the probabilities settle.
#pragma once

#include <algorithm>
#include <cstddef>

#include "hawkes/backgrounds/detail/map_learner.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// How many times a map is reweighted between two fits.
inline constexpr int map_steps = 8;

/// What a fit says of the events that one map is learnt from.
struct DeclusteredEvents {
  MapLearner* learner;
  const Points* events;
  const PlaceMap* used;  ///< The map that the fit had.
  Vector background;     ///< The background's intensity at each event.
  Vector triggered;      ///< The rest of the intensity.
};

/// Learns the maps in place. `fit(turn)` fits the model on the maps as they stand, and returns an entry for each map.
inline void decluster(int most_turns, const Function<List<DeclusteredEvents>(int)>& fit) {
  constexpr double settled = 0.01;  // the mean change of a probability
  List<DeclusteredEvents> maps;
  for (int turn = 0; turn < most_turns; ++turn) {
    maps = fit(turn);
    double moved = 0;
    for (DeclusteredEvents& map : maps) {
      for (std::size_t i = 0; i < map.background.size(); ++i)
        map.background[i] /= map.used->density({map.events->x[i], map.events->y[i]});
      moved = std::max(moved, map.learner->refine(map.background, map.triggered, map_steps));
    }
    if (maps.empty() || (turn > 0 && moved < settled)) break;
  }
  for (const DeclusteredEvents& map : maps) map.learner->map->finish();
}

}  // namespace hawkes::detail
