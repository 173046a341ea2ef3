// Posterior draws under a prior of the user's own, until every effective sample size reaches 1,000.
#include <cmath>
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}};
  const hawkes::Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}};
  const hawkes::Likelihood likelihood{model, hawkes::simulate(model, truth, {.end = 1000}).events};

  const hawkes::Prior prior = hawkes::Prior{}.with("time_scale", {std::log(0.5), 1});  // normal in its logarithm
  const hawkes::Draws draws = hawkes::adaptive_metropolis(likelihood, {.prior = prior, .target_ess = 1000});
  std::cout << "truth: " << truth << '\n' << hawkes::summarize(draws);
  return 0;
}
