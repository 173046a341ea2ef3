// Simulation of the models with inhibition, by thinning. They have no family tree, so paths are plain events.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/neural/nonlinear_model.hpp"
#include "hawkes/neural/state.hpp"
#include "hawkes/simulate/multivariate.hpp"

namespace hawkes {
namespace detail {

/// A process in the time since its last event: `bound(lag)` is at least the total intensity from then on, `rates(lag)`
/// gives each type's, and `add(lag, type)` takes the next event.
template <class S>
concept Thinnable = requires(S& state) {
  { state.bound(0.0) } -> std::same_as<double>;
  { state.rates(0.0) } -> std::same_as<Vector>;
  state.add(0.0, Index{0});
};

template <Thinnable S>
Events thin(S state, std::vector<std::string> names, const SimulateOptions& options) {
  const Scenario scenario(Process{}, options);
  const std::vector<Index> known = type_codes(options.history, names);
  const Catalogue& history = scenario.history;
  double last = history.size > 0 ? history.t[0] : scenario.start;
  for (std::size_t j = 0; j < history.size; ++j)
    state.add(history.t[j] - std::exchange(last, history.t[j]), known[history.origin[j]]);
  Random random(options.seed);
  std::vector<double> times;
  Labels types{std::move(names), {}};
  for (double now = scenario.start;;) {
    const double bound = state.bound(now - last);
    if (!(bound * (time_after(now, 0) - now) < 1))
      fail<NumericalError>({"the simulation explodes at time ", now, ": the intensity reaches ", bound});
    now = time_after(now, random.exponential() / bound);
    if (!(now <= scenario.end)) return Events(std::move(times)).with_types(std::move(types));
    double point = random.uniform() * bound;
    const Vector rates = state.rates(now - last);
    for (Index k = 0; k < rates.size(); ++k) {
      if ((point -= rates[k]) >= 0) continue;
      if (times.size() == options.max_events) too_many_events(scenario);
      times.push_back(now);
      types.codes.push_back(k);
      state.add(now - std::exchange(last, now), k);
      break;
    }
  }
}

/// Each argument moves steadily from where it is to its background, so the larger of the two bounds it.
class NonlinearState {
 public:
  NonlinearState(const NonlinearModel& model, const MultivariateParameters& parameters)
      : model_(model), values_(flatten_signed(parameters)), amplitudes_(parameters.types.size()) {}

  [[nodiscard]] double bound(double lag) const {
    const Vector most = rates(lag, 0);
    return std::accumulate(most.begin(), most.end(), 0.0);
  }

  [[nodiscard]] Vector rates(double lag, double least_excitation = -infinity) const {
    const double decay = std::exp(-lag / values_.back());
    Vector result;
    for (std::size_t k = 0; k < amplitudes_.size(); ++k)
      result.push_back(model_.transfer(column(k)[0] + std::max(least_excitation, amplitudes_[k] * decay)));
    return result;
  }

  void add(double lag, Index type) {
    const double decay = std::exp(-lag / values_.back());
    for (std::size_t k = 0; k < amplitudes_.size(); ++k)
      amplitudes_[k] = amplitudes_[k] * decay + column(k)[1 + type] / values_.back();
  }

 private:
  [[nodiscard]] const double* column(std::size_t k) const { return &values_[k * (amplitudes_.size() + 1)]; }

  const NonlinearModel& model_;
  Vector values_;
  Vector amplitudes_;
};

}  // namespace detail

/// One path, with types, on one thread.
inline Events simulate(const NonlinearModel& model, const MultivariateParameters& parameters,
                       const SimulateOptions& options) {
  return detail::thin(detail::NonlinearState(model, parameters), parameters.types, options);
}

/// One path that continues `options.history`, which needs an event by the start: the model knows nothing of first
/// events.
inline Events simulate(const NeuralModel& model, const SimulateOptions& options) {
  const auto time = options.history.time();
  if (time.empty() || *std::min_element(time.begin(), time.end()) > options.start.value_or(detail::infinity))
    detail::fail({"a neural model continues a history, and there is no event before the start"});
  return detail::thin(detail::NeuralState(model, best_instruction_set()), model.types(), options);
}

}  // namespace hawkes
