// Every family gets every check of an estimate, or says which did not run.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include "hawkes/multivariate/detail/network/subject.hpp"
#include "hawkes/multivariate/detail/subject.hpp"
#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

std::vector<Warning> doubts_about(const AnyModel& model, const Events& events, const Parameters& fixed = {}) {
  return fit(model, events, {.fixed = fixed, .intervals = Intervals::wald}, Serial{}).warnings();
}

/// Poisson times up to 200, at a mean rate of 4, with a wave of period 20 that is shifted by `turns`.
std::vector<double> seasonal_times(double turns, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> times;
  while (times.size() < 800) {
    const double t = random.uniform(0, 200);
    if (random.uniform(0, 1.9) < 1 + 0.9 * std::sin(2 * std::numbers::pi * (t / 20 + turns))) times.push_back(t);
  }
  return times;
}

/// The times of a clustered process, at places that are uniform over the ten by ten square.
Events clustered_in_time_alone(std::uint64_t seed) {
  const std::vector<double> times = copy_of(temporal_events(200, seed).time());
  Random random(seed, 2);
  std::vector<double> x, y;
  while (x.size() < times.size()) x.push_back(random.uniform(0, 10)), y.push_back(random.uniform(0, 10));
  return Events(times, x, y);
}

std::vector<std::string> skipped_codes(const Fitted& fitted) {
  std::vector<std::string> codes;
  for (const SkippedCheck& check : fitted.skipped_checks()) codes.push_back(check.code);
  return codes;
}

}  // namespace

TEST_CASE("a season that a model lacks is found in every family that can be checked", "[diagnostics]") {
  const Events events = with_random_types(Events(seasonal_times(0, 1)), 2);
  CHECK_THAT(message_of(doubts_about(exponential_types(), events), "confounded"), has("(try `cycle=20`)"));
  CHECK_THAT(message_of(doubts_about(NonlinearModel(Softplus{}), events), "confounded"),
             has("`family=linear` `cycle=20`"));
  CHECK_THAT(message_of(sample_network(events, {.max_lag = 4, .chains = 1, .draws = 40}).warnings, "confounded"),
             has("`cycle=20`"));
  const MultivariateModel cyclic(Model{ConstantBackground{} * Cycle{20, 2}, Exponential{}});
  const std::vector<Warning> cured = doubts_about(cyclic, events);
  CHECK((has_warning(cured, "no-excitation") && !has_warning(cured, "confounded")));
}

TEST_CASE("seasons that cancel between two types are found in one of them", "[diagnostics]") {
  std::vector<double> times = seasonal_times(0, 2);
  Labels types{{"summer", "winter"}, std::vector<std::uint32_t>(times.size())};
  for (const double t : seasonal_times(0.5, 3)) times.push_back(t), types.codes.push_back(1);
  CHECK_THAT(message_of(doubts_about(exponential_types(), Events(times).with_types(types)), "confounded"),
             has("of the type '") && has("`cycle=20`"));
}

TEST_CASE("with types, a cycle that is too smooth is found beside real excitation", "[diagnostics]") {
  const Model sharp{ConstantBackground{} * Cycle{10, 2}, Exponential{}};
  const Parameters truth = temporal_truth().with({{"background_rate", 2},
                                                  {"branching_ratio", 0.3},
                                                  {"cycle_sine_1", 0.3},
                                                  {"cycle_cosine_1", 0},
                                                  {"cycle_sine_2", 1.2},
                                                  {"cycle_cosine_2", 0}});
  const Events events = with_random_types(simulate(sharp, truth, {.end = 300}).events, 2);
  const MultivariateModel smooth(Model{ConstantBackground{} * Cycle{10, 1}, Exponential{}});
  CHECK_THAT(message_of(doubts_about(smooth, events), "confounded"), has("`cycle=10:2`"));
  CHECK(!has_warning(doubts_about(MultivariateModel(sharp), events), "confounded"));
}

