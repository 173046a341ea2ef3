// Forecasts from an origin after the data ends.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <hawkes/core/detail/silence.hpp>

#include "support/misleading.hpp"
#include "support/types.hpp"

TEST_CASE("a gap before the origin is flagged, unless it was watched") {
  const Events events = temporal_events(100);
  const auto flagged = [&](ForecastOptions options) {
    options.horizon = 1;
    options.paths = 1;
    return has_warning(forecast(temporal_model, temporal_truth(), events, options).warnings, "unobserved-gap");
  };
  CHECK(flagged({.origin = 200}));
  CHECK(flagged({.origin = 100.5, .observed_until = 100}));
  CHECK(!flagged({.origin = 200, .observed_until = 200}));
  CHECK(!flagged({.origin = 200, .simulate_gap = true}));
  CHECK(!flagged({.origin = 100}));
  CHECK(!flagged({.origin = 50, .observed_until = 20}));
  CHECK(has_warning(simulate(temporal_model, temporal_truth(), {.start = 200, .end = 201, .history = events}).warnings,
                    "unobserved-gap"));
  CHECK(simulate(temporal_model, temporal_truth(), {.end = 201, .history = events}).warnings.empty());
  const Events typed = simulate(exponential_types(), three_types(), {.end = 100}).events;
  CHECK(has_warning(forecast(exponential_types(), three_types(), typed, {.origin = 200, .horizon = 1}).warnings,
                    "unobserved-gap"));
}

TEST_CASE("a silence counts as a gap exactly when it outlasts every other and five mean gaps") {
  Random random(1);
  int gaps = 0;
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<double> times(2 + random.index(60));
    for (double& time : times) time = std::pow(random.uniform(), 3);
    const std::vector<double> ordered = detail::sorted(times);
    double longest = 5 * (ordered.back() - ordered[0]) / static_cast<double>(times.size() - 1);
    for (std::size_t i = 1; i < times.size(); ++i) longest = std::max(longest, ordered[i] - ordered[i - 1]);
    const double silence = longest * random.uniform(0.5, 1.5);
    CHECK(detail::Silence(times, ordered.back() + silence, {}).unobserved == (silence > longest));
    gaps += silence > longest ? 1 : 0;
  }
  CHECK(gaps > 100);
}

TEST_CASE("paths through a gap give the mean of the closed form") {
  // From one event at 0, the mean intensity relaxes from 1 + 0.8 / 4 to 5 at the rate 0.2 / 4.
  const Parameters slow{{"background_rate", 1}, {"branching_ratio", 0.8}, {"time_scale", 4}};
  const auto mean_to = [](double t) { return 5 * t - 3.8 * (1 - std::exp(-0.05 * t)) / 0.05; };
  const MultivariateParameters typed{
      {"all"}, Eigen::VectorXd::Ones(1), Eigen::MatrixXd::Constant(1, 1, 0.8), {{"time_scale", 4}}};
  const ForecastOptions options{.origin = 30, .horizon = 4, .periods = 2, .paths = 3000, .simulate_gap = true};
  for (const Forecast& result : {forecast(temporal_model, slow, Events({0.0}), options),
                                 forecast(exponential_types(), typed, Events({0.0}), options)}) {
    CHECK((result.origin == 30 && result.simulated_from == 0));
    CHECK_THAT(result.total.mean(), within_errors(mean_to(34) - mean_to(30), 4, result.total.sd() / std::sqrt(3000.0)));
    CHECK_THAT(result.periods[1].mean(),
               within_errors(mean_to(34) - mean_to(32), 4, result.periods[1].sd() / std::sqrt(3000.0)));
  }
}
