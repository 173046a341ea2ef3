// The rules for a trigger with several terms: their order, their starts, and whether each is needed.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/review.hpp"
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

/// The best log-likelihood found without one term: its events go to the background, to another term, or with those of a
/// neighbour of the same kind to one term between the two. `masses` are the expected events of every term.
inline double without_term(const Engine& engine, Values values, std::size_t term, const Vector& masses) {
  const std::vector<ParameterMap::Trigger>& triggers = engine.map().triggers;
  Vector rest(values.begin(), values.end());
  rest[triggers[term].ratio] = 0;
  std::vector<Vector> trials{with_background(engine, rest, masses[0] + masses[1 + term])};
  for (std::size_t other = 0; other < triggers.size(); ++other) {
    if (other == term || !(masses[1 + other] > 0)) continue;
    const double share = masses[1 + term] / (masses[1 + term] + masses[1 + other]);
    trials.emplace_back(rest)[triggers[other].ratio] /= 1 - share;
    if ((other + 1 != term && other != term + 1) || !exchangeable(engine.recipe(), term, other, values, {})) continue;
    Vector between = trials.back();
    for (std::size_t n = 0; n < triggers[other].own; ++n) {
      const Parameter& parameter = engine.map().all[triggers[other].shape[n]];
      double& value = between[triggers[other].shape[n]];
      value = constrain(parameter, (1 - share) * unconstrain(parameter, value) +
                                       share * unconstrain(parameter, values[triggers[term].shape[n]]));
    }
    trials.push_back(std::move(between));
  }
  double best = -infinity;
  for (const Vector& trial : trials) {
    if (std::all_of(trial.begin(), trial.end(), [](double value) { return std::isfinite(value); }))
      best = std::max(best, engine.evaluate(trial, {Order::value}).value);
  }
  return best;
}

/// Names the one term that falls furthest short of its price. A slow one must also beat a trend, whose gain the other
/// terms' clusters inflate by 1 / (1 - ratio)².
inline void review_terms(Engine& engine, Values values, double log_likelihood, std::vector<Warning>& warnings) {
  const ParameterMap& map = engine.map();
  const Catalogue& catalogue = engine.catalogue();
  Vector masses;
  for (const TermState& state : engine.states(values)) masses.push_back(state.mass());
  double worst = 0;
  std::string message;
  for (std::size_t t = 0; t < map.triggers.size(); ++t) {
    if (values[map.triggers[t].ratio] == 0) continue;
    const LagShape lags = LagShape::of(engine.recipe().lags(values, t));
    const bool slow = lags.is_slow(catalogue.mean_window());
    const double gain = log_likelihood - without_term(engine, values, t, masses);
    const double unclustered = (masses[0] + masses[1 + t]) / std::accumulate(masses.begin(), masses.end(), 0.0);
    const double price = std::max(price_of(engine.recipe().charged(t), catalogue) + lags.chance_gain(),
                                  slow ? 3 + unclustered * unclustered * trend_gain(catalogue) : 0);
    // A slow term is the one to name, since it can move the total most.
    const double shortfall = (price - gain) * (slow ? 1e6 : 1);
    if (!(shortfall > worst)) continue;
    worst = shortfall;
    message = concat({"term ", t + 1, " of the trigger is not clearly needed: the others alone are within ",
                      format_fixed(std::max(0.0, gain), 1),
                      " of this log-likelihood, so its parameters and its share mean little; try fewer terms",
                      slow ? slow_kernel_note : ""});
  }
  if (worst > 0) warn(warnings, "weak-term", {message});
}

}  // namespace hawkes::detail
