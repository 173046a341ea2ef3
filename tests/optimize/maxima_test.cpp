// The search for the best of several maxima.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <hawkes/engine/detail/engine.hpp>

#include <hawkes/estimation/detail/starts/pair_table.hpp>
#include "log_normal.hpp"

#include "support/misleading.hpp"
#include "support/types.hpp"

namespace {

/// The best of climbs from a ladder of time scales, which shares nothing with the library's own choice of starts.
double best_from_ladder(const Likelihood& likelihood) {
  Worst best;
  for (int power = -8; power <= 4; ++power) {
    const Parameters start{{"background_rate", 0.7}, {"branching_ratio", 0.3}, {"time_scale", std::pow(3, power)}};
    best.add(maximum_likelihood(likelihood, {.start = start, .intervals = Intervals::wald}).log_likelihood);
  }
  return best.value();
}

}  // namespace

TEST_CASE("a sharp delay is found, by every estimator") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const Likelihood likelihood(in_time("weibull"), sharp_delays(400, seed), {.window = {0, 400}});
    const FitOptions quick{.intervals = Intervals::wald};
    const double near_truth =
        maximum_likelihood(likelihood, {.start = sharp_truth(), .intervals = Intervals::wald}).log_likelihood;
    INFO("seed " << seed);
    CHECK_THAT(maximum_likelihood(likelihood, quick).log_likelihood, WithinAbs(near_truth, 1e-4));
    CHECK_THAT(expectation_maximization(likelihood, quick).log_likelihood, WithinAbs(near_truth, 1e-4));
    CHECK_THAT(posterior_mode(likelihood, {}, quick).parameters["time_scale"], WithinRel(10.0, 0.05));
  }
}

TEST_CASE("a sharp delay is found in space, among many events, with types, and by a user's kernel") {
  const AnyModel spatial = make_model({"constant", "weibull", "gaussian", {}, {}});
  const Events placed =
      simulate(spatial, sharp_truth().with({{"space_scale", 1}}), {.end = 300, .region = ten_by_ten}).events;
  CHECK_THAT(maximum_likelihood(Likelihood(spatial, placed)).parameters["time_shape"], WithinRel(20.0, 0.3));
  CHECK_THAT(maximum_likelihood(Likelihood(in_time("weibull"), sharp_delays(10000, 1))).parameters["time_shape"],
             WithinRel(20.0, 0.1));
  const Events events = sharp_delays(600, 1);
  const MultivariateLikelihood typed(make_multivariate_model("weibull"), with_random_types(events, 2));
  for (const MultivariateFit& fit : {maximum_likelihood(typed), expectation_maximization(typed)})
    CHECK_THAT(fit.parameters.kernel["time_scale"], WithinRel(10.0, 0.05));
  CHECK_THAT(posterior_mode(typed).parameters["time_scale"], WithinRel(10.0, 0.05));
  CHECK_THAT(maximum_likelihood(Likelihood(Model{ConstantBackground{}, LogNormal{}}, events)).parameters["time_median"],
             WithinRel(10.0, 0.05));
}

TEST_CASE("a sharp delay is found among many broad bumps, and thousands of events away") {
  const auto check = [](double scale, double shape, double end, std::uint64_t seed) {
    const Parameters truth{
        {"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", scale}, {"time_shape", shape}};
    const Likelihood likelihood(in_time("weibull"),
                                simulate(in_time("weibull"), truth, {.end = end, .seed = seed}).events);
    CHECK_THAT(maximum_likelihood(likelihood, {.intervals = Intervals::wald}).parameters["time_scale"],
               WithinRel(scale, 0.01));
  };
  for (std::uint64_t seed = 0; seed < 10; ++seed) check(15 + 2 * static_cast<double>(seed), 60, 700, seed);
  check(700, 500, 3000, 1);
}

