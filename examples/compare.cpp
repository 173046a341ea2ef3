// Ranks three families by one backtest, on events that suppress each other.
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::NonlinearModel inhibited{hawkes::Softplus{.scale = 0.2}};
  const hawkes::Fitted truth{inhibited, {{"background_rate_0", 2}, {"weight_0_0", -0.8}, {"time_scale", 0.4}}};
  const hawkes::Events events = hawkes::simulate(truth, {.end = 3000}).events;

  const hawkes::Backtest result =
      hawkes::backtest({{"linear", hawkes::Model{hawkes::ConstantBackground{}, hawkes::Exponential{}}},
                        {"nonlinear", inhibited},
                        {"neural", hawkes::NeuralFamily{{.hidden = 8, .epochs = 20, .batch = 4}}}},
                       events, {.first_origin = 2400, .horizon = 190, .paths = 100});
  std::cout << result << "best: " << result.models[result.best].name << '\n';
  return result.origins_scored == result.origins.size() ? 0 : 1;
}
