// A first fit of the formulas in a background, without the trigger.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/review.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail {

/// The parameters of the background that are not levels, bandwidths, the kernel's own or `given`.
inline Positions free_shapes(const ParameterMap& map, const Parameters& given) {
  std::vector<bool> taken = map.is_weight;
  for (const std::size_t k : map.bandwidths) taken[k] = true;
  Positions shapes;
  for (std::size_t k = 0; k < map.first_trigger(); ++k) {
    if (!taken[k] && !given.contains(map.all[k].name)) shapes.push_back(k);
  }
  return shapes;
}

/// The free shapes after some Newton steps on the Poisson likelihood from `values`, with the level at its best each
/// time. It is empty if all of them are rates, as those of `decaying` are, or if no step could be taken.
inline Parameters shapes_alone(Engine& engine, Vector values, const Parameters& given) {
  // A start needs no more, and a step that gains under a tenth of a nat changes no ranking.
  constexpr int most_steps = 30;
  constexpr double least_gain = 0.1;
  constexpr double nudge = 1e-4;
  const std::vector<Parameter>& all = engine.map().all;
  const Positions shapes = free_shapes(engine.map(), given);
  if (std::all_of(shapes.begin(), shapes.end(), [&](std::size_t k) { return all[k].unit == Unit::rate; })) return {};
  DerivativeOptions options{Order::gradient, true, std::vector<bool>(all.size(), true)};
  for (const std::size_t k : shapes) options.skip[k] = false;
  const auto moved = [&](const Vector& step) {
    Vector point = values;
    for (std::size_t n = 0; n < shapes.size(); ++n)
      point[shapes[n]] = constrain(all[shapes[n]], unconstrain(all[shapes[n]], point[shapes[n]]) + step[n]);
    return point;
  };
  struct Slope {
    double value = -infinity;
    Vector gradient = {};
  };
  const auto slope_at = [&](const Vector& point) -> Slope {
    try {
      const Derivatives found = engine.evaluate(without_trigger(engine, point), options);
      return {found.value, pick({found.gradient.data(), all.size()}, shapes)};
    } catch (const NumericalError&) {
      return {};
    } catch (const InvalidInput&) {
      return {};  // a step left the range of doubles
    }
  };
  Parameters found;
  Slope best = slope_at(values);
  for (int step = 0; step < most_steps && best.value > -infinity; ++step) {
    Square curvature(shapes.size());
    for (std::size_t n = 0; n < shapes.size(); ++n) {
      Vector one(shapes.size());
      one[n] = nudge;
      const Slope near = slope_at(moved(one));
      for (std::size_t m = 0; m < near.gradient.size(); ++m)
        curvature(n, m) = (best.gradient[m] - near.gradient[m]) / nudge;
    }
    // Damping grows until the step goes uphill.
    Slope next;
    Vector point;
    const double size = max_norm(curvature.entries) + max_norm(best.gradient);
    for (double damping = 1e-6; damping < 1e4 && !(next.value > best.value); damping *= 10) {
      if (const auto factor = Cholesky::of(curvature, damping * size))
        next = slope_at(point = moved(factor->solve(best.gradient)));
    }
    if (!(next.value > best.value)) break;
    values = std::move(point);
    for (const std::size_t k : shapes) {
      if (all[k].unit != Unit::rate) found.set(all[k].name, values[k]);
    }
    if (const double before = std::exchange(best, std::move(next)).value; best.value < before + least_gain) break;
  }
  return found;
}

}  // namespace hawkes::detail
