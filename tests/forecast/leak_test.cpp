// A backtest must not see the future.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/misleading.hpp"
#include "support/regions.hpp"

namespace {

/// After `time`, every third event is gone, and the others are earlier, far outside the old places, and have lower
/// marks.
Events with_other_future(const Events& events, double time) {
  std::array<std::vector<double>, 4> columns;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const bool later = events.time()[i] > time;
    if (later && i % 3 == 0) continue;
    columns[0].push_back(later ? (time + events.time()[i]) / 2 : events.time()[i]);
    columns[1].push_back(events.x()[i] + (later ? 30 : 0));
    columns[2].push_back(events.y()[i] * (later ? -2 : 1));
    columns[3].push_back(events.marks()[i] - (later ? 5 : 0));
  }
  return Events(columns[0], columns[1], columns[2]).with_marks(columns[3]);
}

}  // namespace

TEST_CASE("for every model, events after an origin's horizon change nothing there") {
  const Events plain = spatial_events(60);
  const Events events = plain.with_marks(untidy_events(plain.size()).marks());
  const Events changed = with_other_future(events, 50);
  std::vector<ModelChoice> choices = all_choices();
  choices.push_back({.background = "map", .spatial = "gaussian", .cycles = {{7, 1}}, .trend = Trend{2}});
  choices.push_back({.spatial = "gaussian", .trend = Trend{2}, .zones = strips(), .boundary = coast()});
  for (ModelChoice& choice : choices) {
    choice.marks.reference = {};
    Candidate candidate{"only", make_model(choice)};
    if (choice.background == "smooth-space-time")
      candidate.fixed = {{"background_time_scale", 20}, {"background_space_scale", 3}};
    if (choice.background == "grid") {
      candidate.remake = [choice](const Events& training) {
        ModelChoice shaped = choice;
        shaped.grid = Grid(detail::bounding_box(training.x(), training.y()), 2, 2);
        return make_model(shaped);
      };
    }
    const BacktestOptions options{
        .first_origin = 40, .step = 100, .horizon = 10, .paths = 20, .likelihood = {.window = {0, 60}}};
    const Backtest before = backtest({candidate}, events, options, Serial{});
    const Backtest after = backtest({candidate}, changed, options, Serial{});
    INFO(candidate.model.name() << "\n" << before);
    for (std::size_t m = 0; m < 2; ++m) {
      const BacktestStep& a = before.models[m].steps.at(0);
      const BacktestStep& b = after.models[m].steps.at(0);
      CHECK(a.failure.empty());
      CHECK((a.parameters == b.parameters && a.log_likelihood == b.log_likelihood && a.crps == b.crps));
    }
  }
}

TEST_CASE("an event outside a grid that was made from the past takes its nearest cell's rate") {
  const auto grid_model = [](const Events& /*training*/) {
    return make_model({"grid", "exponential", "gaussian", {}, Grid({0, 2, 0, 1}, 2, 1)});
  };
  const Events events({1.0, 2.0, 3.0, 11.0}, {0.5, 1.5, 1.5, 9.0}, {0.5, 0.5, 0.6, 0.5});
  const Candidate candidate{
      "grid", grid_model(events), {{"branching_ratio", 0}, {"time_scale", 1}, {"space_scale", 1}}, {}, grid_model};
  const Backtest result =
      backtest({candidate}, events, {.first_origin = 10, .horizon = 2, .likelihood = {.window = {0, 12}}});
  CHECK_THAT(result.models[0].steps.at(0).log_likelihood, WithinAbs(std::log(0.2) - 0.3 * 2, 1e-2));
}

TEST_CASE("a backtest leaves a maximum that has been overtaken, and takes a start") {
  const Events events = two_time_scales(800, 4);
  const Candidate candidate{
      "only", temporal_model, {}, {{"background_rate", 1.2}, {"branching_ratio", 0.05}, {"time_scale", 0.01}}};
  const Backtest result = backtest(
      {candidate}, events, {.first_origin = 100, .horizon = 50, .paths = 1, .likelihood = {.window = {0, 800}}});
  std::array<int, 2> scales{};
  for (std::size_t o = 0; o < result.origins.size(); ++o) {
    const Likelihood training(temporal_model, events, {.window = {0, result.origins[o]}});
    const Parameters& used = result.models[0].steps[o].parameters;
    CHECK_THAT(training(used), WithinAbs(maximum_likelihood(training).log_likelihood, 1e-2));
    ++scales[used["time_scale"] > 0.3 ? 1 : 0];
  }
  CHECK((scales[0] > 0 && scales[1] > 0));
  CHECK_ERROR(InvalidInput, "unknown parameter 'beta'",
              backtest({{"only", temporal_model, {}, {{"beta", 1}}}}, events, {.horizon = 50}));
}
