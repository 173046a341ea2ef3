// `fit` reaches every estimator, and a Fitted reports in one way for every family.
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "support/types.hpp"

namespace {

/// It has one member of each of two groups.
struct PartlyDescribed {
  [[nodiscard]] static std::vector<Parameter> parameters() { return {{"odds"}}; }
  double operator()(std::span<const double> v) const { return 7 * std::log(v[0]) - 10 * std::log1p(v[0]); }
  [[nodiscard]] static unsigned observations() { return 10; }
  [[nodiscard]] static std::vector<Warning> warnings(std::span<const double> /*values*/) {
    return {{"own", "a doubt"}};
  }
};

static_assert(Target<PartlyDescribed> && !DescribesData<PartlyDescribed> && !Diagnosable<PartlyDescribed>);

Events few_typed_events() { return simulate(exponential_types(), three_types(), {.end = 40}).events; }

}  // namespace

TEST_CASE("a target with only some members of a concept still has them used") {
  const Fit fit = maximum_likelihood(PartlyDescribed{});
  CHECK(has_warning(fit.warnings, "own"));
  CHECK_THAT(fit.bic, WithinAbs(std::log(10) - 2 * fit.log_likelihood, 1e-9));
}

TEST_CASE("the settings of a fit reach each estimator") {
  const Events events = temporal_events(400);
  const Likelihood likelihood(temporal_model, events, Serial{});
  const auto by = [&](FitSettings settings) {
    settings.intervals = Intervals::wald;
    return fit(temporal_model, events, settings, Serial{});
  };
  const FitOptions wald{.intervals = Intervals::wald};
  CHECK(by({.method = FitMethod::em}).parameters() == expectation_maximization(likelihood, wald).parameters);
  CHECK(by({.method = FitMethod::posterior_mode, .prior = Prior::paper()}).parameters() ==
        posterior_mode(likelihood, Prior::paper(), wald).parameters);
  const Fitted moments = by({.method = FitMethod::moments, .bin_width = 1, .burn_in = 2});
  const MomentFit direct = method_of_moments(likelihood, {.bin_width = 1, .burn_in = 2});
  CHECK(moments.result<Fit>()->parameters == direct.parameters);
  CHECK(moments.result<MomentFit>()->burn_in == direct.burn_in);
  CHECK(Fitted(likelihood, direct).result<MomentFit>() != nullptr);

  const Events typed = few_typed_events();
  const Fitted penalised = fit(exponential_types(), typed, {.method = FitMethod::em, .l1 = 3, .refit = true}, Serial{});
  const MultivariateFit& own = *penalised.result<MultivariateFit>();
  CHECK((own.method == "EM" && own.l1 == 3 && own.refitted));
  CHECK(fit(NonlinearModel{Softplus{}}, typed,
            {.max_iterations = 2, .method = FitMethod::posterior_mode, .prior = Prior::paper()}, Serial{})
            .result<Fit>()
            ->method == "posterior mode");
}

TEST_CASE("a setting that a family cannot honour is refused by name") {
  const Events events = few_typed_events();
  CHECK_ERROR(InvalidInput, "`prior` needs", fit(temporal_model, events, {.prior = Prior::paper()}));
  CHECK_ERROR(InvalidInput, "`bin_width` needs", fit(temporal_model, events, {.bin_width = 1}));
  CHECK_ERROR(InvalidInput, "`burn_in` needs", fit(exponential_types(), events, {.burn_in = 1}));
  CHECK_ERROR(InvalidInput, "`l1` needs", fit(temporal_model, events, {.choose_l1 = true}));
  CHECK_ERROR(InvalidInput, "`refit` needs", fit(NonlinearModel{Softplus{}}, events, {.refit = true}));
  CHECK_ERROR(InvalidInput, "`method=moments`", fit(exponential_types(), events, {.method = FitMethod::moments}));
  CHECK_ERROR(InvalidInput, "`method=em`", fit(NonlinearModel{Softplus{}}, events, {.method = FitMethod::em}));
  CHECK_ERROR(InvalidInput, "`method=mode`", fit(NeuralFamily{}, events, {.method = FitMethod::posterior_mode}));
  CHECK_ERROR(InvalidInput, "`l1` needs", fit(NetworkFamily{{.max_lag = 1}}, events, {.l1 = 1}));
}

TEST_CASE("point estimates, draws and given values are listed alike") {
  const Events events = temporal_events(200);
  const Likelihood likelihood(temporal_model, events, Serial{});
  const Fit found = maximum_likelihood(likelihood, {.intervals = Intervals::wald});
  const Fitted point(likelihood, found);
  CHECK(point.log_likelihood() == found.log_likelihood);
  CHECK(point["time_scale"].upper == found["time_scale"].upper);
  CHECK_ERROR(InvalidInput, "it has background_rate", point["scale"]);
  const Fitted moved = point.on(temporal_events(100));
  CHECK_FALSE(moved.log_likelihood());
  CHECK(assess(moved, Serial{}).log_likelihood() > found.log_likelihood);
  CHECK(assess(moved, Serial{})["time_scale"].standard_error == found["time_scale"].standard_error);

  const Fitted given(temporal_model, found.parameters, events);
  CHECK_FALSE(given.log_likelihood());
  CHECK((given.estimates().size() == 3 && given["time_scale"].condition == Condition::fixed));
  CHECK_THAT(assess(given, Serial{}).log_likelihood().value(), WithinAbs(found.log_likelihood, 1e-9));

  const Draws draws = adaptive_metropolis(likelihood, {.chains = 1, .draws = 30, .fixed = {{"time_scale", 1}}});
  const Fitted sampled(likelihood, draws);
  const Summary summary = summarize(draws);
  const ParameterSummary& row = summary["branching_ratio"];
  const Estimate& ratio = sampled["branching_ratio"];
  CHECK((ratio.value == row.median && ratio.standard_error == row.sd && ratio.lower == row.lower &&
         ratio.upper == row.upper));
  CHECK((sampled.estimates().size() == 3 && sampled["time_scale"].condition == Condition::fixed));
  CHECK(point.with(draws)["time_scale"].value == found["time_scale"].value);
}

TEST_CASE("a network and a neural model report as the other families do") {
  const Events events = few_typed_events();
  const Fitted network =
      fit(NetworkFamily{{.max_lag = 2, .graph = Graph::complete, .chains = 1, .draws = 40}}, events, {}, Serial{});
  const Estimate& weight = network["weight_0_1"];
  CHECK((weight.lower < weight.value && weight.value < weight.upper));
  CHECK_THAT(weight.standard_error, WithinRel(network.result<NetworkPosterior>()->weight_sd(0, 1), 0.5));
  CHECK(network["max_lag"].condition == Condition::fixed);
  const Fitted neural = fit(NeuralFamily{{.hidden = 2, .epochs = 1}}, events, {}, Serial{});
  CHECK(neural.estimates().empty());
  for (const Fitted& each : {network, neural}) {
    CHECK_FALSE(each.log_likelihood());
    CHECK_THAT(assess(each, Serial{}).log_likelihood().value(),
               WithinRel(score(each, events, {.whole = true}, Serial{}).log_likelihood, 1e-9));
  }
}
