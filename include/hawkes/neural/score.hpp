// Scores and predictions of a neural model.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/openmp.hpp"
#include "hawkes/core/score.hpp"
#include "hawkes/neural/state.hpp"
#include "hawkes/numeric/compensated_sum.hpp"

namespace hawkes {

struct NextEvent {
  double mean_time = 0;  ///< Times, not waits.
  double median_time = 0;
  std::vector<double> type_probabilities;  ///< In the order of the model's types, whenever the event comes.
  std::string likeliest_type;
};

namespace detail {

/// Events at one time are all scored before any of them is added.
inline HeldOutScore score_sequences(const NeuralModel& model, const TypedCatalogue& events, double tolerance,
                                    const Executor& executor) {
  Vector scores(events.segments.size());
  executor.for_ranges(scores.size(), scores.size() / 64 + 1, [&](std::size_t first, std::size_t last) {
    NeuralState state(model, executor.instructions);
    for (std::size_t s = first; s < last; ++s) {
      const Segment& segment = events.segments[s];
      CompensatedSum total;
      state.reset();
      for (std::size_t i = segment.begin; i < segment.end; ++i) {
        const double now = events.t[i];
        state.add(i > segment.begin ? now - events.t[i - 1] : 0, events.type[i]);
        const double next = i + 1 < segment.end ? events.t[i + 1] : segment.end_time;
        total += -state.integral(std::max(0.0, segment.start_time - now), next - now, tolerance);
        if (next == now || i + 1 < segment.scored) continue;
        const Vector rates = state.rates(next - now);
        for (std::size_t j = i + 1; j < segment.end && events.t[j] == next; ++j)
          total += std::log(rates[events.type[j]]);
      }
      scores[s] = total.value();
    }
  });
  return {std::accumulate(scores.begin(), scores.end(), 0.0), events.scored};
}

}  // namespace detail

/// The log-likelihood of the events in the window, each given all before it, with the integral by quadrature. The first
/// event of each sequence is history.
template <Backend Where = OpenMp>
HeldOutScore held_out_score(const NeuralModel& model, const Events& events, const Window& window = {},
                            const Where& backend = {}) {
  const HeldOutScore score = detail::score_sequences(model, {events, window, model.types(), true}, 1e-7,
                                                     detail::on_threads(executor_of(backend), "the neural model"));
  if (!std::isfinite(score.log_likelihood))
    detail::fail<NumericalError>(
        {"the neural model's log-likelihood is ", score.log_likelihood, "; its weights are out of range"});
  return score;
}

/// The event after the last of one sequence. It integrates the survival function by Simpson's rule, in steps that are
/// short beside both the intensity and the cells' decay.
inline NextEvent predict_next(const NeuralModel& model, const Events& history) {
  using namespace detail;
  if (history.empty()) fail({"a prediction needs a history, and there are no events"});
  const TypedCatalogue events(history, {-1e100, 1e100}, model.types());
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
