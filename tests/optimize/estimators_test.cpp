#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "support/misleading.hpp"

namespace {

Events converted(const Events& events, double time_unit, double time_origin, double length_unit) {
  std::array columns{copy_of(events.time()), copy_of(events.x()), copy_of(events.y())};
  for (double& t : columns[0]) t = time_origin + time_unit * t;
  for (const std::size_t axis : {1U, 2U}) {
    for (double& value : columns[axis]) value *= length_unit;
  }
  return {columns[0], columns[1], columns[2]};
}

/// Short bursts at places that recur all through the window, as those of a sensor network do.
Events bursts_at_known_places(double recurring) {
  const Events events = simulate(spatial_model, spatial_truth().with({{"time_scale", 0.01}, {"branching_ratio", 0.3}}),
                                 {.end = 2000, .region = ten_by_ten})
                            .events;
  std::array columns{copy_of(events.x()), copy_of(events.y())};
  Random random(1);
  for (std::size_t i = 1; i < events.size(); ++i) {
    if (events.time()[i] - events.time()[i - 1] < 0.1 ||
        (i + 1 < events.size() && events.time()[i + 1] - events.time()[i] < 0.1) || random.uniform() > recurring)
      continue;
    const std::size_t site = random.index(100);
    const double nudge = i % 2 == 0 ? 0 : std::pow(10, -8 * random.uniform());
    columns[0][i] = events.x()[site] + nudge;
    columns[1][i] = events.y()[site];
  }
  return events.with_places(columns[0], columns[1]);
}

}  // namespace

TEST_CASE("95% intervals cover the truth over 200 data sets") {
  for (const bool spatial : {false, true}) {
    const Parameters truth = spatial ? spatial_truth() : temporal_truth();
    std::map<std::string, int> covered;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      const Fit fit =
          maximum_likelihood(spatial ? Likelihood(spatial_model, spatial_events(400, seed), Serial{}, {{0, 400}, 100})
                                     : Likelihood(temporal_model, temporal_events(1000, seed), Serial{}, {{0, 1000}}));
      for (const auto& [name, value] : truth)
        covered[name] +=
            fit[name].lower > 0 && fit[name].lower < value && value < fit[name].upper && std::isfinite(fit[name].upper)
                ? 1
                : 0;
    }
    for (const auto& [name, count] : covered) {
      INFO(name << (spatial ? " in space" : ""));
      CHECK(count >= 180);
      CHECK(count <= 198);
    }
  }
}

TEST_CASE("Newton's method, L-BFGS and EM reach one maximum, and EM never goes downhill") {
  const Events events =
      simulate(
          make_model({"constant", "power-law", "gaussian", {true, true, 2}, {}}),
          spatial_truth().with(
              {{"branching_ratio", 0.3}, {"time_shape", 1}, {"mark_productivity", 0.8}, {"mark_spread", 0.5}}),
          {.end = 400, .region = ten_by_ten, .marks = [](Random& random) { return 2 + 0.5 * random.exponential(); }})
          .events;
  for (const ModelChoice& choice : {ModelChoice{"constant", "power-law", "gaussian", {true, true}, {}},
                                    {"grid", "exponential", "power-law", {}, Grid({-5, 15, -5, 15}, 2, 2)},
                                    {"constant", "weibull", "none", {}, {}}}) {
    const Likelihood likelihood(make_model(choice), events);
    INFO(likelihood.model_name());
    const Fit newton = maximum_likelihood(likelihood);
    const Fit em = expectation_maximization(likelihood);
    CHECK(newton.converged());
    CHECK(em.converged());
    CHECK_THAT(em.log_likelihood, WithinAbs(newton.log_likelihood, 1e-4));
    CHECK_THAT(maximum_likelihood(likelihood, {.optimizer = Optimizer::lbfgs}).log_likelihood,
               WithinAbs(newton.log_likelihood, 1e-4));
    CHECK(never_falls(em.path));
    CHECK_THAT(em["branching_ratio"].standard_error, WithinRel(newton["branching_ratio"].standard_error, 0.01));
  }
}

