// Times that are known only to a day, a week or a month.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/misleading.hpp"

namespace {

Parameters quick_truth() { return {{"background_rate", 1}, {"branching_ratio", 0.6}, {"time_scale", 0.5}}; }

Events whole_days(std::uint64_t seed) {
  return cut_down(simulate(temporal_model, quick_truth(), {.end = 1500, .seed = seed}).events, 1);
}

Events rescaled(const Events& events, double factor, double shift) {
  std::vector<double> times = copy_of(events.time());
  for (double& time : times) time = shift + factor * time;
  return events.with_times(times);
}

double step_of(const Events& events) { return detail::find_time_step(detail::Catalogue(events, {})).step; }

}  // namespace

TEST_CASE("the step of recorded times is found in any unit, and none in exact times") {
  Random random(1);
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Events exact = temporal_events(100, seed);
    const double step = std::exp(random.uniform(-3, 1));
    const double unit = std::exp(random.uniform(-10, 10));
    CHECK(step_of(exact) == 0);
    CHECK_THAT(step_of(rescaled(cut_down(exact, step), unit, 1000 * unit * random.normal())),
               WithinRel(step * unit, 1e-9));
  }
}

TEST_CASE("the method of moments is centred on the truth on whole days") {
  std::array<Average, 2> found;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const MomentFit fit = method_of_moments(Likelihood(temporal_model, whole_days(seed)));
    CHECK(fit.time_step == 1);
    CHECK(fit.warnings.empty());
    found[0].add(fit.parameters["branching_ratio"]);
    found[1].add(fit.parameters["time_scale"]);
  }
  CHECK(found[0].distance(0.6) < 4);
  CHECK(found[1].distance(0.5) < 4);
}

TEST_CASE("its bins follow the days whatever the unit, the start, the width asked for, or a resampling") {
  const Events days = whole_days(1);
  const double ratio =
      method_of_moments(Likelihood(temporal_model, days), {.bin_width = 1}).parameters["branching_ratio"];
  const auto check = [&](const Events& events, const Window& window, double width) {
    MomentFit fit = method_of_moments(Likelihood(temporal_model, events, {window}), {.bin_width = width});
    CHECK_THAT(fit.parameters["branching_ratio"], WithinAbs(ratio, 0.003));
    return fit;
  };
  check(rescaled(days, 1.0 / 7, 2015.3), {}, 1.0 / 7);
  check(days, {0.4, 1499.7}, 1);
  CHECK(!has_warning(check(resample(days, {1, 0}), {}, 1).warnings, "below-precision"));
  CHECK_THAT(message_of(check(days, {}, 0.7).warnings, "ignored-option"), has("0.7"));
  // The same counts on the first of each month, in days.
  constexpr std::array<double, 12> firsts{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  std::vector<double> months = copy_of(days.time());
  for (double& time : months) time = 365 * std::floor(time / 12) + firsts[static_cast<std::size_t>(time) % 12];
  check(Events(months), {}, 365.0 / 12);
}

TEST_CASE("the method of moments sees no excitation in Poisson counts") {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const MomentFit fit = method_of_moments(Likelihood(temporal_model, cut_down(poisson_events(3000, seed), 3)));
    INFO("seed " << seed << "\n" << fit);
    CHECK(has_warning(fit.warnings, "no-excitation"));
    const Estimate& ratio = fit["branching_ratio"];
    CHECK(ratio.value < 0.15);
  }
}

TEST_CASE("likelihoods of coarse times point to resampling, in every family") {
  const Events days = whole_days(1).until(200);
  for (const std::vector<Warning>& warnings :
       {maximum_likelihood(Likelihood(temporal_model, days)).warnings,
        adaptive_metropolis(Likelihood(temporal_model, days), {.chains = 1, .draws = 20}).warnings,
        maximum_likelihood(MultivariateLikelihood(exponential_types(), days)).warnings,
        maximum_likelihood(NonlinearLikelihood(NonlinearModel(Softplus{}), days), {.max_iterations = 5}).warnings,
        sample_network(days, {.max_lag = 3, .draws = 5}).warnings})
    CHECK_THAT(message_of(warnings, "coarse-times"), has("`time_precision=1`"));
  CHECK(!has_warning(maximum_likelihood(Likelihood(temporal_model, resample(days, {1, 0}))).warnings, "coarse-times"));
  CHECK(maximum_likelihood(Likelihood(temporal_model, cut_down(temporal_events(200), 0.001))).warnings.empty());
}

TEST_CASE("a scale below the stated precision is flagged") {
  const Events once = cut_down(poisson_events(300, 1), 0.1);
  std::vector<std::size_t> twice;
  for (std::size_t i = 0; i < 2 * once.size(); ++i) twice.push_back(i / 2);
  const Events doubled = resample(once.select(twice), {0.1, 0});
  CHECK_THAT(message_of(maximum_likelihood(Likelihood(temporal_model, doubled)).warnings, "below-precision"),
             has("time_scale"));
  CHECK(has_warning(maximum_likelihood(MultivariateLikelihood(exponential_types(), doubled)).warnings,
                    "below-precision"));
  const Events events = spatial_events(150);
  CHECK_THAT(
      message_of(maximum_likelihood(Likelihood(spatial_model, resample(events, {0, 1}))).warnings, "below-precision"),
      has("space_scale"));
  CHECK_THAT(message_of(maximum_likelihood(Likelihood(spatial_model, resample(events, {0, 0.17}))).warnings,
                        "below-precision"),
             has("close to"));
  CHECK(maximum_likelihood(Likelihood(spatial_model, resample(events, {0.05, 0.05}))).warnings.empty());
}
