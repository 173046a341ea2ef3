// The lattice's windows: the bound on what they lose, and the order in which tied events use them.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <vector>

#include <hawkes/summation/detail/lattice.hpp>

#include "support/cases.hpp"

namespace {

/// On one axis, the terms of a pair's Gaussian that both windows hold, and the others.
struct AxisTerms {
  double kept = 0;
  double lost = 0;

  AxisTerms(const detail::GaussNodes& nodes, double a, double b) {
    const auto window = static_cast<int>(nodes.window);
    const auto apart = static_cast<int>(nodes.interval_of(b) - nodes.interval_of(a));
    for (int k = -2 * window; k < 3 * window; ++k) {
      const double node = (nodes.interval_of(a) + 0.5 + k - (window - 1) / 2.0) * nodes.spacing;
      const bool held = k >= 0 && k < window && k >= apart && k < apart + window;
      (held ? kept : lost) +=
          nodes.step() * std::sqrt(2 / std::numbers::pi) * std::exp(-std::pow(a - node, 2) - std::pow(b - node, 2));
    }
  }
};

/// Towns of several sizes over a few tiles, among scattered events, at times rounded to `step`.
Events tied_towns(double step, Random& random) {
  std::array<std::vector<double>, 3> columns;
  for (int town = 0; town < 4; ++town) {
    const double x = random.uniform(-15, 15);
    const double y = random.uniform(-15, 15);
    const double width = town == 0 ? 6 : std::exp(random.uniform(-3, 0.5));
    for (int k = 0; k < 600; ++k) {
      columns[0].push_back(step * std::floor(random.uniform(0, 100) / step));
      columns[1].push_back(x + width * random.normal());
      columns[2].push_back(y + width * random.normal());
    }
  }
  return {columns[0], columns[1], columns[2]};
}

}  // namespace

TEST_CASE("the crowd about a target bounds what the windows lose of each pair, and is slight for a close one") {
  Random random(1);
  Worst excess;
  for (int trial = 0; trial < 3000; ++trial) {
    const detail::GaussNodes nodes = detail::Lattice::nodes_for(1, std::pow(10, random.uniform(-12, -1)));
    const double reach = static_cast<double>(nodes.window - 1) * nodes.spacing;
    const double x = reach * random.uniform(2, 3);
    const double y = reach * random.uniform(2, 3);
    const double to_x = x + reach * random.uniform(-1, 1);
    const double to_y = y + reach * random.uniform(-1, 1);
    detail::LatticeCrowd crowd(nodes, 5 * nodes.window, 5 * nodes.window);
    const auto cell = [&](double at_x, double at_y) {
      const detail::Pack<2> column(nodes.interval_of(at_x));
      return static_cast<std::size_t>(crowd.cell_of(column, detail::Pack<2>(nodes.interval_of(at_y))).sum() / 2);
    };
    crowd.clear();
    crowd.add(cell(to_x, to_y), 1);
    const AxisTerms across(nodes, x, to_x);
    const AxisTerms down(nodes, y, to_y);
    const double most = 4.2 * nodes.step() * std::sqrt(2 / std::numbers::pi) * std::exp(-std::pow(nodes.radius(), 2));
    excess.add((across.lost * (down.kept + down.lost) + across.kept * down.lost) /
               (most * crowd.around<2>(cell(x, y))));
    crowd.clear();
    crowd.add(cell(x, y), 1);
    if (nodes.window >= 24) CHECK(crowd.around<2>(cell(x, y)) < 1e-3);
  }
  CHECK(excess.value() <= 1);
  CHECK(excess.value() > 0.1);
}

TEST_CASE("the lattice leaves out tied events, near or far, at any tolerance and on every instruction set") {
  const AnyModel model = make_model({.spatial = "gaussian"});
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    Random random(seed);
    const Events events = tied_towns(std::array{0.02, 0.5, 10.0}[seed % 3], random);
    const double tolerance = std::pow(10, -static_cast<double>(seed) + random.uniform(0, 1) - (seed == 1 ? 1 : 0));
    const Parameters values{{"background_rate", std::pow(10, random.uniform(-6, 1))},
                            {"branching_ratio", 0.8},
                            {"time_scale", std::exp(random.uniform(2, 5))},
                            {"space_scale", 0.2}};
    const auto exact = Likelihood(model, events, {.area = 900, .tolerance = 0}).rates(values).intensity;
    for (const InstructionSet set : runnable_instruction_sets()) {
      CAPTURE(seed, tolerance, to_string(set));
      const Likelihood fast(model, events, Serial{set}, {.area = 900, .tolerance = tolerance});
      CHECK(fast.plan(values).trigger[0].method == "lattice");
      CHECK(worst_difference(fast.rates(values).intensity, exact) <= tolerance);
    }
  }
}
