// Two neurons, of which the second suppresses the first.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::NonlinearModel model{hawkes::Softplus{.scale = 0.2}};
  const hawkes::MultivariateParameters truth{.types = {"exciter", "inhibitor"},
                                             .background = Eigen::Vector2d(1, 0.2),
                                             .weights = Eigen::Matrix2d{{0.2, 0.6}, {-0.7, -0.2}},
                                             .kernel = {{"time_scale", 0.5}}};
  const hawkes::Events spikes = hawkes::simulate(model, truth, {.end = 3000});

  const hawkes::NonlinearLikelihood likelihood{model, spikes};
  const hawkes::Fit fit = hawkes::maximum_likelihood(likelihood);
  std::cout << fit << "true weights:\n"
            << truth.weights << "\nfitted weights:\n"
            << likelihood.arrange(fit.parameters).weights << '\n';
  return 0;
}
