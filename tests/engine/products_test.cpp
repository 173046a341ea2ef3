// Backgrounds that multiply, with factors that a user wrote.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numbers>
#include <vector>

#include "support/cases.hpp"
#include "support/factors.hpp"
#include "support/reference.hpp"

namespace {

double week_at(const Parameters& p, double t) {
  return std::exp(p["week_swing"] * std::sin(2 * std::numbers::pi / 7 * t));
}

/// The likelihood on [20, 80] of an exponential and Gaussian trigger, over a background that is given as its rate over
/// the plane and its intensity at an event. The rate is integrated by Simpson's rule.
void check_product(const AnyModel& model, const std::function<double(const Parameters&, double)>& rate,
                   const std::function<double(const Parameters&, const Events&, std::size_t)>& intensity) {
  const Events events = untidy_events(160).until(80);
  const Likelihood likelihood(model, events, {.window = {20, 80}, .area = 100, .tolerance = 1e-12});
  const Parameters values = some_values(likelihood.parameters());
  INFO(likelihood.model_name());
  Parameters own{{"background_rate", 0}};
  for (const char* name : {"branching_ratio", "time_scale", "space_scale"}) own.set(name, values[name]);
  const Reference trigger({"constant", "exponential", "gaussian", {}, {}}, own, events, 20, 80, 100);
  double total = -trigger.mass;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events.time()[i] >= 20) total += std::log(trigger.intensity[i] + intensity(values, events, i));
  }
  constexpr int steps = 12000;
  for (int k = 0; k <= steps; ++k)
    total -= (k % steps == 0 ? 1 : 2 + 2 * (k % 2)) * rate(values, 20 + 60.0 * k / steps) * 20 / steps;
  CHECK_THAT(likelihood(values), WithinRel(total, 1e-9));
  check_derivatives(likelihood, numbers_of(values), 1e-7);
}

template <Background B>
AnyModel over(const B& background) {
  return Model{background, Exponential{}, Gaussian{}};
}

}  // namespace

TEST_CASE("a product of backgrounds agrees with a plain sum and integral, and its derivatives with differences") {
  const auto check_even = [](const AnyModel& model, const std::function<double(const Parameters&, double)>& rate) {
    check_product(model, rate,
                  [&](const Parameters& p, const Events& e, std::size_t i) { return rate(p, e.time()[i]) / 100; });
  };
  const auto growth = [](const Parameters& p, double t) { return std::exp(p["growth"] * (t - 20) / 100); };
  check_even(over(ConstantBackground{} * Growth{}),
             [&](const Parameters& p, double t) { return p["background_rate"] * growth(p, t); });
  check_even(over(DecayingBackground{} * Weekly{} * Growth{}), [&](const Parameters& p, double t) {
    const double excess = (p["initial_rate"] - p["background_rate"]) * std::exp(-(t - 20) / p["time_scale"]);
    return (p["background_rate"] + excess) * week_at(p, t) * growth(p, t);
  });

  const auto weekly = [](const Parameters& p, double t) { return p["background_rate"] * week_at(p, t); };
  check_product(over(Weekly{} * OneTown{} * ConstantBackground{}), weekly,
                [&](const Parameters& p, const Events& e, std::size_t i) {
                  return weekly(p, e.time()[i]) * OneTown::density(e.x()[i], e.y()[i]);
                });

  check_product(
      over(GridBackground(Grid(ten_by_ten, 2, 1)) * Weekly{}),
      [](const Parameters& p, double t) { return (p["background_rate_0"] + p["background_rate_1"]) * week_at(p, t); },
      [](const Parameters& p, const Events& e, std::size_t i) {
        return p[e.x()[i] < 5 ? "background_rate_0" : "background_rate_1"] / 50 * week_at(p, e.time()[i]);
      });

  // An event's own bump, and those tied to it, count in the integral but not at the event.
  const Events events = untidy_events(160).until(80);
  const auto smoothed = [&](const Parameters& p, double t, bool ties) {
    const double sd = p["background_time_scale"];
    double sum = 0;
    for (const double other : events.time())
      sum += ties || other != t ? std::exp(-std::pow((t - other) / sd, 2) / 2) : 0;
    return p["background_weight"] * sum / (sd * std::sqrt(2 * std::numbers::pi)) * week_at(p, t);
  };
  check_product(
      over(SmoothTimeBackground{} * Weekly{}), [&](const Parameters& p, double t) { return smoothed(p, t, true); },
      [&](const Parameters& p, const Events& e, std::size_t i) { return smoothed(p, e.time()[i], false) / 100; });
}

