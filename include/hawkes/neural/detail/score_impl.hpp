// The definitions behind neural/score.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <utility>

#include "hawkes/neural/detail/neural_process.hpp"
#include "hawkes/neural/score.hpp"

namespace hawkes {

HAWKES_API HeldOutScore detail::score_neural(const NeuralModel& model, const Events& events, const Window& window,
                                             const Executor& executor) {
  const HeldOutScore score = score_sequences(model, {events, window, model.types(), true},
                                             NeuralProcess::fine_tolerance, on_threads(executor, "the neural model"));
  if (!std::isfinite(score.log_likelihood))
    fail<NumericalError>(
        {"the neural model's log-likelihood is ", score.log_likelihood, "; its weights are out of range"});
  return score;
}

HAWKES_API NextEvent predict_next(const NeuralModel& model, const Events& history) {
  using namespace detail;
  if (history.empty()) fail({"a prediction needs a history, and there are no events"});
  const TypedCatalogue events(history, {-detail::largest_value, detail::largest_value}, model.types());
  const auto used = std::count_if(events.segments.begin(), events.segments.end(),
                                  [](const Segment& segment) { return segment.size() > 0; });
  if (used > 1) fail({"a prediction continues one sequence, but ", used, " were given"});
  NeuralState state(model, best_instruction_set());
  for (std::size_t i = 0; i < events.size; ++i) state.add(i > 0 ? events.t[i] - events.t[i - 1] : 0, events.type[i]);

  const auto total = [](const Vector& rates) { return std::accumulate(rates.begin(), rates.end(), 0.0); };
  const double last = events.t[events.size - 1];
  NextEvent next{last, last, Vector(events.types()), {}};
  Vector before = state.rates(0);
  for (double lag = 0, hazard = 0; hazard < 30;) {
    const double step = std::min(0.1 / total(before), 0.05 * (lag + state.fastest_scale()));
    if (!(step > 0 && lag < 1e200))
      fail<NumericalError>(
          {"the next event cannot be predicted: the intensity is ", total(before), " at a lag of ", lag});
    const Vector middle = state.rates(lag + step / 2);
    Vector after = state.rates(lag + step);
    const double half = hazard + step * (5 * total(before) + 8 * total(middle) - total(after)) / 24;
    const double whole = hazard + step * (total(before) + 4 * total(middle) + total(after)) / 6;
    const std::array weights{step / 6 * std::exp(-hazard), 4 * step / 6 * std::exp(-half), step / 6 * std::exp(-whole)};
    next.mean_time += weights[0] + weights[1] + weights[2];
    next.type_probabilities =
        plus(plus(plus(next.type_probabilities, weights[0], before), weights[1], middle), weights[2], after);
    if (hazard < std::numbers::ln2 && whole >= std::numbers::ln2)
      next.median_time += lag + step * (std::numbers::ln2 - hazard) / (whole - hazard);
    before = std::move(after);
    hazard = whole;
    lag += step;
  }
  const Vector& chances = next.type_probabilities =
      plus(Vector(events.types()), 1 / total(next.type_probabilities), next.type_probabilities);
  next.likeliest_type =
      model.types()[static_cast<std::size_t>(std::max_element(chances.begin(), chances.end()) - chances.begin())];
  return next;
}

}  // namespace hawkes
