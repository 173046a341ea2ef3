// The rules for a trigger with several terms: their order and their starts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/search/term_order.hpp"
#include "hawkes/estimation/detail/starts/term_starts.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

inline Starts starts_of_terms(Engine& engine, const Parameters& given) { return TermsSearch(engine, given).run(); }

inline Distribution mixture_of_terms(const Recipe& recipe, Values values, bool in_space) {
  List<Distribution> parts;
  Vector weights;
  for (std::size_t t = 0; t < recipe.triggers.size(); ++t) {
    parts.push_back(in_space ? recipe.squared_distances(values, t) : recipe.lags(values, t));
    weights.push_back(values[recipe.map.triggers[t].ratio]);
  }
  return mixture_of(std::move(parts), std::move(weights));
}

inline Positions reorder_terms(const Recipe& recipe, Values values, const std::vector<bool>& fixed) {
  List<TermPositions> terms;
  for (const ParameterMap::Trigger& trigger : recipe.map.triggers) {
    TermPositions& term = terms.emplace_back();
    for (std::size_t n = 0; n < trigger.own; ++n) {
      term.positions.push_back(trigger.shape[n]);
      term.units.push_back(recipe.map.all[trigger.shape[n]].unit);
    }
    term.positions.push_back(trigger.ratio);
  }
  return order_terms(terms, values, fixed,
                     [&](std::size_t a, std::size_t b) { return exchangeable(recipe, a, b, {}, {}); });
}

}  // namespace hawkes::detail
