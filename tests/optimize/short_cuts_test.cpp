// The short cuts of a series of fits.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <hawkes/engine/detail/take_over.hpp>

#include "support/cases.hpp"

TEST_CASE("a last step without a Hessian ends within a fiftieth of a standard error of the maximum", "[optimize]") {
  int landed = 0;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const Likelihood likelihood(spatial_model, spatial_events(seed % 2 == 0 ? 30 : 2000, seed));
    const Fit exact = maximum_likelihood(likelihood, {.start = spatial_truth(), .intervals = Intervals::wald});
    const Fit quick = maximum_likelihood(
        likelihood, {.start = spatial_truth(), .intervals = Intervals::wald, .last_step_gain = 0.05});
    landed += quick.evaluations < exact.evaluations ? 1 : 0;
    CHECK_THAT(quick.log_likelihood, WithinAbs(likelihood(quick.parameters), 1e-9));
    for (const Estimate& each : exact.estimates)
      CHECK_THAT(quick[each.name].value, WithinAbs(each.value, 0.02 * each.standard_error));
  }
  CHECK(landed >= 5);
  CHECK_ERROR(InvalidInput, "last_step_gain",
              maximum_likelihood(Likelihood(temporal_model, temporal_events(50)), {.last_step_gain = -1}));
}

TEST_CASE("a search that starts loose ends at the exact maximum, and a backtest's near it", "[optimize]") {
  const AnyModel model = make_model({.temporal = "weibull", .spatial = "gaussian"});
  const Events events = spatial_events(11000);
  const Likelihood likelihood(model, events, {.window = {0, 10900}});
  const Parameters start = spatial_truth().with({{"time_shape", 1.2}});
  const auto loose = likelihood.approximation(detail::ordered_values(likelihood.parameters(), start));
  CHECK((loose && loose->options().tolerance == 1e-4));
  const Fit fit = maximum_likelihood(likelihood, {.start = start, .intervals = Intervals::wald});
  CHECK(fit.log_likelihood == likelihood.derivatives(fit.parameters).value);
  CHECK(!has_warning(fit.warnings, "approximate"));
  const Backtest tested =
      backtest({{"weibull", model, {}, start}}, events,
               {.first_origin = 10800, .horizon = 100, .paths = 5, .likelihood = {.window = {0, 11000}}});
  for (const Estimate& each : fit.estimates)
    CHECK_THAT(tested.models[0].steps.at(1).parameters[each.name], WithinAbs(each.value, 0.02 * each.standard_error));
}

TEST_CASE("sums and indexes that are taken over from fewer events agree with all pairs", "[optimize]") {
  // The last tenth of the events drift east, out of every earlier box and tile.
  const Events still = untidy_events(5000);
  std::vector<double> x(still.x().begin(), still.x().end());
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += i % 5 == 0 ? std::max(0.0, still.time()[i] - 90) : 0;
  const Events events = still.with_places(x, still.y());
  for (const char* temporal : {"exponential", "weibull"}) {
    const AnyModel model = make_model({.temporal = temporal, .spatial = "gaussian"});
    const Parameters values = some_values(model.parameters()).with({{"time_scale", 60}, {"space_scale", 0.03}});
    std::optional<Likelihood> earlier;
    for (const double end : {60.0, 62.0, 90.0, 93.5, 97.0, 100.0}) {
      INFO(temporal << " to " << end);
      Likelihood next(model, events.until(end), {{0, end}, 100});
      const Likelihood plain(model, events.until(end), {{0, end}, 100, 0});
      const bool reused = earlier && !detail::take_over(engine_of(next), engine_of(*earlier)).empty();
      CHECK(reused == (end > 90 || end == 62 || (end == 90 && model.parameters().size() > 4)));
      CHECK((next.plan(values).trigger[0].method == "earlier sums") == reused);
      for (const Parameters& at : {values, values.with({{"time_scale", 61}})})
        CHECK(worst_difference(next.rates(at).intensity, plain.rates(at).intensity) <= 1e-9);
      CHECK(relative_distance(next.derivatives(values).hessian, plain.derivatives(values).hessian) <= 1e-7);
      earlier = std::move(next);
    }
    const Likelihood moved(model, still, {{0, 100}, 100});
    CHECK(detail::take_over(engine_of(moved), engine_of(*earlier)).empty());
  }
}

TEST_CASE("each of a backtest's refits is near a fit from scratch", "[optimize]") {
  const Events events = spatial_events(1000);
  const Backtest tested = backtest({{"own", spatial_model}}, events,
                                   {.first_origin = 880, .horizon = 10, .paths = 2, .likelihood = {{0, 1000}, 100}});
  REQUIRE(tested.origins.size() == 12);
  for (std::size_t o = 0; o < tested.origins.size(); ++o) {
    const Fit fit = maximum_likelihood(Likelihood(spatial_model, events, {{0, tested.origins[o]}, 100}),
                                       {.intervals = Intervals::wald});
    for (const Estimate& each : fit.estimates)
      CHECK_THAT(tested.models[0].steps[o].parameters[each.name], WithinAbs(each.value, 0.02 * each.standard_error));
  }
}
