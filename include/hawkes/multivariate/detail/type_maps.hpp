// Learns a map for each type by stochastic declustering, starting from the map of all the events.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/starts/declustering.hpp"
#include "hawkes/multivariate/detail/penalty.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A type with fewer events keeps the map of them all.
inline constexpr std::size_t least_events_for_map = 50;

inline SharedData with_type_maps(SharedData data, const Parameters& held) {
  constexpr int most_turns = 5;
  MultivariateFitOptions options{.fixed = held, .max_iterations = 8, .least_gain = 1e-2};
  const SharedLayout layout = whole_layout(data->recipe, data->events.names);
  std::vector<Vector> starts = kernel_starts(TypedEngine(data, layout), options);
  TypedRecipe mapped = data->recipe;
  Setting& setting = mapped.linear.setting;
  List<Points> places(layout->types());
  List<std::optional<MapLearner>> learners(layout->types());
  for (std::size_t k = 0; k < learners.size(); ++k) {
    if (data->events.members[k].size() < least_events_for_map) continue;
    places[k] = targets_among(data->events, data->events.members[k]);
    setting.type_maps[data->events.names[k]] = learners[k].emplace(places[k], setting.boundary, data->executor).map;
  }
  const auto bind_maps = [&] {
    data = std::make_shared<const TypedData>(MultivariateModel(mapped), data->given, data->options, data->events.names,
                                             data->executor);
  };
  decluster(most_turns, [&](int turn) {
    if (turn > 0) bind_maps();
    const TypedEngine engine(data, layout);
    starts = {climb_types(engine, options, starts, 2).best.values};
    List<DeclusteredEvents> maps;
    for (std::size_t k = 0; k < learners.size(); ++k) {
      MapLearner* const learner = learners[k] ? &learners[k].value() : nullptr;
      if (learner != nullptr)
        mapped.linear.adapt_map(*learner->map, mapped.background_values(layout->background_of(starts[0], k)));
      const std::size_t count = data->events.members[k].size();
      maps.push_back({learner, &places[k], (turn > 0 && learner != nullptr ? learner->map : setting.map).get(),
                      Vector(count), Vector(count)});
    }
    (void)engine.expand(starts[0], {},
                        [&](std::size_t k, const Block& block, const double* whole, const double* background,
                            const double* /*rows*/, std::size_t /*stride*/) {
                          for (std::size_t i = 0; i < block.count; ++i) {
                            maps[k].background[block.begin + i] = background[i];
                            maps[k].triggered[block.begin + i] = whole[i] - background[i];
                          }
                        });
    maps.erase_if([](const DeclusteredEvents& map) { return map.learner == nullptr; });
    return maps;
  });
  bind_maps();
  return data;
}

}  // namespace hawkes::detail
