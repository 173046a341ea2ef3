// Triggers with several terms.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"
#include "support/reference.hpp"

namespace {

const Model two_scales_model{ConstantBackground{}, Exponential{} + Exponential{}};

Parameters two_scales_truth() {
  return {{"background_rate", 0.5},
          {"branching_ratio_1", 0.3},
          {"time_scale_1", 0.02},
          {"branching_ratio_2", 0.4},
          {"time_scale_2", 2}};
}

Events two_scales_events(double end, std::uint64_t seed = 1) {
  return simulate(two_scales_model, two_scales_truth(), {.end = end, .seed = seed}).events;
}

/// The values of the model that has only this term, under the names that it would then have.
Parameters term_alone(const Parameters& values, char number) {
  Parameters alone;
  for (const auto& [name, value] : values) {
    const bool numbered = name[name.size() - 2] == '_' && !name.starts_with("background");
    if (!numbered || name.back() == number) alone.set(numbered ? name.substr(0, name.size() - 2) : name, value);
  }
  return alone;
}

struct TwoTerms {
  std::string background;
  std::array<std::string, 2> temporal;
  std::array<std::string, 2> spatial;
  Marks marks = {};

  [[nodiscard]] ModelChoice choice() const {
    return {background, temporal[0] + "+" + temporal[1], spatial[0] == "none" ? "none" : spatial[0] + "+" + spatial[1],
            marks, Grid(ten_by_ten, 2, 2)};
  }
};

std::vector<TwoTerms> some_sums() {
  return {{"constant", {"exponential", "exponential"}, {"none", "none"}},
          {"smooth-time", {"power-law", "weibull"}, {"none", "none"}, {true, false, 2.1}},
          {"grid", {"exponential", "exponential"}, {"gaussian", "gaussian"}},
          {"constant", {"weibull", "exponential"}, {"gaussian", "power-law"}, {true, true, 2.1}}};
}

}  // namespace

TEST_CASE("a sum of kernels agrees with the plain sums of its terms, and its derivatives with differences") {
  const Events events = untidy_events(211);
  for (const TwoTerms& sum : some_sums()) {
    const Likelihood likelihood(make_model(sum.choice()), events, {.window = {20, 80}, .area = 100, .tolerance = 0});
    const Parameters values = some_values(likelihood.parameters());
    INFO(likelihood.model_name());
    const auto plain = [&](std::size_t term, const Parameters& changes) {
      return Reference({sum.background, sum.temporal[term], sum.spatial[term], sum.marks, {}},
                       term_alone(values, term == 0 ? '1' : '2').with(changes), events, 20, 80, 100);
    };
    const Reference first = plain(0, {});
    const Reference second = plain(1, {});
    const Reference background = plain(1, {{"branching_ratio", 0}});
    const EventRates rates = likelihood.rates(values);
    std::vector<double> expected;
    double total = background.mass - first.mass - second.mass;
    for (std::size_t i = 0; i < first.intensity.size(); ++i) {
      expected.push_back(first.intensity[i] + second.intensity[i] - background.intensity[i]);
      if (events.time()[rates.event[i]] >= 20) total += std::log(expected[i]);
    }
    CHECK(worst_difference(rates.intensity, expected) < 1e-13);
    CHECK_THAT(likelihood(values), WithinRel(total, 1e-13));
    check_derivatives(likelihood.on(events, {.window = {20, 80}, .tolerance = 1e-12}), numbers_of(values), 1e-7);
  }
}

TEST_CASE("several terms give the same bits on any number of threads") {
  const Events events = untidy_events(9000);
  const AnyModel model = make_model({"grid*decaying", "exponentials:3", "gaussian", {}, Grid(ten_by_ten, 3, 3)});
  const Parameters values = some_values(model.parameters());
  const Derivatives serial = Likelihood(model, events, Serial{}).derivatives(values);
  const Derivatives parallel = Likelihood(model, events, two_threads()).derivatives(values);
  CHECK(serial.value == parallel.value);
  CHECK((serial.gradient == parallel.gradient && serial.hessian == parallel.hessian));
}

TEST_CASE("a fit orders its terms by scale, reports their total and shares, and EM finds the same") {
  const Likelihood likelihood(two_scales_model, two_scales_events(2000));
  const Fit fit = maximum_likelihood(likelihood, {.start = {{"time_scale_1", 3}, {"time_scale_2", 0.01}}});
  INFO(fit);
  CHECK((fit.converged() && fit.warnings.empty()));
  for (const auto& [name, value] : two_scales_truth())
    CHECK_THAT(fit[name].value, within_errors(value, 4, fit[name].standard_error));
  const double total = fit["branching_ratio_1"].value + fit["branching_ratio_2"].value;
  CHECK_THAT(fit["branching_ratio"].value, WithinRel(total, 1e-14));
  CHECK_THAT(fit["share_2"].value, WithinRel(fit["branching_ratio_2"].value / total, 1e-14));
  CHECK_THAT(fit["branching_ratio"].standard_error,
             WithinRel(std::sqrt(fit.covariance(1, 1) + fit.covariance(3, 3) + 2 * fit.covariance(1, 3)), 1e-5));
  const Fit em = expectation_maximization(likelihood);
  CHECK(never_falls(em.path));
  CHECK_THAT(em.log_likelihood, WithinAbs(fit.log_likelihood, 1e-3));
  CHECK(em["time_scale_1"].value < em["time_scale_2"].value);
  // A fixed value keeps its term's number.
  CHECK(maximum_likelihood(likelihood, {.fixed = {{"time_scale_1", 2}}})["time_scale_2"].value < 0.1);
}

