// Fits with types in which some values are fixed.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

MultivariateLikelihood likelihood_to_fix(const MultivariateModel& model = exponential_types()) {
  return {model,
          simulate(exponential_types(), three_types(), {.end = 400}).events,
          Serial{},
          {.types = three_types().types}};
}

/// The dense search over any Target shares no step with the search by type. It cannot reach a weight of 0, so it is
/// given those.
void check_against_dense(const MultivariateLikelihood& likelihood, const Parameters& fixed,
                         const MultivariateFit& fit) {
  Parameters held = fixed;
  Parameters start;
  for (const Estimate& estimate : fit.estimates)
    estimate.value == 0 ? held.set(estimate.name, 0) : start.set(estimate.name, 1.05 * estimate.value);
  const Fit dense =
      maximum_likelihood(likelihood, FitOptions{.fixed = held, .start = start, .intervals = Intervals::wald});
  CHECK(fit.converged());
  CHECK_THAT(fit.log_likelihood, WithinAbs(dense.log_likelihood, 1e-3));
  CHECK_THAT(fit.aic, WithinAbs(dense.aic, 2e-3));
  for (const auto& [name, value] : fixed) {
    CHECK(fit[name].value == value);
    CHECK(fit[name].condition == Condition::fixed);
  }
  for (const Estimate& expected : dense.estimates) {
    INFO(expected.name);
    if (expected.condition != Condition::estimated) continue;
    CHECK_THAT(fit[expected.name].value, WithinAbs(expected.value, 0.02 * expected.standard_error));
    CHECK_THAT(fit[expected.name].standard_error, WithinRel(expected.standard_error, 0.02));
  }
}

}  // namespace

TEST_CASE("any value of a model with types can be fixed") {
  const MultivariateLikelihood likelihood = likelihood_to_fix(MultivariateModel(make_model({.cycles = {{7, 1}}})));
  const MultivariateFit whole = maximum_likelihood(likelihood);
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Random random(seed);
    Parameters fixed;
    for (const Estimate& estimate : whole.estimates) {
      if (random.uniform() < 0.25) fixed.set(estimate.name, estimate.value * random.uniform(0.7, 1.3) + 0.01);
    }
    INFO("seed " << seed);
    check_against_dense(likelihood, fixed, maximum_likelihood(likelihood, MultivariateFitOptions{.fixed = fixed}));
  }
}

TEST_CASE("fixed values with types hold under EM, a profile, a penalty and names in braces") {
  const MultivariateLikelihood likelihood = likelihood_to_fix();
  const Parameters fixed{{"weight_0_1", 0.3}, {"weight_1_0", 0.01}, {"weight_0_0", 0}, {"background_rate_2", 0.25}};
  const MultivariateFit fit = maximum_likelihood(likelihood, {.fixed = fixed, .interval_method = Intervals::profile});
  check_against_dense(likelihood, fixed, fit);
  const MultivariateFit at_end = maximum_likelihood(
      likelihood, MultivariateFitOptions{.fixed = fixed.with({{"weight_1_2", fit["weight_1_2"].upper}})});
  CHECK_THAT(fit.log_likelihood - at_end.log_likelihood, WithinAbs(1.92, 0.05));
  const MultivariateFit by_em = expectation_maximization(likelihood, MultivariateFitOptions{.fixed = fixed});
  CHECK_THAT(by_em.log_likelihood, WithinAbs(fit.log_likelihood, 1e-3));
  const MultivariateFit refitted = maximum_likelihood(likelihood, {.fixed = fixed, .l1 = 30, .refit = true});
  for (const auto& [name, value] : fixed) {
    for (const MultivariateFit* each : {&by_em, &refitted})
      CHECK(((*each)[name].value == value && (*each)[name].condition == Condition::fixed));
  }
  const auto with = [&](const Parameters& values) {
    return maximum_likelihood(likelihood, MultivariateFitOptions{.fixed = values});
  };
  CHECK(with({{"weight_{a}_{b}", 0.3}})["weight_0_1"].value == 0.3);
  CHECK_ERROR(InvalidInput, "this model has background_rate_0", with({{"weight_0_7", 0.3}}));
  CHECK_ERROR(InvalidInput, "weight_0_1", with({{"weight_0_1", -1}}));
  CHECK_ERROR(NumericalError, "background_rate_0 fixed at 0",
              with({{"background_rate_0", 0}, {"background_rate_1", 0}, {"background_rate_2", 0}}));
}