TEST_CASE("with types, towns, an edge and a scale below the precision are found", "[diagnostics]") {
  const MultivariateModel model(spatial_model);
  const Parameters calm =
      spatial_truth().with({{"background_rate", 3}, {"branching_ratio", 0.1}, {"space_scale", 0.1}});
  const Events towns =
      simulate(Model{ConstantBackground{} * ThreeTowns{}, Exponential{}, Gaussian{}}, calm, {.end = 150}).events;
  CHECK_THAT(message_of(doubts_about(model, with_random_types(towns, 2)), "confounded"), has("`background=map`"));

  const Parameters wide = spatial_truth().with({{"branching_ratio", 0.7}, {"space_scale", 1}});
  const Events clipped = simulate(spatial_model.within(Boundary(ten_by_ten)), wide, {.end = 600}).events;
  CHECK_THAT(message_of(doubts_about(model, with_random_types(clipped, 2)), "edge-effect"), has("`boundary`"));

  const Events blurred = resample(with_random_types(spatial_events(200), 2), {0, 0.5});
  CHECK_THAT(message_of(doubts_about(model, blurred), "below-precision"), has("space_scale"));
}

TEST_CASE("with types, a term that is not needed is named, and one that is needed is not", "[diagnostics]") {
  const MultivariateModel two = make_multivariate_model("exponentials:2");
  CHECK(!has_warning(doubts_about(two, simulate(two, two_scale_types(), {.end = 600}).events), "weak-term"));
  const Events one_scale = simulate(exponential_types(), three_types(), {.end = 600}).events;
  CHECK(has_warning(doubts_about(two, one_scale, {{"time_scale_1", 0.4}, {"time_scale_2", 5}}), "weak-term"));
}

TEST_CASE("events that cluster only in time are named as such, and are not explosive", "[diagnostics]") {
  const auto bounded = spatial_model.within(Boundary(ten_by_ten));
  for (std::uint64_t seed = 1; seed <= 2; ++seed) {
    const Events events = clustered_in_time_alone(seed);
    for (const std::vector<Warning>& warnings :
         {doubts_about(bounded, events), doubts_about(MultivariateModel(bounded), with_random_types(events, 2))}) {
      CAPTURE(seed);
      CHECK_THAT(message_of(warnings, "no-spatial-clustering"), has("`spatial=none`"));
      CHECK(!has_warning(warnings, "explosive"));
    }
  }
}

TEST_CASE("within a boundary, a process is explosive by the offspring that land inside", "[diagnostics]") {
  const Likelihood likelihood(spatial_model.within(Boundary(ten_by_ten)), spatial_events(100));
  // For a uniform parent, a Gaussian of scale s keeps about (1 - 2 s / (10 √(2π)))² of its children: 85% at s = 1.
  const auto explodes = [&](double ratio) {
    const Parameters values = spatial_truth().with({{"branching_ratio", ratio}, {"space_scale", 1}});
    const std::vector<Warning> warnings = likelihood.warnings(numbers_of(values));
    CHECK(!has_warning(warnings, "no-spatial-clustering"));
    return has_warning(warnings, "explosive");
  };
  CHECK(!explodes(1.08));
  CHECK(explodes(1.3));
}

TEST_CASE("a trigger that the user holds at zero is not reported as absent", "[diagnostics]") {
  const Events events = temporal_events(300);
  const Parameters none{{"branching_ratio", 0}};
  CHECK(!has_warning(doubts_about(temporal_model, events, none), "no-excitation"));
  CHECK(!has_warning(method_of_moments(Likelihood(temporal_model, events), {.fixed = none}).warnings, "no-excitation"));
  CHECK(!has_warning(doubts_about(NonlinearModel(Softplus{}), events, {{"weight_0_0", 0}}), "no-excitation"));
  const MultivariateModel unlinked(Exponential{}, {.pairs = std::vector<TypePair>{}});
  CHECK(!has_warning(doubts_about(unlinked, with_random_types(events, 2)), "no-excitation"));
  // A trigger that the estimator puts at zero is still reported.
  const Events quiet = with_random_types(poisson_events(300, 1), 2);
  CHECK(has_warning(maximum_likelihood(MultivariateLikelihood(exponential_types(), quiet), {.l1 = 1e4}).warnings,
                    "no-excitation"));
}