TEST_CASE("a grid of many cells, some of them empty, is fitted") {
  const Likelihood likelihood(Model{GridBackground({-2, 12, -2, 12}, 12, 12), Exponential{}, Gaussian{}},
                              spatial_events(1500));
  const Fit fit = maximum_likelihood(likelihood);
  CHECK(fit.status == FitStatus::boundary);
  CHECK(fit["background_rate_0"].condition == Condition::lower_boundary);
  CHECK_THAT(fit["branching_ratio"].value, within_errors(0.5, 4, fit["branching_ratio"].standard_error));
  CHECK_THAT(expectation_maximization(likelihood).log_likelihood, WithinAbs(fit.log_likelihood, 1e-3));
}

TEST_CASE("a change of units changes a fit and its prior only by those units") {
  const Events events = spatial_events(500);
  const Likelihood plain(spatial_model, events);
  const Likelihood changed(spatial_model, converted(events, 86400, 1.7e9, 1000));
  const Parameters units{
      {"background_rate", 1 / 86400.0}, {"branching_ratio", 1}, {"time_scale", 86400}, {"space_scale", 1000}};
  for (const auto& [before, after] : {std::pair(maximum_likelihood(plain), maximum_likelihood(changed)),
                                      std::pair(posterior_mode(plain), posterior_mode(changed))}) {
    for (const auto& [name, unit] : units) {
      CHECK_THAT(after[name].value, WithinRel(unit * before[name].value, 1e-6));
      CHECK_THAT(after[name].standard_error, WithinRel(unit * before[name].standard_error, 1e-6));
    }
  }
}

TEST_CASE("Poisson data gives an interval that reaches a branching ratio near 0, and says so") {
  Average near_zero;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const Events events = simulate(spatial_model, spatial_truth().with({{"branching_ratio", 0}}),
                                   {.end = 3000, .region = ten_by_ten, .seed = seed})
                              .events;
    for (const Fit& fit : {maximum_likelihood(Likelihood(temporal_model, events)),
                           maximum_likelihood(Likelihood(spatial_model, events))}) {
      INFO("seed " << seed << "\n" << fit);
      CHECK(has_warning(fit.warnings, "no-excitation"));
      // The maximum is noise, which grows with its time scale until it is a trend with any ratio at all.
      const Estimate& ratio = fit["branching_ratio"];
      if (message_of(fit.warnings, "no-excitation").find("trend") == std::string::npos) {
        const bool known = ratio.condition == Condition::estimated;
        CHECK_THAT(ratio.value, within_errors(0, known ? 3 : 1, known ? ratio.standard_error : 0.01));
      }
      if (ratio.profiled || ratio.condition != Condition::estimated) near_zero.add(ratio.lower < 0.01 ? 1 : 0);
      CHECK(!has_warning(fit.warnings, "explosive"));
      for (const Estimate& estimate : fit.estimates)
        CHECK(!std::isnan(estimate.value + estimate.standard_error + estimate.lower));
    }
  }
  CHECK(near_zero.mean() > 0.8);
}

TEST_CASE("the search avoids a basin that collapses onto repeated places") {
  const Likelihood likelihood(spatial_model, bursts_at_known_places(0.9));
  const Fit fit = maximum_likelihood(likelihood);
  INFO(fit);
  CHECK(maximum_likelihood(likelihood, {.start = spatial_truth().with({{"time_scale", 300}, {"space_scale", 0.01}})})
            .status == FitStatus::collapsed);
  CHECK(fit.status == FitStatus::converged);
  CHECK_THAT(fit.parameters["space_scale"], WithinRel(0.2, 0.2));
  CHECK(has_warning(fit.warnings, "repeated-places"));
  CHECK(expectation_maximization(likelihood).status == FitStatus::converged);
  CHECK_THAT(summarize(adaptive_metropolis(likelihood, {.chains = 1, .draws = 50})).medians["space_scale"],
             WithinRel(0.2, 0.2));
}

