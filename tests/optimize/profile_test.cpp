// Intervals from the profile likelihood.
#include <cmath>
#include <cstdint>
#include <map>
#include <string>

#include "support/misleading.hpp"

namespace {

constexpr double half_chi_square = 1.920729410347062;

}  // namespace

TEST_CASE("at each end of a profile interval, a fit with that value held is 1.92 lower") {
  for (const ModelChoice& choice : {ModelChoice{"constant", "exponential", "none", {}, {}},
                                    {"constant", "weibull", "gaussian", {}, {}},
                                    {"grid", "exponential", "gaussian", {}, Grid({-2, 12, -2, 12}, 2, 1)}}) {
    const Likelihood likelihood(make_model(choice), spatial_events(100));
    const Fit fit = maximum_likelihood(likelihood);
    const Fit em = expectation_maximization(likelihood);
    for (const Estimate& estimate : fit.estimates) {
      INFO(likelihood.model_name() << ", " << estimate.name);
      CHECK(estimate.profiled);
      CHECK_THAT(em[estimate.name].upper, WithinRel(estimate.upper, 2e-3));
      for (const double end : {estimate.lower, estimate.upper}) {
        const Fit held =
            maximum_likelihood(likelihood, {.fixed = {{estimate.name, end}}, .intervals = Intervals::wald});
        CHECK_THAT(fit.log_likelihood - held.log_likelihood, WithinAbs(half_chi_square, 0.01));
      }
    }
  }
}

TEST_CASE("the interval of a Poisson rate is that of the closed form") {
  const Likelihood likelihood(temporal_model, Events({1.0, 2.0, 7.0}), {.window = {0, 10}});
  const Estimate rate =
      maximum_likelihood(likelihood, {.fixed = {{"branching_ratio", 0}, {"time_scale", 1}}})["background_rate"];
  for (const double end : {rate.lower, rate.upper})
    CHECK_THAT(3 * std::log(0.3 / end) - 3 + 10 * end, WithinAbs(half_chi_square, 1e-3));
  CHECK(rate.lower < rate.upper);
}

TEST_CASE("profile intervals cover a slow decay over 200 data sets, where Wald's do not") {
  const Parameters truth{{"background_rate", 0.5}, {"branching_ratio", 0.5}, {"time_scale", 3}};
  std::map<Intervals, Average> covered;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Likelihood likelihood(temporal_model, simulate(temporal_model, truth, {.end = 80, .seed = seed}).events,
                                Serial{}, {.window = {0, 80}});
    for (const Intervals kind : {Intervals::automatic, Intervals::wald}) {
      const Fit fit = maximum_likelihood(likelihood, {.intervals = kind});
      const Estimate& rate = fit["background_rate"];
      CHECK(rate.profiled == (kind == Intervals::automatic && rate.condition == Condition::estimated));
      covered[kind].add(rate.lower < 0.5 && 0.5 < rate.upper ? 1 : 0);
    }
  }
  CHECK_THAT(covered[Intervals::automatic].mean(), within_errors(0.95, 3, std::sqrt(0.95 * 0.05 / 200)));
  CHECK(covered[Intervals::wald].mean() < 0.88);
}

TEST_CASE("an interval spans every maximum that is high enough, and one with no end says so") {
  int spanned = 0;
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    const Fit fit = maximum_likelihood(Likelihood(temporal_model, two_time_scales(500, seed), {.window = {0, 500}}));
    if (fit.rivals.empty() || fit.rivals[0].log_likelihood < fit.log_likelihood - half_chi_square) continue;
    for (const auto& [name, value] : fit.rivals[0].parameters)
      CHECK((fit[name].lower < value && value < fit[name].upper));
    ++spanned;
  }
  CHECK(spanned > 0);
  // A power law with a large shape is an exponential, so exponential data cannot bound its shape.
  const Fit fit = maximum_likelihood(Likelihood(in_time("power-law"), temporal_events(300, 2)));
  INFO(fit);
  CHECK(fit["time_shape"].upper == infinite);
  CHECK((has_warning(fit.warnings, "flat") || has_warning(fit.warnings, "boundary")));
}

TEST_CASE("large data is profiled only on request, and profiling can be cancelled") {
  const Likelihood likelihood(temporal_model, temporal_events(30000));
  const Estimate wald = maximum_likelihood(likelihood)["time_scale"];
  const Estimate profile = maximum_likelihood(likelihood, {.intervals = Intervals::profile})["time_scale"];
  CHECK((!wald.profiled && profile.profiled));
  CHECK_THAT(profile.upper, within_errors(wald.upper, 0.05, wald.standard_error));
  const Fit cut = maximum_likelihood(Likelihood(temporal_model, temporal_events(200)),
                                     {.progress = [](const Progress& step) { return step.stage != "intervals"; }});
  CHECK(cut.converged());
  CHECK(has_warning(cut.warnings, "cancelled"));
  CHECK((!cut["time_scale"].profiled && std::isfinite(cut["time_scale"].upper)));
}
