// Results for each event, in the user's order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "hawkes/core/per_event.hpp"
#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

inline EventRates event_rates(const Engine& engine, Values values) {
  const List<TermState> terms = engine.states(values);
  EventRates rates;
  for (const Index i : engine.catalogue().user_order()) {
    double triggered = 0;
    double shapes = terms[0].shape_at(i);
    for (std::size_t t = 1; t < terms.size(); ++t) triggered += terms[t].rate_at(i), shapes += terms[t].shape_at(i);
    const double intensity = terms[0].rate_at(i) + triggered;
    if (!(intensity >= 0 && intensity + shapes < largest_intensity)) engine.overflow("intensity", values);
    rates.event.push_back(engine.catalogue().origin[i]);
    rates.intensity.push_back(intensity);
    rates.triggered_probability.push_back(intensity > 0 ? triggered / intensity : 0);
  }
  return rates;
}

/// The rows of ParentRow for each term. A parent may act through several, so the likeliest in each term's reach is
/// judged by all of them; every pair that matters is in the reach of some term.
inline List<JetArrays> track_parents(const Engine& engine, Values values, double least, std::uint64_t seed) {
  const List<ParameterMap::Trigger>& triggers = engine.map().triggers;
  const Request request{Request::parents, 0, seed};
  const Vector tilts = engine.tilts(values);
  const Recipe& recipe = engine.recipe();
  List<std::optional<BlockSum>> alone(triggers.size());
  for (std::size_t k = 0; k < triggers.size(); ++k) {
    if (recipe.triggers[k].flexible == nullptr)
      alone[k].emplace(engine.trigger_sum(k).kernel(), pick(values, triggers[k].shape), request,
                       recipe.executor.instructions, tilts);
  }
  List<JetArrays> rows(triggers.size());
  for (std::size_t k = 0; k < triggers.size(); ++k) {
    const double ratio = values[triggers[k].ratio];
    if (!alone[k]) {
      recipe.flexible->track_parents(engine, values, engine.floor_for(ratio, least), seed, rows[k]);
      continue;
    }
    BlockSum block = *alone[k];
    for (std::size_t other = 0; other < triggers.size() && ratio > 0; ++other) {
      if (other != k && alone[other]) block.count_also(*alone[other], values[triggers[other].ratio] / ratio);
    }
    engine.trigger_sum(k).sum(block, pick(values, triggers[k].shape), request, engine.floor_for(ratio, least), rows[k]);
  }
  return rows;
}

inline Parentage parentage(const Engine& engine, Values values, std::uint64_t seed) {
  const TermState background = engine.state(0, values);
  const List<JetArrays> rows = track_parents(engine, values, background.least(), seed);
  const std::vector<Index>& origin = engine.catalogue().origin;
  const auto ratio = [&](std::size_t k) { return values[engine.map().triggers[k].ratio]; };
  Parentage result;
  result.term_probability.resize(rows.size() > 1 ? rows.size() : 0);
  Random random(seed);
  for (const Index i : engine.catalogue().user_order()) {
    double intensity = background.rate_at(i);
    for (std::size_t k = 0; k < rows.size(); ++k) intensity += ratio(k) * rows[k][parent_total][i];
    if (!(intensity >= 0 && intensity + background.shape_at(i) < largest_intensity))
      engine.overflow("intensity", values);
    const auto share = [&](double rate) { return intensity > 0 ? rate / intensity : 0; };
    const auto parent = [&](std::size_t k, ParentRow row) { return origin[static_cast<std::size_t>(rows[k][row][i])]; };
    result.event.push_back(origin[i]);
    double& best = result.likeliest_probability.emplace_back(
        result.background_probability.emplace_back(intensity > 0 ? share(background.rate_at(i)) : 1));
    result.likeliest_parent.emplace_back();
    result.drawn_parent.emplace_back();
    double left = random.uniform() - best;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double through = share(ratio(k) * rows[k][parent_total][i]);
      const double own_best = share(ratio(k) * rows[k][likeliest_weight][i]);
      if (own_best > best) best = own_best, result.likeliest_parent.back() = parent(k, likeliest);
      if (left > 0 && through > 0) result.drawn_parent.back() = parent(k, drawn);
      left -= through;
      if (rows.size() > 1) result.term_probability[k].push_back(through);
    }
  }
  return result;
}

}  // namespace hawkes::detail
