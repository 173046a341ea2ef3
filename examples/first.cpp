// Simulates about 100,000 events in space and time, and finds the model again.
#include <hawkes/engine/likelihood.hpp>  // <hawkes/hawkes.hpp> has everything
#include <hawkes/kernels/exponential.hpp>
#include <hawkes/kernels/gaussian.hpp>
#include <hawkes/optimize/maximum_likelihood.hpp>
#include <hawkes/simulate/simulate.hpp>
#include <iomanip>
#include <iostream>

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}, hawkes::Gaussian{}};
  const hawkes::Parameters truth{
      {"background_rate", 40}, {"branching_ratio", 0.6}, {"time_scale", 2}, {"space_scale", 0.1}};
  const hawkes::Rectangle region{0, 100, 0, 100};
  const hawkes::Events events = hawkes::simulate(model, truth, {.end = 1000, .region = region}).events;

  const hawkes::Likelihood likelihood{model, events, {.area = region.area()}};
  const hawkes::Fit fit = hawkes::maximum_likelihood(likelihood);  // finds its own starting point

  std::cout << events.size() << " events\n" << std::setprecision(4);
  for (const auto& [name, value] : truth) {
    std::cout << std::setw(16) << name << ": truth " << std::setw(3) << value << ", estimate " << fit[name].value
              << " +- " << fit[name].standard_error << '\n';
  }
  return fit.converged() ? 0 : 1;
}
