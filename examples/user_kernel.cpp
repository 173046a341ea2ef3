// The kernel of log_normal.hpp gets the simulator, exact derivatives and every estimator.
#include <hawkes/hawkes.hpp>
#include <iostream>

#include "log_normal.hpp"

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{}, LogNormal{}};
  const hawkes::Parameters truth{
      {"background_rate", 0.5}, {"branching_ratio", 0.6}, {"time_median", 0.3}, {"time_spread", 0.5}};
  const hawkes::Events events = hawkes::simulate(model, truth, {.end = 10000}).events;
  std::cout << "truth: " << truth << '\n' << hawkes::maximum_likelihood(hawkes::Likelihood{model, events});
  return 0;
}
