// The kernel of log_normal.hpp on every OpenCL device at once, with no device code written for it.
#include <hawkes/opencl.hpp>
#include <iostream>

#include "log_normal.hpp"

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{}, LogNormal{}, hawkes::Gaussian{}};
  const hawkes::Parameters truth{{"background_rate", 5},
                                 {"branching_ratio", 0.6},
                                 {"time_median", 0.3},
                                 {"time_spread", 0.5},
                                 {"space_scale", 0.1}};
  const hawkes::Events events =
      hawkes::simulate(model, truth, {.end = 1000, .region = hawkes::Rectangle{0, 30, 0, 30}}).events;
  try {
    const hawkes::Likelihood likelihood{model, events, hawkes::MultiDevice{}};
    std::cout << likelihood.plan(truth) << '\n' << hawkes::maximum_likelihood(likelihood);
  } catch (const hawkes::DeviceError& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
