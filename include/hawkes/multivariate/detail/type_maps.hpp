// A map for each type, by stochastic declustering: the maps and a rough fit take turns, from that of all the events.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/map_learner.hpp"
#include "hawkes/multivariate/detail/penalty.hpp"

namespace hawkes::detail {

/// A type with fewer events keeps the map of them all.
inline constexpr std::size_t least_events_for_map = 50;

inline SharedData with_type_maps(SharedData data, const Parameters& held) {
  constexpr int most_turns = 5;
  constexpr int map_steps = 8;
  constexpr double settled = 0.01;  // the mean change of a chance
  MultivariateFitOptions options{.fixed = held, .max_iterations = 8, .least_gain = 1e-2};
  const SharedLayout layout = whole_layout(data->recipe, data->events.names);
  std::vector<Vector> starts = kernel_starts(TypedEngine(data, layout), options);
  std::vector<std::optional<MapLearner>> learners(layout->types());
  for (int turn = 0; turn < most_turns; ++turn) {
    const TypedEngine engine(data, layout);
    starts = {climb_types(engine, options, starts, 2).best.values};
    const TypedCatalogue& events = data->events;
    std::vector<std::array<Vector, 2>> rates;  // of the background and of the trigger
    for (const auto& members : events.members) rates.push_back({Vector(members.size()), Vector(members.size())});
    (void)engine.expand(starts[0], {},
                        [&](std::size_t k, const Block& block, const double* whole, const double* background,
                            const double* /*rows*/, std::size_t /*stride*/) {
                          for (std::size_t i = 0; i < block.count; ++i)
                            rates[k][0][block.begin + i] = background[i],
                                                      rates[k][1][block.begin + i] = whole[i] - background[i];
                        });
    TypedRecipe next = data->recipe;
    Setting& setting = next.linear.setting;
    double moved = 0;
    for (std::size_t k = 0; k < learners.size(); ++k) {
      if (events.members[k].size() < least_events_for_map) continue;
      const Points own = targets_among(events, events.members[k]);
      const PlaceMap& used = turn > 0 ? *learners[k]->map : *setting.map;
      for (std::size_t i = 0; i < own.size; ++i) rates[k][0][i] /= used.density({own.x[i], own.y[i]});
      if (turn == 0)
        setting.type_maps[events.names[k]] = learners[k].emplace(own, setting.boundary, data->executor).map;
      moved = std::max(moved, learners[k]->refine(rates[k][0], rates[k][1], map_steps));
    }
    const bool last = turn + 1 == most_turns || (moved < settled && turn > 0) || setting.type_maps.empty();
    for (std::optional<MapLearner>& learner : learners) {
      if (last && learner) learner->map->finish();
    }
    data = std::make_shared<const TypedData>(MultivariateModel(std::move(next)), data->given, data->options,
                                             events.names, data->executor);
    if (last) break;
  }
  return data;
}

}  // namespace hawkes::detail
