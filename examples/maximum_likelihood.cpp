// Maximum likelihood for earthquakes (ETAS): larger ones have more aftershocks, which follow Omori's law.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::Model etas{
      hawkes::ConstantBackground{}, hawkes::PowerLaw{}, hawkes::NoSpace{}, {.productivity = true, .reference = 3}};
  const hawkes::Parameters truth{{"background_rate", 0.5},
                                 {"branching_ratio", 0.3},
                                 {"time_scale", 0.02},
                                 {"time_shape", 0.4},
                                 {"mark_productivity", 1.2}};
  const auto magnitude = [](hawkes::Random& random) { return 3 + random.exponential() / 2.3; };
  const hawkes::Events quakes = hawkes::simulate(etas, truth, {.end = 5000, .marks = magnitude}).events;

  const hawkes::Likelihood likelihood{etas, quakes};
  const hawkes::Fit fit = hawkes::maximum_likelihood(likelihood);
  const hawkes::Fit unmarked =
      hawkes::maximum_likelihood(likelihood, {.fixed = {{"mark_productivity", 0}}, .start = fit.parameters});
  std::cout << "truth: " << truth << '\n' << fit << "AIC if magnitudes did not matter: " << unmarked.aic << '\n';
  return 0;
}
