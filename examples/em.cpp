// EM with a rate for each cell of a grid, then stochastic declustering.
#include <algorithm>
#include <hawkes/hawkes.hpp>
#include <iostream>
#include <optional>

int main() {
  const hawkes::Parameters truth{
      {"background_rate", 2}, {"branching_ratio", 0.5}, {"time_scale", 1}, {"space_scale", 0.1}};
  const hawkes::Model even{hawkes::ConstantBackground{}, hawkes::Exponential{}, hawkes::Gaussian{}};
  const hawkes::Simulation path =
      hawkes::simulate(even, truth, {.end = 1000, .region = hawkes::Rectangle{0, 10, 0, 10}});

  const hawkes::Model model{hawkes::GridBackground({-2, 12, -2, 12}, 2, 2), hawkes::Exponential{}, hawkes::Gaussian{}};
  const hawkes::Likelihood likelihood{model, path.events};
  const hawkes::Fit fit = hawkes::expectation_maximization(likelihood);
  const hawkes::Parentage parents = likelihood.parentage(fit.parameters);
  std::cout << fit
            << "declustered: " << std::count(parents.drawn_parent.begin(), parents.drawn_parent.end(), std::nullopt)
            << " of " << path.events.size()
            << " events; truly from the background: " << std::count(path.generation.begin(), path.generation.end(), 0U)
            << '\n';
  return 0;
}
