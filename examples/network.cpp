// Who excites whom among three kinds of order: by maximum likelihood, and with the probability of each edge.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::MultivariateModel model{hawkes::Exponential{}};
  const hawkes::MultivariateParameters truth{
      .types = {"buy", "sell", "cancel"},
      .background = Eigen::Vector3d(0.5, 0.4, 0.1),
      .weights = Eigen::Matrix3d{{0.3, 0, 0.4}, {0.25, 0.3, 0}, {0, 0, 0}},  // rows are sources
      .kernel = {{"time_scale", 0.2}}};
  const hawkes::Events orders = hawkes::simulate(model, truth, {.end = 3000}).events;

  std::cout << hawkes::maximum_likelihood(hawkes::MultivariateLikelihood{model, orders}) << '\n'
            << hawkes::sample_network(orders, {.max_lag = 2, .draws = 2000});
  return 0;
}