TEST_CASE("over 200 data sets, two terms are recovered, and a second is called weak only where there is one") {
  Average covered;
  Average ratio;
  int doubted = 0;
  int noticed = 0;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const Likelihood likelihood(two_scales_model, two_scales_events(1000, seed), Serial{}, {.window = {0, 1000}});
    const Fit fit = maximum_likelihood(likelihood, {.intervals = Intervals::wald});
    CHECK(fit.log_likelihood >= likelihood(two_scales_truth()));
    ratio.add(fit["branching_ratio"].value);
    covered.add(fit["branching_ratio"].lower < 0.7 && 0.7 < fit["branching_ratio"].upper ? 1 : 0);
    doubted += has_warning(fit.warnings, "weak-term") ? 1 : 0;
    if (seed > 50) continue;
    const Likelihood single(two_scales_model, temporal_events(400, seed), Serial{});
    noticed += has_warning(maximum_likelihood(single, {.intervals = Intervals::wald}).warnings, "weak-term") ? 1 : 0;
  }
  CHECK_THAT(ratio.mean(), WithinAbs(0.7, 0.02));
  CHECK(covered.distance(0.95) < 3);
  CHECK(doubted <= 10);
  CHECK(noticed >= 45);
}

TEST_CASE("no share has an interval while a term's weight is undetermined") {
  const Events events = read_csv(fixture("events.csv")).events;
  const Fit fit = maximum_likelihood(Likelihood(two_scales_model, events, {.window = {0, 50}}));
  REQUIRE(fit["branching_ratio_2"].condition == Condition::upper_boundary);
  for (const char* name : {"branching_ratio", "share_1", "share_2"}) CHECK(fit[name].condition == Condition::flat);
}

TEST_CASE("chains cannot swap terms, even where the data cannot tell them apart") {
  const Likelihood likelihood(two_scales_model, temporal_events(100));
  for (const Proposal proposal : {Proposal::mixed, Proposal::coordinate}) {
    const Draws draws = adaptive_metropolis(likelihood, {.chains = 2, .draws = 300, .proposal = proposal});
    Worst swapped;
    for (std::size_t k = 0; k < draws.size(); ++k) swapped.add(draws["time_scale_1"][k] - draws["time_scale_2"][k]);
    CHECK(swapped.value() <= 0);
    CHECK_THAT(draws["branching_ratio"][7],
               WithinRel(draws["branching_ratio_1"][7] + draws["branching_ratio_2"][7], 1e-14));
  }
}

TEST_CASE("a parent's probability adds up its terms") {
  const Likelihood likelihood(two_scales_model, Events({3.0, 1.0, 2.99}));
  const auto fast = [](double lag) { return 0.3 / 0.02 * std::exp(-lag / 0.02); };
  const auto slow = [](double lag) { return 0.4 / 2 * std::exp(-lag / 2); };
  const double rate = 0.5 + fast(0.01) + slow(0.01) + fast(2) + slow(2);
  const Parentage parentage = likelihood.parentage(two_scales_truth());
  CHECK(parentage.likeliest_parent[0] == 2U);
  CHECK_THAT(parentage.likeliest_probability[0], WithinRel((fast(0.01) + slow(0.01)) / rate, 1e-9));
  CHECK_THAT(parentage.term_probability.at(1)[0], WithinRel((slow(0.01) + slow(2)) / rate, 1e-9));
  Average oldest;
  for (std::uint64_t seed = 0; seed < 4000; ++seed)
    oldest.add(likelihood.parentage(two_scales_truth(), seed).drawn_parent[0] == 1U ? 1 : 0);
  CHECK(oldest.distance(slow(2) / rate) < 4);
}

TEST_CASE("simulated children come by each term in its share, with that term's own distances") {
  const Model model{ConstantBackground{}, Exponential{} + Exponential{}, Gaussian{}};
  const Parameters truth = two_scales_truth().with({{"space_scale_1", 0.001}, {"space_scale_2", 1}});
  for (const bool thinned : {false, true}) {
    const SimulateOptions options{.end = 3000, .region = ten_by_ten};
    const Simulation path = thinned ? simulate_by_thinning(model, truth, options) : simulate(model, truth, options);
    Average near;
    std::array<Average, 2> lags;
    for (std::size_t i = 0; i < path.events.size(); ++i) {
      if (path.parent[i] < 0) continue;
      const auto j = static_cast<std::size_t>(path.parent[i]);
      const bool close =
          std::hypot(path.events.x()[i] - path.events.x()[j], path.events.y()[i] - path.events.y()[j]) < 0.006;
      near.add(close ? 1 : 0);
      lags[close ? 0 : 1].add(path.events.time()[i] - path.events.time()[j]);
    }
    CHECK(near.distance(3.0 / 7) < 4);
    CHECK(lags[0].distance(0.02) < 4);
    CHECK(lags[1].distance(2) < 4);
  }
}

TEST_CASE("a bad sum of kernels is refused by name") {
  CHECK_ERROR(InvalidInput, "33", make_model({.temporal = "exponentials:33"}));
  CHECK_ERROR(InvalidInput, "0", make_model({.temporal = "exponentials:0"}));
  CHECK_ERROR(InvalidInput, "'x'", make_model({.temporal = "exponential+x"}));
  CHECK_ERROR(InvalidInput, "3", make_model({.temporal = "exponentials:3", .spatial = "gaussian+gaussian"}));
  CHECK_ERROR(InvalidInput, "branching_ratio", Likelihood(two_scales_model, temporal_events(9))(temporal_truth()));
}
