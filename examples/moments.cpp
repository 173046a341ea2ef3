// The method of moments, which needs only counts in bins, on a process that starts far above its settled rate.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::Model model{hawkes::DecayingBackground{}, hawkes::Exponential{}};
  const hawkes::Parameters truth{
      {"background_rate", 1}, {"initial_rate", 50}, {"branching_ratio", 0.5}, {"time_scale", 2}};
  const hawkes::Events events = hawkes::simulate(model, truth, {.end = 100000}).events;
  const hawkes::MomentFit fit = hawkes::method_of_moments(hawkes::Likelihood{model, events, {.window = {0, 100000}}});
  std::cout << "truth: " << truth << '\n'
            << fit << "bins of " << fit.bin_width << " after a burn-in of " << fit.burn_in << '\n';
  return 0;
}
