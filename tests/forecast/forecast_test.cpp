#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <string>
#include <vector>

#include "support/cases.hpp"

namespace {

std::vector<Candidate> two_kernels() {
  return {{"exponential", make_model({"smooth-time", "exponential", "none", {}, {}}), {{"background_time_scale", 100}}},
          {"weibull", make_model({"constant", "weibull", "none", {}, {}})}};
}

}  // namespace

TEST_CASE("a forecast's mean is that of the closed form, by period and by cell") {
  const Events history({9.9, 10.0}, {2.0, 2.0}, {2.0, 2.0});
  const Forecast result =
      forecast(spatial_model, spatial_truth().with({{"space_scale", 0.01}}), history,
               {.horizon = 2, .periods = 2, .paths = 20000, .grid = Grid(ten_by_ten, 2, 1), .region = ten_by_ten});
  // The mean intensity relaxes to 2 at the rate 1.25.
  const double excitation = 1.25 * (1 + std::exp(-0.25));
  const auto mean_to = [&](double t) { return 2 * t + (excitation - 1) * (1 - std::exp(-1.25 * t)) / 1.25; };
  const double error = result.total.sd() / std::sqrt(20000.0);
  CHECK_THAT(result.total.mean(), within_errors(mean_to(2), 4, error));
  CHECK_THAT(result.periods[0].mean(), within_errors(mean_to(1), 4, error));
  CHECK_THAT(result.cells[0].mean() - result.cells[1].mean(),
             within_errors(excitation * (1 - std::exp(-2.5)) / 1.25, 4, error));
}

TEST_CASE("a smoother's forecast continues the recent level, however wide it is") {
  const Events history =
      simulate(temporal_model, temporal_truth().with({{"branching_ratio", 0}, {"background_rate", 50}}), {.end = 100})
          .events;
  const AnyModel model = make_model({"smooth-time", "exponential", "none", {}, {}});
  for (const double width : {10.0, 1e5}) {
    const Parameters fitted =
        maximum_likelihood(Likelihood(model, history),
                           {.fixed = {{"background_time_scale", width}, {"branching_ratio", 0}, {"time_scale", 1}}})
            .parameters;
    CHECK_THAT(forecast(model, fitted, history, {.horizon = 10}).total.mean(), WithinRel(500.0, 0.2));
  }
}

TEST_CASE("a forecast from draws is wider than one from their median") {
  const Events history = temporal_events(60);
  const Draws draws = adaptive_metropolis(Likelihood(temporal_model, history));
  const ForecastOptions options{.horizon = 100, .paths = 2000};
  const double widening = forecast(temporal_model, draws, history, options).total.sd() /
                          forecast(temporal_model, summarize(draws).medians, history, options).total.sd();
  CHECK(std::isfinite(widening));
  CHECK(widening > 1.2);
}

TEST_CASE("the CRPS and quantiles of a count are those of their definitions") {
  CountDistribution counts;
  for (const std::size_t count : {1U, 5U, 2U, 2U}) counts.add(count);
  CHECK_THAT(counts.crps(3), WithinRel(6.0 / 4 - 0.5 * 24 / 16, 1e-14));
  CHECK(counts.quantile(0.5) == 2);
  CHECK(counts.quantile(0.8) == 5);
}

TEST_CASE("held-out scores and maps use the intensity that follows the training data") {
  const Events events = spatial_events(200);
  const Likelihood training(spatial_model, events, {{0, 150}, 100});
  const HeldOutScore score = held_out_score(spatial_model, training, spatial_truth(), events, 200);
  CHECK_THAT(
      score.log_likelihood,
      WithinRel(Likelihood(spatial_model, events, {{0, 200}, 100})(spatial_truth()) - training(spatial_truth()), 1e-9));
  const Likelihood one(spatial_model, Events({1.0}, {2.4}, {5.0}), {{0, 1}, 100});
  const std::vector<double> map = intensity_on_grid(spatial_model, one, spatial_truth(), Grid(ten_by_ten, 2, 1), 1.4);
  CHECK_THAT(map[0], WithinRel(0.01 + 1.25 * std::exp(-1 - 0.125) / (0.08 * std::numbers::pi), 1e-9));
  CHECK_THAT(map[1], WithinRel(0.01, 1e-9));
}

TEST_CASE("residuals are uniform under the true model and not under a wrong one") {
  for (const std::string temporal : {"exponential", "power-law", "weibull"}) {
    const AnyModel model = make_model({"decaying", temporal, "none", {}, {}});
    const Parameters truth = some_values(model.parameters()).with({{"branching_ratio", 0.6}, {"time_scale", 0.1}});
    Average p_values;
    for (std::uint64_t seed = 0; seed < 30; ++seed)
      p_values.add(
          residuals(model, truth, simulate(model, truth, {.end = 400, .seed = seed}).events, {.window = {0, 400}})
              .p_value);
    CHECK(p_values.distance(0.5) < 4);
    CHECK(residuals(model, truth.with({{"time_scale", 5}}), simulate(model, truth, {.end = 1000}).events).p_value <
          1e-6);
  }
}