TEST_CASE("an active set keeps the pairs whose weights are fixed") {
  const MultivariateParameters truth = sparse_network(26);
  const MultivariateLikelihood likelihood(
      exponential_types(), simulate(exponential_types(), truth, {.end = 300}).events, Serial{}, {.types = truth.types});
  const Parameters fixed{{"weight_3_4", 0.07}, {"weight_5_6", 0}, {"background_rate_1", 0.12}};
  for (const bool refit : {false, true}) {
    const MultivariateFit fit = maximum_likelihood(likelihood, {.fixed = fixed, .l1 = 30, .refit = refit});
    for (const auto& [name, value] : fixed)
      CHECK((fit[name].value == value && fit[name].condition == Condition::fixed));
  }
}

TEST_CASE("parameters whose weights are fixed at 0 raise no doubt") {
  const Events events = temporal_events(300);
  const Events labelled = events.with_types({{"all"}, std::vector<std::uint32_t>(events.size())});
  const AnyModel two = make_model({.temporal = "exponentials:2"});
  for (const FitMethod method : {FitMethod::maximum_likelihood, FitMethod::em}) {
    const auto check_fit = [&](const AnyModel& model, const std::string& suffix, double free) {
      FitSettings settings;
      settings.method = method;
      settings.fixed = {{"branching_ratio" + suffix, 0}};
      const Fitted plain = fit(model, events, settings, Serial{});
      settings.fixed = {{"weight_0_0" + suffix, 0}};
      const Fitted typed = fit(MultivariateModel(model), labelled, settings, Serial{});
      for (const Fitted* each : {&plain, &typed}) {
        INFO(*each);
        CHECK(each->status() == FitStatus::converged);
        CHECK(each->warnings().empty());
        CHECK((*each)["time_scale" + suffix].condition == Condition::fixed);
      }
      CHECK_THAT(plain.result<Fit>()->aic, WithinAbs(2 * free - 2 * typed.log_likelihood().value(), 1e-3));
    };
    check_fit(make_model({}), "", 1);
    check_fit(two, "_2", 3);
  }
  // The background has the kernel's time scale, which therefore still matters.
  const Likelihood shared(make_model({.background = "decaying"}), events);
  CHECK(shared.unused_parameters({{"branching_ratio", 0}}).empty());
}

TEST_CASE("a slow term that is not needed does not make a fit with types explosive") {
  const MultivariateModel model(make_model({.temporal = "exponentials:2"}));
  const MultivariateLikelihood likelihood = likelihood_to_fix(model);
  Parameters fixed{{"time_scale_2", 1e6}, {"weight_0_0_2", 5}};
  const MultivariateFit fit = maximum_likelihood(likelihood, MultivariateFitOptions{.fixed = fixed});
  CHECK(fit.spectral_radius > 5);
  CHECK(has_warning(fit.warnings, "weak-term"));
  CHECK(!has_warning(fit.warnings, "explosive"));
  fixed.set("weight_1_1_1", 1.1);
  CHECK(has_warning(maximum_likelihood(likelihood, MultivariateFitOptions{.fixed = fixed}).warnings, "explosive"));
  // Each pair's total over the terms is shown with an interval.
  std::size_t edges = 0;
  for (const std::vector<std::string>& row : detail::fit_rows(fit)) {
    if (row[0].find("->") == std::string::npos || row[2] == "fixed" || row[2] == "undetermined") continue;
    ++edges;
    REQUIRE(!row[3].empty());
    CHECK((std::stod(row[3]) < std::stod(row[1]) && std::stod(row[1]) < std::stod(row[4])));
  }
  CHECK(edges >= 4);
}
