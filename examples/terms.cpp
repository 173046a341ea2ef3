// A background of your own times a built-in one, and a trigger with two time scales.
#include <hawkes/hawkes.hpp>
#include <iostream>

#include "weekly.hpp"

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{} * Weekly{}, hawkes::Exponential{} + hawkes::Exponential{}};
  const hawkes::Parameters truth{{"background_rate", 2}, {"week_swing", 0.6},        {"branching_ratio_1", 0.3},
                                 {"time_scale_1", 0.02}, {"branching_ratio_2", 0.3}, {"time_scale_2", 1.5}};
  const hawkes::Events events = hawkes::simulate(model, truth, {.end = 2000}).events;

  const hawkes::Fitted fitted = hawkes::fit(model, events, {.window = {0, 1800}});
  std::cout << fitted << hawkes::residuals(fitted) << hawkes::score(fitted, events)
            << hawkes::forecast(fitted, {.horizon = 7, .periods = 7});
  return fitted.converged() ? 0 : 1;
}
