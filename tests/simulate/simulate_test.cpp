#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <set>
#include <string>
#include <vector>

#include "support/cases.hpp"

TEST_CASE("simulated counts match the closed-form moments") {
  // Counts in two neighbouring bins of width 2, after the process has settled. r, a and b are those of docs/models.md.
  const double r = 2;
  const double a = 4;
  const double b = 0.5 / 0.4;
  const double lost = 1 - std::exp(-2 * b);
  std::array<Average, 3> moments;
  simulate_paths(temporal_model, temporal_truth(), {.end = 24}, 30000,
                 [&](std::size_t /*number*/, const Simulation& path) {
                   std::array<double, 2> counts{};
                   for (const double t : path.events.time()) counts[t > 22 ? 1 : 0] += t > 20 ? 1 : 0;
                   moments[0].add(counts[0]);
                   moments[1].add((counts[0] - 2 * r) * (counts[0] - 2 * r));
                   moments[2].add((counts[0] - 2 * r) * (counts[1] - 2 * r));
                 });
  CHECK(moments[0].distance(2 * r) < 4);
  CHECK(moments[1].distance(r * (2 * a + (1 - a) * lost / b)) < 4);
  CHECK(moments[2].distance(r * (a - 1) / (2 * b) * lost * lost) < 4);
}

TEST_CASE("branching agrees with thinning, from a history, for every model") {
  const Events history = untidy_events(40);
  for (const ModelChoice& choice : all_choices()) {
    const AnyModel model = make_model(choice);
    Parameters values = some_values(model.parameters());
    if (choice.temporal == "weibull") values.set("time_shape", 1.6);  // thinning needs a finite peak
    std::array<std::array<Average, 3>, 2> totals;
    for (std::uint64_t seed = 0; seed < 600; ++seed) {
      const SimulateOptions options{.end = 103, .region = ten_by_ten, .history = history, .seed = seed};
      const Simulation path =
          seed % 2 == 0 ? simulate(model, values, options, Serial{}) : simulate_by_thinning(model, values, options);
      double near = 0;
      for (std::size_t i = 0; i < path.events.size() && model.is_spatial(); ++i) {
        if (path.parent[i] >= 0)
          near +=
              std::abs(path.events.x()[i] - path.events.x()[static_cast<std::size_t>(path.parent[i])]) < 0.2 ? 1 : 0;
      }
      totals[seed % 2][0].add(static_cast<double>(path.events.size()));
      totals[seed % 2][1].add(std::accumulate(path.generation.begin(), path.generation.end(), 0.0));
      totals[seed % 2][2].add(near);
    }
    INFO(model.name());
    for (std::size_t k = 0; k < (model.is_spatial() ? 3U : 2U); ++k) CHECK(totals[0][k].distance(totals[1][k]) < 4.5);
  }
}

TEST_CASE("the likelihood's score has mean 0 under the simulator, for each background that is not made from events") {
  std::set<std::string> checked;
  for (const ModelChoice& choice : all_choices()) {
    if (choice.background.starts_with("smooth")) continue;
    checked.insert(choice.background);
    const AnyModel model = make_model(choice);
    Parameters values = some_values(model.parameters());
    // The likelihood has no correction for the edge, and refuses an event outside a grid, so children must stay close.
    if (model.is_spatial()) values.set("space_scale", choice.marks.used() ? 1e-3 : 1e-8);
    std::vector<Average> scores(values.size());
    const SimulateOptions options{
        .end = 25, .region = ten_by_ten, .marks = [](Random& random) { return 2 + 0.3 * random.exponential(); }};
    simulate_paths(model, values, options, 300, [&](std::size_t /*number*/, const Simulation& path) {
      const Derivatives at =
          Likelihood(model, path.events, Serial{}, {{0, 25}, 100}).derivatives(values, {Order::gradient});
      for (std::size_t k = 0; k < scores.size(); ++k) scores[k].add(at.gradient.data()[k]);
    });
    INFO(model.name());
    for (const Average& score : scores) CHECK(score.distance(0) < 4.5);
  }
  CHECK(checked == std::set<std::string>{"constant", "decaying", "grid"});
}

TEST_CASE("a grid background puts each cell's rate evenly over that cell") {
  const Rectangle region{-3, 6, 1, 5};
  const AnyModel model = make_model({"grid", "exponential", "gaussian", {}, Grid(region, 3, 2)});
  Parameters values{{"branching_ratio", 0}, {"time_scale", 1}, {"space_scale", 1}};
  for (int cell = 0; cell < 6; ++cell) values.set("background_rate_" + std::to_string(cell), 1 + cell);
  const Events events = simulate(model, values, {.end = 2000}).events;
  const Grid quarters(region, 6, 4);
  std::vector<double> counts(quarters.cells());
  for (std::size_t i = 0; i < events.size(); ++i) ++counts.at(quarters.cell_of(events.x()[i], events.y()[i]));
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const std::size_t cell = k % 6 / 2 + 3 * (k / 12);
    const double expected = 2000 * static_cast<double>(1 + cell) / 4;
    CHECK_THAT(counts[k], within_errors(expected, 4, std::sqrt(expected)));
  }
}

TEST_CASE("a path is sorted, has a sound family tree, and is the same on any number of threads") {
  const SimulateOptions options{.end = 30000, .region = ten_by_ten, .seed = 3};
  const Simulation path = simulate(spatial_model, spatial_truth(), options, Serial{});
  const auto time = path.events.time();
  CHECK(never_falls(time));
  bool sound = true;
  for (std::size_t i = 0; i < time.size(); ++i) {
    const auto parent = static_cast<std::size_t>(path.parent[i]);
    sound = sound && (path.parent[i] == Simulation::none
                          ? path.generation[i] == 0
                          : time[parent] < time[i] && path.generation[i] == path.generation[parent] + 1);
  }
  CHECK(sound);
  const Simulation parallel = simulate(spatial_model, spatial_truth(), options, two_threads());
  CHECK(parallel.parent == path.parent);
  CHECK(copy_of(parallel.events.x()) == copy_of(path.events.x()));
}

TEST_CASE("an explosive model runs over a short horizon, and past the limit is an error") {
  const Parameters explosive = temporal_truth().with({{"branching_ratio", 1.5}});
  Average count;
  simulate_paths(temporal_model, explosive, {.end = 3}, 4000, [&](std::size_t /*number*/, const Simulation& path) {
    count.add(static_cast<double>(path.events.size()));
  });
  CHECK(count.distance(-2 * 3 + 3 * std::expm1(1.25 * 3) / 1.25) < 4);
  CHECK_ERROR(NumericalError, "limit of 50000 events",
              simulate(temporal_model, explosive, {.end = 1000, .max_events = 50000}));
  CHECK_ERROR(NumericalError, "limit", simulate(temporal_model, temporal_truth(), {.end = 1e30}));
  CHECK_ERROR(InvalidInput, "needs a region", simulate(spatial_model, spatial_truth(), {.end = 1}));
  CHECK_ERROR(InvalidInput, "the window is empty", simulate(temporal_model, temporal_truth(), {.end = -1}));
}