TEST_CASE("a user's factors get the simulator, the estimators and the forecasts") {
  const Model model{ConstantBackground{} * Weekly{} * OneTown{}, Exponential{}, Gaussian{}};
  const Parameters truth = spatial_truth().with({{"week_swing", 0.8}});
  const Events events = simulate(model, truth, {.end = 700}).events;
  const Likelihood likelihood(model, events, {.window = {0, 700}});
  const Fit fit = maximum_likelihood(likelihood);
  INFO(fit);
  for (const auto& [name, value] : truth)
    CHECK_THAT(fit[name].value, within_errors(value, 4, fit[name].standard_error));
  CHECK_THAT(expectation_maximization(likelihood).log_likelihood, WithinAbs(fit.log_likelihood, 1e-3));
  const Summary posterior = summarize(adaptive_metropolis(likelihood, {.chains = 2, .draws = 200}));
  CHECK_THAT(posterior["week_swing"].median,
             within_errors(fit["week_swing"].value, 0.5, fit["week_swing"].standard_error));
  CHECK(residuals(Fitted(likelihood, truth)).p_value > 0.001);

  // Without a trigger, a forecast's counts are the background's integrals.
  const Parameters calm = truth.with({{"branching_ratio", 0}});
  const Forecast ahead =
      forecast(Fitted(likelihood, calm), {.horizon = 7, .periods = 7, .paths = 2000, .grid = Grid({3, 7, 3, 7}, 1, 1)});
  double week = 0;
  for (std::size_t day = 0; day < 7; ++day) {
    double expected = 0;
    for (int k = 0; k < 100; ++k) expected += week_at(calm, static_cast<double>(day) + (k + 0.5) / 100) / 100;
    CHECK_THAT(ahead.periods[day].mean(), within_errors(expected, 4, std::sqrt(expected / 2000)));
    week += expected;
  }
  const double inside = week * std::pow(std::erf(1 / std::numbers::sqrt2), 2);
  CHECK_THAT(ahead.cells[0].mean(), within_errors(inside, 4, std::sqrt(inside / 2000)));
}

TEST_CASE("over 200 data sets, the intervals of a product hold the truth") {
  const Model model{ConstantBackground{} * Weekly{} * Growth{}, Exponential{}};
  const Parameters truth = temporal_truth().with({{"week_swing", 0.8}, {"growth", 0.5}});
  Average covered;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const Events events = simulate(model, truth, {.end = 200, .seed = seed}).events;
    const Fit fit = maximum_likelihood(Likelihood(model, events, Serial{}, {.window = {0, 200}}),
                                       {.start = truth, .intervals = Intervals::wald});
    double share = 0;
    for (const auto& [name, value] : truth) share += fit[name].lower < value && value < fit[name].upper ? 0.2 : 0;
    covered.add(share);
  }
  CHECK(covered.distance(0.95) < 3);
}

TEST_CASE("quadrature finds a narrow peak wherever it lies, and integrates a pole at the start") {
  const Parameters calm = temporal_truth().with({{"branching_ratio", 0}});
  const Likelihood peaked(Model{ConstantBackground{} * Holiday{}, Exponential{}}, Events{}, {.window = {0, 1000}});
  Random random(1);
  for (int trial = 0; trial < 100; ++trial)
    CHECK_THAT(peaked(calm.with({{"holiday", random.uniform(1, 999)}})),
               WithinRel(-1000 - 5 * std::sqrt(2 * std::numbers::pi), 1e-9));
  const Model model{ConstantBackground{} * Ageing{} * Weekly{}, Exponential{}};
  for (const double k : {0.3, 0.7}) {
    const Parameters values = calm.with({{"background_rate", 1000}, {"ageing", k}, {"week_swing", 0}});
    const double mass = 1000 * std::pow(50, k);
    CHECK_THAT(Likelihood(model, Events{}, {.window = {0, 50}})(values), WithinRel(-mass, 1e-8));
    CHECK_THAT(static_cast<double>(simulate(model, values, {.end = 50}).events.size()),
               within_errors(mass, 4, std::sqrt(mass)));
  }
}

TEST_CASE("a slow kernel does not take the place of a trend that the model has") {
  const Parameters truth{{"background_rate", 1}, {"trend", 1}, {"branching_ratio", 0.3}, {"time_scale", 0.2}};
  const Model model{ConstantBackground{} * Drift{}, Exponential{}};
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const Events events = simulate(model, truth, {.end = 300, .seed = seed}).events;
    const Likelihood likelihood(model, events, {.window = {seed % 2 == 0 ? 100 : 0, 300}});
    CHECK(maximum_likelihood(likelihood, {.intervals = Intervals::wald}).log_likelihood >
          maximum_likelihood(likelihood, {.start = truth, .intervals = Intervals::wald}).log_likelihood - 0.01);
  }
}

TEST_CASE("a product that cannot be estimated or named says why") {
  const Events events = temporal_events(50);
  CHECK_ERROR(InvalidInput, "week_swing", Model{Weekly{} * Weekly{}, Exponential{}}.parameters());
  const Likelihood two_levels(Model{ConstantBackground{} * SmoothTimeBackground{}, Exponential{}}, events);
  CHECK_ERROR(InvalidInput, "background_rate", maximum_likelihood(two_levels));
  CHECK_ERROR(InvalidInput, "one must be fixed", fit(make_model({"smooth-time*decaying"}), events));
  CHECK(std::isfinite(maximum_likelihood(two_levels, {.fixed = {{"background_rate", 1}}}).log_likelihood));
  CHECK_ERROR(InvalidInput, "space",
              make_model({"grid*smooth-space-time", "exponential", "gaussian", {}, Grid(ten_by_ten, 2, 2)}));
}
