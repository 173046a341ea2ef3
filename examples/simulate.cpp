// One path with its family tree, then many paths reduced as they come.
#include <algorithm>
#include <cstddef>
#include <hawkes/hawkes.hpp>
#include <iostream>

int main() {
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}};
  const hawkes::Parameters values{{"background_rate", 1}, {"branching_ratio", 0.8}, {"time_scale", 0.5}};
  const hawkes::Simulation path = hawkes::simulate(model, values, {.end = 100000, .seed = 7});
  std::cout << path.events.size() << " events, down to generation "
            << *std::max_element(path.generation.begin(), path.generation.end()) << '\n';

  hawkes::CountDistribution counts;
  hawkes::simulate_paths(
      model, values, {.end = 10}, 10000,
      [&](std::size_t /*number*/, const hawkes::Simulation& each) { counts.add(each.events.size()); });
  std::cout << "in the first 10 units: a mean of " << counts.mean() << ", and at most " << counts.quantile(0.99)
            << " in 99% of paths\n";
  return 0;
}