TEST_CASE("a long catalogue is searched all through, and not only at its start") {
  const Events quick =
      simulate(temporal_model, {{"background_rate", 2}, {"branching_ratio", 0.1}, {"time_scale", 0.01}}, {.end = 17000})
          .events;
  std::vector<double> times = copy_of(quick.time());
  const Events slow = two_time_scales(50000, 1, 0.02);
  for (const double time : slow.time()) times.push_back(17000 + time / 1.7);
  for (const double time : slow.time()) times.push_back(47000 + time / 1.7);
  const Events events(times);
  const Likelihood likelihood(temporal_model, events);
  REQUIRE(likelihood.pilot().has_value());
  const double best = maximum_likelihood(likelihood, {.start = {{"time_scale", 3}}}).log_likelihood;
  REQUIRE(best > maximum_likelihood(likelihood, {.start = {{"time_scale", 0.01}}}).log_likelihood + 10);
  CHECK_THAT(maximum_likelihood(likelihood).log_likelihood, WithinAbs(best, 1e-3));
  CHECK_THAT(maximum_likelihood(MultivariateLikelihood(exponential_types(), events)).log_likelihood,
             WithinAbs(best, 1e-3));
}

TEST_CASE("of two time scales the better is reported, with the other as its rival") {
  int warned = 0;
  int slow = 0;
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    const Likelihood likelihood(temporal_model, two_time_scales(500, seed), {.window = {0, 500}});
    const Fit fit = maximum_likelihood(likelihood);
    INFO("seed " << seed << "\n" << fit);
    CHECK_THAT(fit.log_likelihood, WithinAbs(best_from_ladder(likelihood), 1e-4));
    slow += fit.parameters["time_scale"] > 1 ? 1 : 0;
    for (const Rival& rival : fit.rivals) {
      CHECK(rival.log_likelihood <= fit.log_likelihood);
      CHECK_THAT(likelihood(rival.parameters), WithinRel(rival.log_likelihood, 1e-9));
    }
    const bool close = !fit.rivals.empty() && fit.rivals[0].log_likelihood > fit.log_likelihood - 3;
    CHECK(has_warning(fit.warnings, "several-modes") == close);
    warned += close ? 1 : 0;
  }
  // The data sets must hold each case, or they show nothing.
  CHECK(warned > 0);
  CHECK(slow > 0);
  CHECK(slow < 25);
}

TEST_CASE("models with types and with inhibition also try both time scales") {
  int contested = 0;
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const Events events = two_time_scales(500, seed);
    const Fit plain = maximum_likelihood(Likelihood(temporal_model, events));
    const MultivariateFit typed = maximum_likelihood(MultivariateLikelihood(exponential_types(), events));
    INFO("seed " << seed << "\n" << plain << typed);
    CHECK_THAT(typed.log_likelihood, WithinAbs(plain.log_likelihood, 1e-4));
    CHECK(has_warning(typed.warnings, "several-modes") == has_warning(plain.warnings, "several-modes"));
    contested += typed.rivals.empty() ? 0 : 1;
    // With positive weights a rectifier is the linear model.
    CHECK_THAT(maximum_likelihood(NonlinearLikelihood(NonlinearModel(Rectifier{}), events)).log_likelihood,
               WithinAbs(plain.log_likelihood, 1e-4));
  }
  CHECK(contested > 0);
}

TEST_CASE("a start that is given is kept to, unless the search is asked for too") {
  const FitOptions from_lesser{.start = {{"u", 0}, {"v", 0}}};
  CHECK_THAT(maximum_likelihood(TwoBumps{}, from_lesser).parameters["u"], WithinAbs(0, 1e-3));
  for (const Fit& fit : {maximum_likelihood(TwoBumps{}),
                         maximum_likelihood(TwoBumps{}, {.start = from_lesser.start, .also_search = true})}) {
    CHECK_THAT(fit.parameters["u"], WithinAbs(20, 1e-3));
    REQUIRE(fit.rivals.size() == 1);
    CHECK_THAT(fit.rivals[0].log_likelihood, WithinAbs(std::log(0.7), 1e-6));
    CHECK_THAT(message_of(fit.warnings, "several-modes"), has("only 2.37 below"));
  }
}

