// A neural model learns an inhibition that the linear model cannot express.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::NonlinearModel source{hawkes::Softplus{.scale = 0.2}};
  const hawkes::MultivariateParameters truth{.types = {"a", "b"},
                                             .background = Eigen::Vector2d(1, 0.2),
                                             .weights = Eigen::Matrix2d{{0.2, 0.6}, {-0.7, -0.2}},
                                             .kernel = {{"time_scale", 0.5}}};
  const hawkes::Events training = hawkes::simulate(source, truth, {.end = 5000, .seed = 1});
  const hawkes::Events test = hawkes::simulate(source, truth, {.end = 2000, .seed = 2});

  const hawkes::NeuralFit neural = hawkes::train_neural(training, {.hidden = 16, .truncation = 32});
  const hawkes::MultivariateModel linear{hawkes::Exponential{}};
  const hawkes::MultivariateFit fit = hawkes::maximum_likelihood(hawkes::MultivariateLikelihood{linear, training});
  std::cout << neural << "test scores: truth " << hawkes::held_out_score(source, truth, test).per_event() << ", neural "
            << hawkes::held_out_score(neural.model, test).per_event() << ", linear "
            << hawkes::held_out_score(linear, fit.parameters, test).per_event() << '\n';

  const hawkes::NextEvent next = hawkes::predict_next(neural.model, test);
  std::cout << "next event: most likely '" << next.likeliest_type << "', expected at " << next.mean_time << '\n';
  return 0;
}
