// The warnings that name what a model lacks.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/regions.hpp"

namespace {

/// The messages and remedies with that code, from a fit.
std::string advice(const std::string& code, const AnyModel& model, const Events& events) {
  std::string all;
  const Fitted fitted = fit(model, events, {.intervals = Intervals::wald});
  for (const Warning& warning : fitted.warnings()) all += warning.code == code ? to_string(warning) + "\n" : "";
  return all;
}

}  // namespace

TEST_CASE("a cycle, a trend or towns that a model lacks are named with a remedy that cures it") {
  const Parameters calm = temporal_truth().with({{"background_rate", 5}, {"branching_ratio", 0.1}});
  const Model cyclic{ConstantBackground{} * Cycle{7, 1}, Exponential{}};
  const Events weekly =
      simulate(cyclic, calm.with({{"cycle_sine_1", 0.8}, {"cycle_cosine_1", 0}}), {.end = 300}).events;
  CHECK_THAT(advice("confounded", temporal_model, weekly), has("`cycle=7`") && !has("`trend"));
  CHECK_THAT(advice("confounded", temporal_model, weekly.with_frame({{TimeUnit::days}})), has("`cycle=week`"));
  CHECK(advice("confounded", cyclic, weekly).empty());

  const Model growing{ConstantBackground{} * Trend{2}, Exponential{}};
  const Events rising = simulate(growing, calm.with({{"trend_1", 0.8}, {"trend_2", 1}}), {.end = 300}).events;
  CHECK_THAT(advice("confounded", temporal_model, rising), has("`trend") && !has("`cycle="));
  CHECK(advice("confounded", growing, rising).empty());

  const Events towns = simulate(Model{ConstantBackground{} * ThreeTowns{}, Exponential{}, Gaussian{}},
                                calm.with({{"space_scale", 0.1}}), {.end = 200})
                           .events;
  CHECK_THAT(advice("confounded", spatial_model, towns), has("`background=map`"));
  CHECK(advice("confounded", Model{MapBackground{}, Exponential{}, Gaussian{}}, towns).empty());
}

TEST_CASE("a few misplaced events that widen the hull do not pass for excitation") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Random random(seed);
    std::vector<double> t, x, y;
    for (std::size_t k = 0; k < 1212; ++k) {
      const double margin = k < 1200 ? 0 : 20;
      t.push_back(random.uniform(0, 1000));
      x.push_back(random.uniform(-margin, 100 + margin));
      y.push_back(k < 1200 ? random.uniform(0, 100) : k % 2 == 0 ? random.uniform(-20, 0) : random.uniform(100, 120));
    }
    CAPTURE(seed);
    const Fitted found = fit(spatial_model, Events(t, x, y), {.intervals = Intervals::wald});
    CHECK((has_warning(found.warnings(), "confounded") || has_warning(found.warnings(), "no-excitation")));
  }
}

TEST_CASE("weekends with a shape of their own are found beside a day and a week") {
  Random random(1);
  std::vector<double> times;
  while (times.size() < 3000) {
    const double day = std::floor(random.uniform(0, 210));
    const double hour = std::fmod(day, 7) >= 5 ? 14 : random.uniform() < 0.5 ? 8 : 18;
    times.push_back(day + (random.uniform() < 0.1 ? random.uniform() : (hour + 1.5 * random.normal()) / 24));
  }
  const TimeAxis axis{TimeUnit::days};
  const Events events = Events(times).with_frame({axis});
  CHECK_THAT(advice("confounded", make_model({.cycles = {Cycle::day(axis)}}), events), has("week:42"));
  CHECK_THAT(advice("confounded", make_model({.cycles = {Cycle::day(axis), Cycle::week(axis)}}), events),
             has("week:42"));
  CHECK_THAT(advice("confounded", make_model({.cycles = {{1, 8}, {7, 6}}}), Events(times)), has("`cycle="));
  CHECK(!advice("no-excitation", make_model({.cycles = {{7, 42}}}), events).empty());
}

TEST_CASE("children lost over an edge are warned of, and a boundary cures it") {
  const auto bounded = spatial_model.within(Boundary(ten_by_ten));
  const Parameters wide = spatial_truth().with({{"branching_ratio", 0.7}, {"space_scale", 1}});
  const Events clipped = simulate(bounded, wide, {.end = 600}).events;
  CHECK_THAT(advice("edge-effect", spatial_model, clipped), has("`boundary`"));
  const Zones bays{{{"land", coast()}}};
  CHECK_THAT(advice("edge-effect", Model{bays, Exponential{}, Gaussian{}}, coast().select(clipped)),
             has("beyond the zones"));
  const Fit cured = maximum_likelihood(Likelihood(bounded, clipped));
  CHECK(cured.warnings.empty());
  CHECK_THAT(cured["branching_ratio"].value, within_errors(0.7, 4, cured["branching_ratio"].standard_error));
}

TEST_CASE("over 200 data sets from the right model, neither warning is common") {
  std::size_t warned = 0;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const bool placed = seed % 2 == 0;
    const Likelihood likelihood(placed ? AnyModel(spatial_model) : AnyModel(temporal_model),
                                placed ? spatial_events(150, seed) : temporal_events(400, seed), Serial{});
    const Fit found = maximum_likelihood(
        likelihood, {.start = placed ? spatial_truth() : temporal_truth(), .intervals = Intervals::wald});
    warned += has_warning(found.warnings, "confounded") || has_warning(found.warnings, "edge-effect") ? 1U : 0U;
  }
  CHECK(warned <= 4);
}