TEST_CASE("a target's other starting points are tried only after a collapse") {
  // It has a maximum at 1, and grows without bound below 0.1.
  struct Funnel {
    double first;
    static std::vector<Parameter> parameters() { return {{"scale"}}; }
    static Parameters collapse_limits() { return {{"scale", 1e-4}}; }
    [[nodiscard]] Parameters starting_point(const Parameters& /*given*/) const { return {{"scale", first}}; }
    static std::vector<Parameters> other_starting_points(const Parameters& /*given*/) {
      return {{{"scale", 0.02}}, {{"scale", 2}}};
    }
    double operator()(std::span<const double> v) const {
      return std::max(-std::pow(std::log(v[0]), 2), -std::log(v[0]) - 7.6);
    }
  };
  for (const double first : {0.01, 3.0}) {
    const Fit fit = maximum_likelihood(Funnel{first});
    CHECK((fit.status == FitStatus::converged && fit.rivals.empty()));
    CHECK_THAT(fit.parameters["scale"], WithinRel(1.0, 1e-3));
  }
  CHECK(maximum_likelihood(Funnel{3}, {.start = {{"scale", 0.01}}}).status == FitStatus::collapsed);
}

TEST_CASE("a slow decay is reported at its maximum, with a word on trends if it is in doubt") {
  int doubted = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Parameters truth{{"background_rate", 0.5}, {"branching_ratio", 0.7}, {"time_scale", 8}};
    const Likelihood likelihood(temporal_model, simulate(temporal_model, truth, {.end = 100, .seed = seed}).events,
                                {.window = {0, 100}});
    const Fit fit = maximum_likelihood(likelihood);
    INFO("seed " << seed << "\n" << fit);
    CHECK_THAT(fit.log_likelihood, WithinAbs(best_from_ladder(likelihood), 1e-4));
    CHECK_THAT(expectation_maximization(likelihood).log_likelihood, WithinAbs(fit.log_likelihood, 1e-2));
    if (fit.parameters["time_scale"] < 6 || !has_warning(fit.warnings, "no-excitation")) continue;
    CHECK_THAT(message_of(fit.warnings, "no-excitation"), has("may be fitting a trend"));
    ++doubted;
  }
  CHECK(doubted > 5);
}

TEST_CASE("a spike on whole days is no maximum") {
  const Likelihood likelihood(in_time("weibull"), cut_down(temporal_events(150), 1));
  const Parameters spike{{"background_rate", 1}, {"branching_ratio", 0.1}, {"time_scale", 1}, {"time_shape", 10}};
  const Fit from_spike = maximum_likelihood(likelihood, {.start = spike});
  CHECK(from_spike.status == FitStatus::collapsed);
  CHECK(from_spike["time_shape"].condition == Condition::collapsed);
  const Fit fit = maximum_likelihood(likelihood);
  INFO(fit);
  CHECK(has_warning(fit.warnings, "coarse-times"));
  CHECK((fit.converged() != has_warning(fit.warnings, "collapse")));
  CHECK(likelihood.collapsed_parameters(numbers_of(fit.parameters)).empty() == fit.converged());
}

TEST_CASE("the table of pairs gives nearly the engine's sums") {
  const Events events = resample(untidy_events(600), {1, 0});
  for (const std::string spatial : {"none", "gaussian"}) {
    const Likelihood likelihood(make_model({"constant", "power-law", spatial, {}, {}}), events, {.window = {20, 90}});
    detail::Engine& engine = engine_of(likelihood);
    const std::vector<detail::Index> sample = detail::sample_scored(engine.catalogue(), 100);
    detail::PairTable table(engine.catalogue(), sample, 10, {});
    const std::vector<double> values = numbers_of(some_values(likelihood.parameters()));
    if (spatial != "none") table.use_distances(engine.squared_distances(values), false);
    std::vector<double> sums;
    const double mass = table.sum(engine.lags(values), sums);
    const detail::TermState trigger = engine.states(values)[1];
    CHECK_THAT(mass, WithinRel(trigger.unit_mass(), 0.01));
    double found = 0;
    double exact = 0;
    double off = 0;
    for (std::size_t k = 0; k < sample.size(); ++k) {
      found += sums[k];
      exact += trigger.shape_at(sample[k]);
      off += std::abs(sums[k] - trigger.shape_at(sample[k]));
    }
    CHECK_THAT(found, WithinRel(exact, 0.05));
    CHECK(off < 0.15 * exact);
  }
}
