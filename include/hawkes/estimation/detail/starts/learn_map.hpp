// Learns the map of a linear model's background, by stochastic declustering.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/far_terms.hpp"
#include "hawkes/estimation/detail/starts/declustering.hpp"
#include "hawkes/estimation/detail/starts/rough_fit.hpp"
#include "hawkes/estimation/detail/starts/starts.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

inline void learn_map(Recipe& recipe, const Events& events, const LikelihoodOptions& options) {
  constexpr int most_turns = 8;
  constexpr int newton_steps = 8;
  const std::vector<Parameter>& all = recipe.map.all;
  Parameters given = options.map_start.with(options.map_fixed);
  check_subset(all, given);
  const bool with_knots = recipe.lacks_knots();
  if (with_knots) given = options.map_fixed;
  Catalogue catalogue(events, options.window, options.condition_on_first, recipe.setting.boundary);
  catalogue.add_places(events);
  MapLearner learner(catalogue, recipe.setting.boundary, recipe.executor);
  const bool complete = given.size() == all.size();
  if (!complete) learner.refine(Vector(catalogue.size, 1), Vector(catalogue.size), map_steps);
  recipe.setting.map = learner.map;
  recipe.remake();

  if (with_knots) recipe.flexible->find_range(recipe, events, options);
  std::optional<Engine> made(std::in_place, recipe, events, options);
  Vector values = ordered_values(all, complete ? given : named_starts(*made, given, &Starts::promising)[0]);
  if (search_far(*made, values)) {
    LikelihoodOptions far = options;
    far.summation = Summation::far_field;
    made.emplace(recipe, events, far);
  }
  Engine& engine = *made;
  decluster(most_turns, [&](int turn) -> List<DeclusteredEvents> {
    if (turn > 0) engine.bind_background();
    hold_lists(engine, values, false);
    if (turn > 0 || !complete) values = rough_fit(engine, values, options.map_fixed, newton_steps);
    const List<TermState> terms = engine.states(values);
    Vector background(catalogue.size);
    Vector triggered(catalogue.size);
    for (std::size_t i = 0; i < catalogue.size; ++i) {
      background[i] = terms[0].rate_at(i);
      for (std::size_t t = 1; t < terms.size(); ++t) triggered[i] += terms[t].rate_at(i);
      if (!(background[i] + triggered[i] < largest_intensity)) engine.overflow("intensity", values);
    }
    recipe.adapt_map(*learner.map, values);
    return {{&learner, &catalogue, learner.map.get(), std::move(background), std::move(triggered)}};
  });
  recipe.setting.rough_fit = named_values(all, values);
  if (with_knots) recipe.flexible->place_knots(recipe, engine, values);
}

}  // namespace hawkes::detail