TEST_CASE("a collapse is reported as one") {
  const Events events = spatial_events(300);
  std::array columns{copy_of(events.x()), copy_of(events.y())};
  for (auto& column : columns) {
    for (double& value : column) value = 3 * std::round(value / 3);
  }
  const Likelihood likelihood(spatial_model, events.with_places(columns[0], columns[1]));
  const Fit fit = maximum_likelihood(likelihood);
  CHECK(fit["space_scale"].condition == Condition::collapsed);
  CHECK(!fit.converged());
  CHECK(has_warning(fit.warnings, "collapse"));
  CHECK_ERROR(NumericalError, "space_scale shrank", adaptive_metropolis(likelihood));
}

TEST_CASE("fixed values, flat directions, warm starts and cancellation") {
  const Likelihood likelihood(temporal_model, temporal_events(1000));
  const Fit fit = maximum_likelihood(likelihood);
  CHECK(maximum_likelihood(likelihood, {.start = fit.parameters}).iterations == 0);
  CHECK_THAT(fit.aic, WithinRel(6 - 2 * fit.log_likelihood, 1e-14));
  const Fit flat = maximum_likelihood(likelihood, {.fixed = {{"branching_ratio", 1e-12}}});
  CHECK(flat["branching_ratio"].condition == Condition::fixed);
  CHECK(flat["time_scale"].condition == Condition::flat);
  CHECK(flat.status == FitStatus::flat);
  CHECK(maximum_likelihood(likelihood, {.progress = [](const Progress& /*progress*/) { return false; }}).status ==
        FitStatus::cancelled);
  CHECK_ERROR(InvalidInput, "unknown parameter 'beta'", maximum_likelihood(likelihood, {.fixed = {{"beta", 1}}}));
  CHECK_ERROR(InvalidInput, "must be fixed",
              maximum_likelihood(Likelihood(make_model({"smooth-space-time", "exponential", "gaussian", {}, {}}),
                                            spatial_events(50))));
}

TEST_CASE("the method of moments is centred on the truth, with honest standard errors") {
  std::map<std::string, Average> scores;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const MomentFit fit = method_of_moments(Likelihood(temporal_model, temporal_events(10000, seed)));
    for (const auto& [name, value] : temporal_truth()) {
      REQUIRE(finite_and_positive(fit[name].standard_error));
      scores[name].add((fit[name].value - value) / fit[name].standard_error);
    }
  }
  for (const auto& [name, score] : scores) {
    INFO(name);
    CHECK(score.distance(0) < 4);
    CHECK_THAT(std::sqrt(score.variance()), WithinAbs(1, 0.35));
  }
  CHECK_ERROR(InvalidInput, "needs a constant or decaying",
              method_of_moments(Likelihood(spatial_model, spatial_events(50))));
  CHECK_ERROR(InvalidInput, "at least 40 bins",
              method_of_moments(Likelihood(temporal_model, temporal_events(50)), {.bin_width = 10}));
}

TEST_CASE("a decaying background's initial rate is recovered") {
  const Model model{DecayingBackground{}, Exponential{}};
  const Likelihood likelihood(model,
                              simulate(model, temporal_truth().with({{"initial_rate", 500}}), {.end = 5000}).events,
                              {.window = {0, 5000}});
  const MomentFit moments = method_of_moments(likelihood);
  CHECK(moments.burn_in > 0);
  for (const Fit& fit : {maximum_likelihood(likelihood), static_cast<const Fit&>(moments)})
    CHECK_THAT(fit["initial_rate"].value, within_errors(500, 4, fit["initial_rate"].standard_error));
}

TEST_CASE("SGD and Adam climb a noisy quadratic") {
  const auto climb = [](auto optimizer) {
    Random random(1);
    std::vector<double> at{0, 0};
    for (int step = 0; step < 3000; ++step)
      optimizer.step(at, std::vector{3 - at[0] + 0.1 * random.normal(), 10 * (-1 - at[1]) + 0.1 * random.normal()});
    CHECK_THAT(at[0], WithinAbs(3, 0.1));
    CHECK_THAT(at[1], WithinAbs(-1, 0.1));
  };
  climb(Sgd(0.003));
  climb(Adam(0.01));
  std::vector<double> gradient{3, 4};
  CHECK(clip_gradient(gradient, 1) == 5);
  CHECK_THAT(gradient[1], WithinRel(0.8, 1e-15));
}
