// Intervals, priors and partial starting values for models with several types.
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

MultivariateLikelihood three_type_likelihood(double end) {
  return {exponential_types(),
          simulate(exponential_types(), three_types(), {.end = end}).events,
          Serial{},
          {.types = three_types().types}};
}

/// The weights that are 0, and anything else to hold.
Parameters zero_weights_with(const MultivariateFit& fit, Parameters held = {}) {
  for (const Estimate& estimate : fit.estimates) {
    if (estimate.value == 0) held.set(estimate.name, 0);
  }
  return held;
}

}  // namespace

TEST_CASE("typed errors and the radius's error are those of the dense Hessian") {
  const MultivariateModel model(make_model({.marks = {true, false, 0}}));
  MultivariateParameters truth = three_types();
  truth.kernel.set("mark_productivity", 0.5);
  const Events events =
      simulate(model, truth, {.end = 300, .marks = [](Random& random) { return random.uniform(-1, 1); }}).events;
  const MultivariateLikelihood likelihood(model, events, Serial{});
  const MultivariateFit fit = maximum_likelihood(likelihood);
  const Parameters named = to_named(model, fit.parameters);
  const Fit dense = maximum_likelihood<MultivariateLikelihood>(
      likelihood, {.fixed = zero_weights_with(fit), .start = named, .intervals = Intervals::wald});
  INFO(fit << dense);
  CHECK(fit.status == FitStatus::converged);
  REQUIRE(fit.estimates.size() == named.size());
  for (const Estimate& estimate : fit.estimates) {
    INFO(estimate.name);
    CHECK(estimate.value == named[estimate.name]);
    CHECK_FALSE(estimate.profiled);
    CHECK(estimate.condition == (estimate.value == 0 ? Condition::lower_boundary : Condition::estimated));
    if (estimate.value == 0 || dense[estimate.name].condition != Condition::estimated) continue;
    CHECK_THAT(estimate.standard_error, WithinRel(dense[estimate.name].standard_error, 0.01));
    if (estimate.lower > 0) CHECK_THAT(estimate.upper, WithinRel(dense[estimate.name].upper, 0.01));
  }
  CHECK_THAT(fit["spectral_radius"].standard_error, WithinRel(dense["spectral_radius"].standard_error, 0.01));
  CHECK_ERROR(InvalidInput, "no parameter", fit["weight_3_0"]);
}

TEST_CASE("the ends of a typed profile interval are 1.92 below the maximum") {
  const MultivariateLikelihood likelihood = three_type_likelihood(150);
  const MultivariateFit fit = maximum_likelihood(likelihood, {.interval_method = Intervals::profile});
  for (const char* name : {"weight_0_1", "time_scale"}) {
    REQUIRE(fit[name].profiled);
    for (const double end : {fit[name].lower, fit[name].upper}) {
      const Fit held =
          maximum_likelihood<MultivariateLikelihood>(likelihood, {.fixed = zero_weights_with(fit, {{name, end}}),
                                                                  .start = to_named(likelihood.model(), fit.parameters),
                                                                  .intervals = Intervals::wald});
      CHECK_THAT(fit.log_likelihood - held.log_likelihood, WithinAbs(1.92, 0.05));
    }
  }
  CHECK_THAT(to_table(fit), has("97.5%"));
  const MultivariateFit penalised = maximum_likelihood(likelihood, {.l1 = 5, .interval_method = Intervals::profile});
  CHECK(has_warning(penalised.warnings, "ignored-option"));
  CHECK_FALSE(penalised["time_scale"].profiled);
}

TEST_CASE("a typed search starts from as few values as are given") {
  const MultivariateLikelihood likelihood = three_type_likelihood(150);
  const double top = maximum_likelihood(likelihood).log_likelihood;
  for (const Parameters& initial :
       {Parameters{{"time_scale", 1}}, Parameters{{"weight_{a}_{b}", 0.9}, {"weight_1_2", 0}}}) {
    CHECK_THAT(maximum_likelihood(likelihood, {.initial = initial}).log_likelihood, WithinAbs(top, 1e-4));
    CHECK_THAT(expectation_maximization(likelihood, {.initial = initial}).log_likelihood, WithinAbs(top, 1e-2));
  }
  const Fitted unmoved = fit(exponential_types(), likelihood.events(),
                             {.start = {{"time_scale", 3}, {"weight_{a}_{b}", 0.9}}, .max_iterations = 0}, Serial{});
  CHECK(unmoved["time_scale"].value == 3);
  CHECK(unmoved.parameters()["weight_{a}_{b}"] == 0.9);
  const MultivariateFit both =
      maximum_likelihood(likelihood, {.initial = {{"time_scale", 1e-9}}, .also_own_starts = true});
  CHECK_THAT(both.log_likelihood, WithinAbs(top, 1e-4));
  CHECK_ERROR(InvalidInput, "unknown parameter", maximum_likelihood(likelihood, {.initial = {{"weight_7_0", 1}}}));
  CHECK_ERROR(InvalidInput, "must not be negative", maximum_likelihood(likelihood, {.initial = {{"weight_0_0", -1}}}));
}

TEST_CASE("a screened fit takes a partial start, and lists the pairs that it never took") {
  const MultivariateParameters truth = sparse_network(26);
  const Events events = simulate(exponential_types(), truth, {.end = 150}).events;
  const Fitted found = fit(exponential_types(), events, {.start = {{"time_scale", 0.5}}, .l1 = 40}, Serial{});
  REQUIRE(found.estimates().size() == found.parameters().size() + 1);
  std::size_t zeros = 0;
  for (const auto& [name, value] : found.parameters()) {
    CHECK(found[name].value == value);
    zeros += found[name].condition == Condition::lower_boundary ? 1U : 0U;
  }
  CHECK(zeros > 26UL * 20);
}

TEST_CASE("the typed posterior mode is that of the likelihood as a Target, and follows its prior") {
  const MultivariateLikelihood likelihood = three_type_likelihood(150);
  const Prior prior = Prior{}.with("weight_{a}_{b}", {std::log(0.05), 0.01});
  const MultivariateFit mode = posterior_mode(likelihood, prior, MultivariateFitOptions{});
  const Fit dense = posterior_mode(likelihood, prior, {.intervals = Intervals::wald});
  CHECK(mode.status == FitStatus::converged);
  CHECK_THAT(mode.parameters.weights(0, 1), WithinRel(0.05, 0.01));
  CHECK(mode.parameters.weights.minCoeff() > 0);
  CHECK(mode.edges.size() == 9);
  CHECK_THAT(mode.standard_errors.weights(1, 2), WithinRel(dense["weight_1_2"].standard_error, 1e-3));
  CHECK_THAT(mode["spectral_radius"].standard_error, WithinRel(dense["spectral_radius"].standard_error, 1e-3));
  CHECK_ERROR(InvalidInput, "`l1`", posterior_mode(likelihood, prior, MultivariateFitOptions{.l1 = 1}));
}

TEST_CASE("each type's coefficient of a covariate has a rate ratio") {
  const MultivariateModel model(make_model({.periods = months()}));
  const MultivariateFit fit =
      maximum_likelihood(MultivariateLikelihood(model, three_type_likelihood(150).events(), Serial{}));
  const std::string name = model.shape_parameters().at(0).name + "_type_1";
  CHECK_THAT(fit["rate_ratio_" + name].upper, WithinRel(std::exp(fit[name].upper), 1e-12));
  CHECK(fit.derived_estimates.size() == 4);
}
