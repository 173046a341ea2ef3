// The uncertainty in the level of a background.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/regions.hpp"

namespace {

const Model weekly_model{ConstantBackground{} * Cycle{7, 1}, Exponential{}};

Parameters level_values() {
  return {
      {"background_rate", 20}, {"cycle_sine_1", 0}, {"cycle_cosine_1", 0}, {"branching_ratio", 0}, {"time_scale", 1}};
}

/// To 220, at a rate whose logarithm drifts with this standard deviation and a memory of 30.
Events drifting_events(double sd, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> times;
  const double kept = std::exp(-1.0 / 30);
  double level = sd * random.normal();
  for (int day = 0; day < 220; ++day) {
    for (std::size_t n = random.poisson(20 * std::exp(level - sd * sd / 2)); n > 0; --n)
      times.push_back(day + random.uniform());
    level = kept * level + sd * std::sqrt(1 - kept * kept) * random.normal();
  }
  return Events(times);
}

}  // namespace

TEST_CASE("intervals cover counts whose level drifts, and stay narrow if it does not") {
  for (const double sd : {0.0, 0.3}) {
    Average covered;
    Average steady;
    Average widened;
    for (std::uint64_t seed = 1; seed <= 60; ++seed) {
      const Events events = drifting_events(sd, seed);
      const Fitted fitted(weekly_model, level_values(), events, {.window = {0, 200}});
      const auto holds = [count = fitted.left_out()](const Forecast& ahead) {
        return ahead.total.quantile(0.05) <= count && count <= ahead.total.quantile(0.95) ? 1.0 : 0.0;
      };
      const Forecast ahead = forecast(fitted, {.horizon = 20, .paths = 100});
      covered.add(holds(ahead));
      widened.add(ahead.level_sd > 0 ? 1 : 0);
      if (sd > 0) steady.add(holds(forecast(fitted, {.horizon = 20, .paths = 100, .steady_level = true})));
    }
    CHECK_THAT(covered.mean(), within_errors(0.9, 3.5, std::sqrt(0.09 / 60)));
    CHECK_THAT(widened.mean(), WithinAbs(sd > 0 ? 1 : 0, 0.05));
    if (sd > 0) CHECK(steady.mean() < 0.5);
  }
}

TEST_CASE("a trend goes on at its recent slope, with an uncertainty that widens") {
  const Model model{ConstantBackground{} * Trend{3}, Exponential{}};
  const Parameters values{{"background_rate", 100}, {"trend_1", 0.3},       {"trend_2", 0.2},
                          {"trend_3", 0.6},         {"branching_ratio", 0}, {"time_scale", 1}};
  const Fitted fitted(model, values, simulate(model, values, {.end = 60}).events, {.window = {0, 60}});
  const Forecast ahead = forecast(fitted, {.horizon = 30, .periods = 3, .paths = 400});
  const Forecast steady = forecast(fitted, {.horizon = 30, .periods = 3, .paths = 400, .steady_level = true});
  std::vector<double> spreads;
  for (std::size_t k = 0; k < 3; ++k) {
    const double expected = 100 * std::exp(0.6 + 0.075 * static_cast<double>(k)) * std::expm1(0.075) / 0.0075;
    for (const Forecast* each : {&ahead, &steady})
      CHECK_THAT(each->periods[k].mean(), within_errors(expected, 4, each->periods[k].sd() / 20));
    spreads.push_back(ahead.periods[k].sd() / expected);
    CHECK(ahead.periods[k].sd() > 3 * steady.periods[k].sd());
  }
  CHECK((never_falls(spreads) && ahead.level_sd > spreads[1] && steady.level_sd == 0));
}

TEST_CASE("a quiet start does not spoil the forecast of a trend, and a level that is not known is warned of") {
  const Model model{ConstantBackground{} * Trend{}, Exponential{}};
  const Parameters steady{{"background_rate", 7}, {"branching_ratio", 0}, {"time_scale", 1}};
  const Events events = simulate(temporal_model, steady, {.start = 50, .end = 200}).events;
  const Fitted fitted = fit(model, events, {.window = {0, 200}, .fixed = {{"branching_ratio", 0}, {"time_scale", 1}}});
  const Forecast ahead = forecast(fitted, {.horizon = 10});
  CHECK((ahead.total.quantile(0.05) < 70 && ahead.total.quantile(0.95) > 70 && ahead.warnings.empty()));
  CHECK_THAT(ahead.total.mean(), WithinRel(70, 0.35));
  const Fitted jumpy(Model{ConstantBackground{} * Trend{2}, Exponential{}},
                     steady.with({{"trend_1", 2}, {"trend_2", 2}}), events);
  CHECK(has_warning(forecast(jumpy, {.horizon = 100, .paths = 10}).warnings, "uncertain-level"));
  CHECK_ERROR(InvalidInput, "span", forecast(model, fitted.parameters(), events, {.horizon = 10}));
}

TEST_CASE("a forecast beyond the periods names the gap") {
  const Fitted fitted = fit(Model{ConstantBackground{} * months(), Exponential{}}, temporal_events(300));
  CHECK_ERROR(InvalidInput, "gap from 320", forecast(fitted, {.horizon = 50}));
}
