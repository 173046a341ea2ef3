// Which kernel forecasts best? Each is refitted at a series of origins, and scored on what follows.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::Model exponential{hawkes::ConstantBackground{}, hawkes::Exponential{}};
  const hawkes::Model power_law{hawkes::ConstantBackground{}, hawkes::PowerLaw{}};
  const hawkes::Parameters truth{
      {"background_rate", 1}, {"branching_ratio", 0.7}, {"time_scale", 0.05}, {"time_shape", 0.6}};
  const hawkes::Events events = hawkes::simulate(power_law, truth, {.end = 2000}).events;

  const hawkes::Backtest result = hawkes::backtest({{"exponential", exponential}, {"power-law", power_law}}, events,
                                                   {.first_origin = 1000, .horizon = 30});
  std::cout << result << "best: " << result.models[result.best].name << '\n';
  return 0;
}
