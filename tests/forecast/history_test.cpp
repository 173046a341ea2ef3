// The children of a long history.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "support/cases.hpp"

TEST_CASE("a batch of weighted draws is that many single ones", "[forecast]") {
  Random random(1);
  for (const std::size_t size : {1U, 2U, 77U, 3000U}) {
    detail::WeightedChoice choice;
    for (std::size_t k = 0; k < size; ++k) choice.add(k % 5 == 1 ? 0 : std::exp(4 * random.normal()));
    choice.make_guide();
    for (std::size_t count = 0; count <= detail::WeightedChoice::batch; ++count) {
      Random same = random;
      const auto found = choice.draw_many(count, random);
      for (std::size_t k = 0; k < count; ++k) CHECK(found[k] == choice.draw(same));
    }
  }
}

TEST_CASE("lags drawn in a kernel's tail have its law, flat or steep, rising or falling", "[forecast]") {
  Random random(2);
  const auto check = [&](const auto& kernel, const std::vector<double>& values) {
    const detail::Distribution lags = detail::make_distribution(kernel, values.data());
    for (const auto& [low, high] : {std::pair(0.0, 1.0), {0.01, 4.0}, {0.5, 1.5}, {3.0, 3.2}}) {
      const double from = lags.mass_to(low);
      const double to = lags.mass_to(high);
      std::vector<double> levels(20000);
      for (double& level : levels)
        level = (lags.cdf(lags.draw_in_tail(random, low, high, from, to)) - from) / (to - from);
      std::sort(levels.begin(), levels.end());
      double worst = 0;
      for (std::size_t k = 0; k < levels.size(); ++k)
        worst = std::max(worst, std::abs(levels[k] - static_cast<double>(k) / 20000));
      CHECK(all_finite(levels));
      CHECK(worst < 2.2 / std::sqrt(20000.0));  // Kolmogorov's distance, at a level of 1e-4
    }
  };
  check(Exponential{}, {1});
  check(PowerLaw{}, {0.1, 0.4});
  check(Weibull{}, {2, 3});
  check(Weibull{}, {1, 0.5});
}

TEST_CASE("tied parents have children in proportion to their weights, near their own places", "[forecast]") {
  const Events history =
      Events(std::vector{0.0, 1.0, 1.0, 1.0}, std::vector{0.0, 100.0, 200.0, 300.0}, std::vector(4, 0.0))
          .with_marks(std::vector{0.0, 0.0, 2.0, 1.0});
  const AnyModel model = make_model({.spatial = "gaussian", .marks = {true, false, 0.0}});
  const Parameters values{{"background_rate", 0},
                          {"branching_ratio", 2000},
                          {"time_scale", 2},
                          {"space_scale", 0.5},
                          {"mark_productivity", 1}};
  const Simulation next = simulate(
      model, values, {.start = 2, .end = 3, .region = ten_by_ten, .history = history, .marks = [](Random& /*unused*/) {
                        return -50.0;
                      }});
  std::vector<double> counts(4);
  for (std::size_t i = 0; i < next.events.size(); ++i) {
    const auto parent = static_cast<std::size_t>(next.history_parent[i]);
    ++counts.at(parent);
    CHECK_THAT(next.events.x()[i], WithinAbs(history.x()[parent], 4));
  }
  for (std::size_t j = 0; j < counts.size(); ++j) {
    const double expected = 2000 * std::exp(history.marks()[j] - (2 - history.time()[j]) / 2) * -std::expm1(-0.5);
    CHECK_THAT(counts[j], within_errors(expected, 4, std::sqrt(expected)));
  }
}

TEST_CASE("a forecast has the same counts with and without the places of its events", "[forecast]") {
  const Events history = untidy_events(2000);
  const Parameters values = spatial_truth().with({{"time_scale", 20}});
  ForecastOptions options{.horizon = 5, .periods = 2, .paths = 50};
  const Forecast plain = forecast(Fitted(spatial_model, values, history), options);
  options.grid = Grid(ten_by_ten, 2, 2);
  const Forecast placed = forecast(spatial_model, values, history, options);
  CHECK(plain.total.mean() > 20);  // of which the background gives 5
  for (const std::size_t period : {0U, 1U}) {
    CHECK(placed.periods[period].mean() == plain.periods[period].mean());
    CHECK(placed.periods[period].crps(100) == plain.periods[period].crps(100));
  }
}

TEST_CASE("a forecast under a kernel far longer than its horizon has the mean of the rate equation", "[forecast]") {
  const Events history(std::vector(200, 0.0));
  const Parameters values{{"background_rate", 0}, {"branching_ratio", 4}, {"time_scale", 10}};
  const Forecast found = forecast(temporal_model, values, history, {.horizon = 2, .paths = 2000});
  // The mean intensity starts at 80, and grows at a rate of (4 - 1) / 10. The count's variance is under 4 means.
  const double expected = 80 * std::expm1(0.6) / 0.3;
  CHECK_THAT(found.total.mean(), within_errors(expected, 4, std::sqrt(4 * expected / 2000)));
}
