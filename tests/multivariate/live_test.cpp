// The live intensity, and intensities on a grid of times.
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/files.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// With marks, on events of one sequence that have ties.
Fitted live_fit(bool calendar) {
  ModelChoice choice{.temporal = "exponentials:3", .marks = {true, false, 2}};
  if (calendar) choice.cycles = {{7, 2}}, choice.periods = months();
  const AnyModel model = MultivariateModel(make_model(choice));
  const Events events = untidy_events(300).with_types(untidy_types(300).types());
  return {model, some_typed_values(model.parameters(3)), events, {.window = {0, 100}}};
}

}  // namespace

TEST_CASE("live rates are those of the likelihood and of the grid, and nothing allocates") {
  for (const bool calendar : {false, true}) {
    const Fitted fitted = live_fit(calendar);
    const Events& events = fitted.events();
    const TypedRates expected =
        MultivariateLikelihood(multivariate_model(fitted), events, {.window = {0, 100}, .tolerance = 0})
            .rates(multivariate_parameters(fitted));
    const std::vector<detail::Index> order = detail::order_of(events.time());
    LiveIntensity live(fitted);
    const Intensities grid = intensities(fitted, 11);
    LiveState kept = live.state();
    std::array<double, 3> rates{};
    Worst worst;
    double chances = 0;

    const std::size_t before = allocations();
    live.rates(100, rates);
    for (std::size_t k = 0; k < 3; ++k) worst.add(std::abs(rates[k] / grid.rates.data()[11 * k + 10] - 1));
    live.reset();
    for (std::size_t n = 0, added = 0; n < order.size(); ++n) {
      const double t = events.time()[order[n]];
      for (; events.time()[order[added]] < t; ++added)
        live.add(events.time()[order[added]], events.types().codes[order[added]], events.marks()[order[added]]);
      worst.add(std::abs(live.rate(t, events.types().codes[order[n]]) / expected.intensity[order[n]] - 1));
    }
    for (std::size_t k = 0; k < 3; ++k) chances += live.chance_of_next(100, 0.4, k);
    chances -= live.chance_within(100, 0.4);
    live.state(kept);
    live.restore(kept);
    const std::size_t after = allocations();

    CHECK(after == before);
    CHECK(worst.value() < 1e-11);
    CHECK_THAT(chances, WithinAbs(0, 1e-9));
    (void)live.state();
    CHECK(allocations() > after);
  }
}

TEST_CASE("live chances are those of simulated next events") {
  for (const bool calendar : {false, true}) {
    const Fitted fitted = live_fit(calendar);
    const LiveIntensity live(fitted);
    std::array<Average, 4> seen;
    const auto count = [&](std::size_t /*path*/, const Events& path) {
      for (std::size_t k = 0; k < 3; ++k) seen[k].add(!path.empty() && path.types().codes[0] == k ? 1 : 0);
      seen[3].add(path.empty() ? 0 : 1);
    };
    (void)forecast(fitted, {.horizon = 0.3, .paths = 5000, .each_path = count});
    for (std::size_t k = 0; k < 3; ++k) CHECK(seen[k].distance(live.chance_of_next(100, 0.3, k)) < 4);
    CHECK(seen[3].distance(live.chance_within(100, 0.3)) < 4);
    CHECK(live.chance_within(100, 0) == 0);
    CHECK(live.chance_within(100, 1e9) == 1);
  }
}

TEST_CASE("a live state is saved whole, and bad input changes nothing") {
  LiveIntensity live(MultivariateModel{Exponentials{2}}, two_scale_types());
  CHECK(live.rate(-5, 0) == 0.5);
  live.add(1, live.type("a"));
  live.add(1.01, live.type("=c"));
  const Folder folder;
  save_live_state(folder / "live.txt", live.state());
  const double expected = 0.5 + 15 * std::exp(-1.0) + 10 * std::exp(-0.5);
  CHECK_ERROR(InvalidInput, "0.5 is before", live.add(0.5, 0));
  CHECK_ERROR(InvalidInput, "no type 3", live.add(2, 3));
  CHECK_ERROR(InvalidInput, "nan", live.add(not_a_number, 0));
  CHECK_ERROR(InvalidInput, "horizon", live.chance_within(2, -1));
  CHECK_ERROR(InvalidInput, "'z'", live.type("z"));
  CHECK_THAT(live.rate(1.02, 0), WithinRel(expected, 1e-12));
  for (const std::string& path : {folder / "live.txt", fixture("live-1.txt")}) {
    live.reset();
    live.restore(load_live_state(path));
    CHECK_THAT(live.rate(1.02, 0), WithinRel(expected, 1e-12));
  }
  CHECK_ERROR(InvalidInput, "other types", LiveIntensity(exponential_types(), three_types()).restore(live.state()));
  CHECK_ERROR(InvalidInput, "has none", LiveIntensity(live_fit(false)).add(200, 0));
  MultivariateParameters heavy = three_types();
  heavy.kernel.set("time_shape", 1);
  CHECK_ERROR(InvalidInput, "power-law", LiveIntensity(make_multivariate_model("power-law"), heavy));
}

TEST_CASE("a live intensity takes the epoch times of its file, and keeps short lags at them") {
  constexpr double epoch = 1.7e9;
  const Fitted plain = live_fit(true);
  Frame frame;
  frame.axis.origin = 1700000000;
  const Fitted shifted(multivariate_model(plain), plain.parameters(), plain.events().with_frame(frame),
                       {.window = {0, 100}});
  for (std::size_t k = 0; k < 3; ++k)
    CHECK_THAT(LiveIntensity(shifted).rate(epoch + 100, k), WithinRel(LiveIntensity(plain).rate(100, k), 1e-5));
  CHECK_THAT(LiveIntensity(shifted).chance_within(epoch + 100, 0.25),
             WithinRel(LiveIntensity(plain).chance_within(100, 0.25), 1e-5));
  CHECK_ERROR(InvalidInput, "before that of the last event", LiveIntensity(shifted).rate(100, 0));

  LiveIntensity live(
      exponential_types(),
      {{"a", "b"}, Eigen::Vector2d::Constant(0.3), Eigen::Matrix2d::Constant(0.4), {{"time_scale", 1e-9}}});
  live.add(epoch, 0);
  CHECK_THAT(live.chance_of_next(epoch, 1, 0) + live.chance_of_next(epoch, 1, 1), WithinAbs(-std::expm1(-1.4), 1e-9));
  LiveState timeless = live.state();
  timeless.time.reset();
  CHECK_ERROR(InvalidInput, "but no time", live.restore(timeless));
}
