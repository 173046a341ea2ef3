// Results for each event, in the user's order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "hawkes/engine/engine.hpp"

namespace hawkes {

/// One entry for each event up to the window's end, history included.
struct EventRates {
  std::vector<std::size_t> event;  ///< Its position among the events as they were given.
  std::vector<double> intensity;
  std::vector<double> triggered_probability;  ///< 0 where the intensity is 0.
};

/// One entry for each event up to the window's end. Parents are positions among the events as they were given.
struct Parentage {
  std::vector<std::size_t> event;
  std::vector<double> background_probability;
  /// The likeliest single origin, which is empty if that is the background, and its probability.
  std::vector<std::optional<std::size_t>> likeliest_parent;
  std::vector<double> likeliest_probability;
  /// An origin drawn from those probabilities. The events with none are a stochastic declustering.
  std::vector<std::optional<std::size_t>> drawn_parent;
};

namespace detail {

inline double checked_intensity(const Engine& engine, const Engine::States& states, std::size_t i) {
  const double intensity = states.background.rate_at(i) + states.trigger.rate_at(i);
  if (!(intensity >= 0 && intensity + states.background.shape_at(i) + states.trigger.shape_at(i) < 1e300)) {
    engine.overflow("intensity", states.trigger.all);
  }
  return intensity;
}

inline EventRates event_rates(Engine& engine, Values values) {
  const Engine::States states = engine.states(values);
  EventRates rates;
  for (const Index i : engine.catalogue().user_order()) {
    const double intensity = checked_intensity(engine, states, i);
    rates.event.push_back(engine.catalogue().origin[i]);
    rates.intensity.push_back(intensity);
    rates.triggered_probability.push_back(intensity > 0 ? states.trigger.rate_at(i) / intensity : 0);
  }
  return rates;
}

inline Parentage parentage(Engine& engine, Values values, std::uint64_t seed) {
  const Engine::States states = engine.states(values, {Request::parents, 0, seed});
  const JetArrays& rows = states.trigger.sums.rates;
  const std::vector<Index>& origin = engine.catalogue().origin;
  const auto parent = [&](bool exists, double position) {
    return exists ? std::optional<std::size_t>(origin[static_cast<std::size_t>(position)]) : std::nullopt;
  };
  Parentage result;
  Random random(seed);
  for (const Index i : engine.catalogue().user_order()) {
    const double intensity = checked_intensity(engine, states, i);
    const double background = intensity > 0 ? states.background.rate_at(i) / intensity : 1;
    const double best = intensity > 0 ? values[engine.map().ratio] * rows[likeliest_weight][i] / intensity : 0;
    result.event.push_back(origin[i]);
    result.background_probability.push_back(background);
    result.likeliest_parent.push_back(parent(best > background, rows[likeliest][i]));
    result.likeliest_probability.push_back(std::max(best, background));
    result.drawn_parent.push_back(parent(random.uniform() > background, rows[drawn][i]));
  }
  return result;
}

}  // namespace detail
}  // namespace hawkes
