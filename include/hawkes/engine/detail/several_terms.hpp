// The rules for a trigger with several terms: their order and their starts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/starts/term_starts.hpp"

namespace hawkes::detail {

inline Starts starts_of_terms(Engine& engine, const Parameters& given) { return TermsSearch(engine, given).run(); }

inline Distribution mixture_of_terms(const Recipe& recipe, Values values, bool in_space) {
  std::vector<Distribution> parts;
  Vector weights;
  for (std::size_t t = 0; t < recipe.triggers.size(); ++t) {
    parts.push_back(in_space ? recipe.squared_distances(values, t) : recipe.lags(values, t));
    weights.push_back(values[recipe.map.triggers[t].ratio]);
  }
  return mixture_of(std::move(parts), std::move(weights));
}

/// What terms are ordered by: their scales in time, then in space, and then their other parameters.
inline Vector order_key(const ParameterMap& map, const ParameterMap::Trigger& trigger, Values values) {
  Vector key;
  for (const Unit unit : {Unit::time, Unit::rate, Unit::length, Unit::none}) {
    for (std::size_t n = 0; n < trigger.own; ++n) {
      const std::size_t k = trigger.shape[n];
      if (map.all[k].unit == unit) key.push_back(unit == Unit::rate ? -values[k] : values[k]);
    }
  }
  return key;
}

inline Positions reorder_terms(const Recipe& recipe, Values values, const std::vector<bool>& fixed) {
  const std::vector<ParameterMap::Trigger>& triggers = recipe.map.triggers;
  Positions order(triggers.size());
  std::vector<Vector> keys;
  std::iota(order.begin(), order.end(), 0);
  for (const ParameterMap::Trigger& trigger : triggers) keys.push_back(order_key(recipe.map, trigger, values));
  for (std::size_t a = 0; a < order.size(); ++a) {
    for (std::size_t b = a + 1; b < order.size(); ++b) {
      if (keys[order[b]] < keys[order[a]] && exchangeable(recipe, a, b, values, fixed)) std::swap(order[a], order[b]);
    }
  }
  if (std::is_sorted(order.begin(), order.end())) return {};
  Positions from(values.size());
  std::iota(from.begin(), from.end(), 0);
  for (std::size_t t = 0; t < order.size(); ++t) {
    for (std::size_t n = 0; n <= triggers[t].own; ++n) from[triggers[t].ratio + n] = triggers[order[t]].ratio + n;
  }
  return from;
}

}  // namespace hawkes::detail