TEST_CASE("residuals agree with the integral of the likelihood") {
  for (const ModelChoice& choice : all_choices()) {
    const Events events = resample(untidy_events(choice.spatial == "none" ? 3000 : 200), {1, 0});
    const Likelihood likelihood(make_model(choice), events, {.tolerance = 1e-12});
    const Parameters values = some_values(likelihood.parameters());
    INFO(likelihood.model_name());
    double integral = -likelihood(values);
    for (const double rate : likelihood.rates(values).intensity) integral += std::log(rate);
    const std::vector<double> gaps = residuals(make_model(choice), values, events).gaps;
    CHECK_THAT(std::accumulate(gaps.begin(), gaps.end(), 0.0), WithinRel(integral, 1e-9));
  }
}

TEST_CASE("coarse times alone do not reject a true model") {
  const Parameters slow = temporal_truth().with({{"time_scale", 30}});
  std::vector<double> days = copy_of(simulate(temporal_model, slow, {.end = 2000}).events.time());
  for (double& t : days) t = std::floor(t);
  const Residuals spread = residuals(temporal_model, slow, Events(days));
  CHECK(spread.time_precision == 1);
  CHECK(spread.p_value > 1e-3);
  CHECK(residuals(temporal_model, slow, Events(days), {.time_precision = 0}).p_value < 1e-6);
}

TEST_CASE("counts in space match their expectations under the true model only") {
  const Events events = spatial_events(5000);
  const auto mean_square = [&](const Parameters& values) {
    const SpatialResiduals found =
        spatial_residuals(spatial_model, values, events, Grid(ten_by_ten, 10, 10), {{0, 5000}, ten_by_ten});
    double total = 0;
    for (std::size_t cell = 0; cell < 100; ++cell) total += std::pow(found.standardised(cell), 2) / 100;
    CHECK(std::isfinite(total));
    return total;
  };
  CHECK_THAT(mean_square(spatial_truth()), WithinAbs(1, 0.57));  // four standard deviations
  CHECK(mean_square(spatial_truth().with({{"space_scale", 4}})) > 3);
}

TEST_CASE("the true kernel wins a backtest, and its 90% intervals cover about 90%") {
  const Events events =
      simulate(two_kernels()[1].model, temporal_truth().with({{"time_shape", 3}}), {.end = 3000}).events;
  const Backtest result = backtest(two_kernels(), events, {.first_origin = 1000, .horizon = 20, .paths = 300});
  INFO(result);
  CHECK(result.origins_scored == 99);
  CHECK(result.best == 1);
  const auto& difference = result.models[0].log_score_difference;
  CHECK(std::isfinite(difference.value));
  CHECK(finite_and_positive(difference.standard_error));
  CHECK(difference.value < -3 * difference.standard_error);
  CHECK_THAT(result.models[1].coverage, WithinAbs(0.9, 0.09));  // three standard errors
  CHECK(result.models[2].coverage < 0.8);
}

TEST_CASE("later events change neither an origin's fit nor its forecast") {
  const Events events = spatial_events(400);
  std::array columns{copy_of(events.time()), copy_of(events.x())};
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (columns[0][i] <= 300) continue;
    columns[0][i] = 300 + (columns[0][i] - 300) / 2;
    columns[1][i] *= 3;
  }
  const std::vector<Candidate> candidates{{"smooth", make_model({"smooth-time", "exponential", "gaussian", {}, {}})}};
  const BacktestOptions options{.first_origin = 300, .horizon = 100, .paths = 100, .likelihood = {.window = {0, 400}}};
  const Backtest before = backtest(candidates, events, options);
  const Backtest after = backtest(candidates, Events(columns[0], columns[1], events.y()), options);
  for (std::size_t m = 0; m < 2; ++m) {
    CHECK(before.models[m].steps[0].failure.empty());
    CHECK((before.models[m].steps[0].parameters == after.models[m].steps[0].parameters));
    CHECK(before.models[m].steps[0].mean_count == after.models[m].steps[0].mean_count);
  }
  CHECK(finite_and_positive(
      std::abs(before.models[0].steps[0].log_likelihood - after.models[0].steps[0].log_likelihood)));
}

TEST_CASE("a failed fit is reported and loses nothing else, and cancelling keeps whole origins") {
  std::vector<Candidate> candidates = two_kernels();
  candidates[0].fixed = {{"background_weight", 0}};
  const Events events = temporal_events(400);
  BacktestOptions options{.horizon = 40, .paths = 50};
  const Backtest result = backtest(candidates, events, options);
  CHECK(has_warning(result.warnings, "fit-failed"));
  CHECK(!result.models[0].scored);
  CHECK(result.origins_scored == result.origins.size());

  int calls = 0;
  options.progress = [&](const Progress& progress) { return progress.done < 2 || ++calls < 20; };
  const Backtest part = backtest(two_kernels(), events, options);
  CHECK(part.cancelled);
  CHECK(part.origins.size() == 2);
  CHECK(part.models[0].steps.size() == 2);
  CHECK_ERROR(InvalidInput, "the first origin, 500",
              backtest(candidates, events, {.first_origin = 500, .horizon = 10}));
}