TEST_CASE("the intensities that the checks see are those of the family's own process", "[diagnostics]") {
  const Events events = simulate(exponential_types(), three_types(), {.end = 150}).events;
  const MultivariateLikelihood likelihood(exponential_types(), events, Serial{}, {.types = three_types().types});
  const detail::TypedPoint point = detail::point_of(data_of(likelihood)->recipe, three_types());
  const detail::TypedEngine engine(data_of(likelihood), point.layout);
  const std::vector<detail::Index> chosen = detail::sample_scored(engine.events(), 50);
  const detail::RateSample typed = detail::TypedSubject(engine, point.values, 0, 5, {}).rates(chosen);
  const NonlinearModel rectified(Rectifier{});
  const std::vector<double> values = detail::flatten_signed(three_types());
  const detail::RateSample nonlinear =
      detail::NonlinearSubject(rectified, events, engine.events(), values, 0).rates(chosen);
  const detail::TypedCatalogue& all = engine.events();
  for (std::size_t n = 0; n < chosen.size(); ++n) {
    const detail::Index i = chosen[n];
    double plain = 0;
    for (std::size_t j = 0; j < i; ++j)
      plain += three_types().weights(all.type[j], all.type[i]) * std::exp((all.t[j] - all.t[i]) / 0.4) / 0.4;
    for (const detail::RateSample* sample : {&typed, &nonlinear}) {
      CHECK_THAT(sample->background[n], WithinRel(three_types().background[all.type[i]], 1e-12));
      CHECK_THAT(sample->triggered[n], WithinAbs(plain, 1e-7));
    }
  }
  for (const NetworkBackground background : {NetworkBackground::constant, NetworkBackground::gaussian_process}) {
    const NetworkPosterior network =
        sample_network(events, {.max_lag = 2, .background = background, .types = all.names, .chains = 1, .draws = 10});
    const Fitted fitted(events, network);
    const double expected = state_of(fitted).process->score({all, {all.earliest_start()}, {}}, {}).whole;
    CHECK_THAT(detail::NetworkSubject(events, all, network).evidence().log_likelihood, WithinRel(expected, 1e-9));
  }
}

TEST_CASE("over 60 data sets from a right model with types, false alarms are rare", "[diagnostics]") {
  std::size_t warned = 0;
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    const Events events = simulate(exponential_types(), three_types(), {.end = 400, .seed = seed}).events;
    const MultivariateLikelihood likelihood(exponential_types(), events, Serial{}, {.types = three_types().types});
    warned += maximum_likelihood(likelihood, {.start = three_types()}).warnings.empty() ? 0U : 1U;
  }
  CHECK(warned <= 2);
}

TEST_CASE("a result lists the checks that did not run, and its report does not clear it", "[diagnostics]") {
  const Events events = temporal_events(200);
  const Folder folder;
  const auto page_of = [&](const Fitted& fitted) {
    write_report(folder / "report.html", fitted);
    return contents_of(folder / "report.html");
  };
  const Fitted estimated = fit(temporal_model, events);
  CHECK(estimated.skipped_checks().empty());
  CHECK_THAT(page_of(estimated), has("No check raised") && !has("Not checked"));

  const Fitted given(temporal_model, temporal_truth(), events);
  const std::vector<std::string> every{"no-excitation", "confounded", "explosive", "below-precision"};
  CHECK(skipped_codes(given) == every);
  CHECK_THAT(page_of(given), !has("No check raised") && has("Not checked (no-excitation, confounded"));
  CHECK(assess(given).skipped_checks().empty());
  CHECK(skipped_codes(fit(temporal_model, events, {.progress = [](const Progress& /*now*/) { return false; }})) ==
        every);

  const Fitted neural = fit(NeuralFamily{{.hidden = 2, .epochs = 1}}, events);
  CHECK(skipped_codes(neural) == every);
  CHECK_THAT(page_of(neural), !has("No check raised") && has("a neural model has no kernel"));
}

TEST_CASE("a nonlinear model is explosive, stable or left unchecked, as its weights show", "[diagnostics]") {
  const Events events = with_random_types(temporal_events(100), 2);
  const auto at = [&](double own, double across) {
    const Parameters values{{"background_rate_0", 0.5}, {"weight_0_0", own}, {"weight_1_0", across},
                            {"background_rate_1", 0.5}, {"weight_0_1", 0.2}, {"weight_1_1", 0.2},
                            {"time_scale", 0.4}};
    return assess(Fitted(NonlinearModel(Softplus{}), values, events));
  };
  const Fitted stable = at(0.5, -1);
  CHECK((stable.skipped_checks().empty() && !has_warning(stable.warnings(), "explosive")));
  const Fitted wild = at(1.2, 0.1);
  CHECK((wild.skipped_checks().empty() && has_warning(wild.warnings(), "explosive")));
  const Fitted unknown = at(1.2, -1);
  CHECK(skipped_codes(unknown) == std::vector<std::string>{"explosive"});
  CHECK(!has_warning(unknown.warnings(), "explosive"));
}
