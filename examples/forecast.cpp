// Checks a fit by its residuals, and forecasts four weeks from posterior draws.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}};
  const hawkes::Parameters truth{{"background_rate", 2}, {"branching_ratio", 0.7}, {"time_scale", 1.5}};
  const hawkes::Events history = hawkes::simulate(model, truth, {.end = 365}).events;

  const hawkes::Draws draws = hawkes::adaptive_metropolis(hawkes::Likelihood{model, history});
  std::cout << hawkes::residuals(model, hawkes::summarize(draws).medians, history)
            << hawkes::forecast(model, draws, history, {.origin = 365, .horizon = 28, .periods = 4});
  return 0;
}
