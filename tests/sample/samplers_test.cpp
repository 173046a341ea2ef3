#include <array>
#include <cmath>
#include <cstddef>
#include <fstream>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"

namespace {

/// Under a flat prior, `rate` is gamma with shape 3, which is skewed, and `shift` is normal about it.
struct KnownPosterior {
  static std::vector<Parameter> list() { return {{"rate"}, {"shift", Unit::none, Domain::real}}; }
  std::vector<Parameter> names = list();

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return names; }
  double operator()(std::span<const double> v) const {
    return 2 * std::log(v[0]) - v[0] - 0.5 * (v[1] - v[0]) * (v[1] - v[0]);
  }
};

/// Normal about the time of the first event.
struct NearFirstEvent {
  static constexpr double sd = 0.05;
  Events data;
  std::vector<Parameter> names = {{"centre", Unit::none, Domain::real}};

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return names; }
  [[nodiscard]] const Events& events() const { return data; }
  static int options() { return 0; }
  static NearFirstEvent on(const Events& other, int /*options*/) { return {other}; }
  double operator()(std::span<const double> v) const { return -0.5 * std::pow((v[0] - data.time()[0]) / sd, 2); }
};

/// Within four Monte Carlo errors.
void check_mean(const ParameterSummary& row, double expected) {
  INFO(row.name);
  CHECK_THAT(row.mean, within_errors(expected, 4, row.sd / std::sqrt(row.ess_bulk)));
}

}  // namespace

TEST_CASE("each proposal samples a known skewed posterior") {
  for (const Proposal proposal : {Proposal::mixed, Proposal::covariance, Proposal::coordinate}) {
    const Summary summary = summarize(adaptive_metropolis(KnownPosterior{}, {.draws = 30000, .proposal = proposal}));
    CHECK(summary.converged());
    check_mean(summary["rate"], 3);
    check_mean(summary["shift"], 3);
    CHECK_THAT(summary["shift"].sd, WithinRel(2.0, 0.04));
    CHECK_THAT(summary["rate"].lower, WithinRel(0.618672, 0.06));
    CHECK_THAT(summary["rate"].upper, WithinRel(7.224688, 0.04));
  }
}

TEST_CASE("priors enter with their Jacobian") {
  // With no excitation, seven events in ten units of time make a gamma prior conjugate.
  const Likelihood likelihood(temporal_model, Events({1.0, 2.0, 3.5, 4.0, 7.0, 8.0, 9.5}), {.window = {0, 10}});
  SampleOptions options{.draws = 10000, .fixed = {{"branching_ratio", 0}, {"time_scale", 1}}};
  options.prior =
      Prior::custom([](const Parameters& p) { return std::log(p["background_rate"]) - 5 * p["background_rate"]; });
  check_mean(summarize(adaptive_metropolis(likelihood, options))["background_rate"], 9.0 / 15);

  options.prior = Prior::paper();
  double total = 0;
  double moment = 0;
  for (int step = -5000; step < 3000; ++step) {
    const double u = step / 1000.0;
    const double density = std::exp(7 * u - 10 * std::exp(u) - u * u / 2);
    total += density;
    moment += density * std::exp(u);
  }
  check_mean(summarize(adaptive_metropolis(likelihood, options))["background_rate"], moment / total);
}

TEST_CASE("the same seed gives the same draws on one thread and two") {
  const Events events = spatial_events(600);
  const SampleOptions options{.chains = 2, .draws = 60, .seed = 7};
  const Draws serial = adaptive_metropolis(Likelihood(spatial_model, events, Serial{}), options);
  CHECK(serial.columns == adaptive_metropolis(Likelihood(spatial_model, events, two_threads()), options).columns);
  const Draws other = adaptive_metropolis(Likelihood(spatial_model, events), {.chains = 2, .draws = 60, .seed = 8});
  CHECK(worst_difference(other["time_scale"], serial["time_scale"]) > 0);
}

TEST_CASE("sampling runs on to a target ESS, or says that it missed it") {
  const Summary summary = summarize(adaptive_metropolis(KnownPosterior{}, {.draws = 100, .target_ess = 3000}));
  for (const double size : {summary["rate"].ess_bulk, summary["shift"].ess_tail}) {
    CHECK(std::isfinite(size));
    CHECK(size >= 3000);
  }
  CHECK(has_warning(adaptive_metropolis(KnownPosterior{}, {.draws = 100, .target_ess = 1e6, .max_draws = 500}).warnings,
                    "target-ess-missed"));
}

TEST_CASE("the surrogate agrees with the exact sampler on big data, and gives way to it on 30 events") {
  const Likelihood big(temporal_model, temporal_events(20000));
  const Draws draws = surrogate_metropolis(big, {.draws = 20000});
  REQUIRE(draws.surrogate.value_or(SurrogateCheck{}).used);
  CHECK(draws.evaluations < 100);
  const Summary approximate = summarize(draws);
  const Summary exact = summarize(adaptive_metropolis(big, {.draws = 500}));
  CHECK(exact.rows.size() == 3);
  for (const ParameterSummary& row : exact.rows) {
    check_mean(row, approximate[row.name].mean);
    CHECK_THAT(row.sd, WithinRel(approximate[row.name].sd, 0.1));
  }
  const Likelihood small(temporal_model, temporal_events(15));
  const Draws fallback = surrogate_metropolis(small);
  CHECK(has_warning(fallback.warnings, "surrogate-failed"));
  CHECK(fallback.surrogate.value_or(SurrogateCheck{}).error > surrogate_error_limit);
  CHECK(fallback.columns == adaptive_metropolis(small).columns);
}

TEST_CASE("resampling during sampling averages the posteriors of many versions of the data") {
  // Each version's time is uniform from 3 to 4, and its posterior is narrow beside that.
  const Draws draws = resampled_metropolis(NearFirstEvent{Events({3.0})}, {{1, 0}, 5}, {.chains = 2, .draws = 1000});
  REQUIRE(draws.size() == 2000);
  Average mean;
  Average square;
  Average across_chains;
  const std::span<const double> centre = draws["centre"];
  for (std::size_t i = 0; i < 2000; i += 5) {
    mean.add(centre[i]);
    square.add(std::pow(centre[i] - 3.5, 2));
    if (i < 1000) across_chains.add((centre[i] - 3.5) * (centre[i + 1000] - 3.5));
  }
  CHECK(mean.distance(3.5) < 4);
  CHECK(square.distance(1.0 / 12 + NearFirstEvent::sd * NearFirstEvent::sd) < 4);
  CHECK(across_chains.distance(0) < 4);
}

TEST_CASE(
    "resampling during sampling keeps coarse places from collapsing the scale, and widens it by their precision") {
  const double precision = 1;
  const Events events = spatial_events(300);
  std::array columns{copy_of(events.x()), copy_of(events.y())};
  for (auto& column : columns) {
    for (double& value : column) value = std::round(value / precision) * precision;
  }
  const Likelihood coarse(spatial_model, events.with_places(columns[0], columns[1]));
  CHECK_ERROR(NumericalError, "space_scale shrank", adaptive_metropolis(coarse));
  const Draws draws = resampled_metropolis(coarse, {{0, precision}, 20}, {.chains = 2, .draws = 200});
  const Summary summary = summarize(draws);
  CHECK(draws.size() == 400);
  CHECK(!has_warning(summary.warnings, "repeated-places"));
  // A child is in the cell next to its parent's with the probability E|offset| / precision, for offsets this short.
  // Resampling then adds a variance of precision² / 12 at each end.
  const double variance = precision * 0.2 * std::sqrt(2 / std::numbers::pi) + precision * precision / 6;
  CHECK_THAT(summary["space_scale"].median, within_errors(std::sqrt(variance), 4, summary["space_scale"].sd));
}

TEST_CASE("a cancelled run keeps its draws, and resumes to those of an unbroken one") {
  const Likelihood likelihood(temporal_model, temporal_events(200));
  const SampleOptions plain{.chains = 3, .draws = 200, .warmup = 250, .target_ess = 600};
  const Draws whole = adaptive_metropolis(likelihood, plain);
  const Folder folder;
  SampleOptions options = plain;
  for (const std::size_t stop : {101U, 1000U, 1400U}) {
    options.checkpoint = checkpoint_file(folder / "run");
    options.progress = [stop](const Progress& progress) {
      return progress.stage == "finding the mode" || progress.done < stop;
    };
    const Draws part = adaptive_metropolis(likelihood, options);
    CHECK(part.cancelled);
    CHECK((part.size() > 0) == (stop > 750));
  }
  options.checkpoint = checkpoint_file(folder / "run");
  options.progress = {};
  CHECK(adaptive_metropolis(likelihood, options).columns == whole.columns);

  CHECK_ERROR(InvalidInput, "other data",
              adaptive_metropolis(Likelihood(temporal_model, temporal_events(200, 2)), options));
  options.prior = Prior::paper();
  CHECK_ERROR(InvalidInput, "another prior", adaptive_metropolis(likelihood, options));
  options.seed = 2;
  CHECK_ERROR(InvalidInput, "another seed", adaptive_metropolis(likelihood, options));
}

TEST_CASE("summaries agree with R's posterior package") {
  // tests/fixtures/posterior.R made the second file from the first.
  const Summary summary = summarize(read_draws(fixture("draws.csv")));
  std::ifstream expected(fixture("draws-summary.txt"));
  std::size_t rows = 0;
  for (std::string name; expected >> name; ++rows) {
    const ParameterSummary& row = summary[name];
    for (const double found :
         {row.mean, row.sd, row.median, row.lower, row.upper, row.rhat, row.ess_bulk, row.ess_tail}) {
      double value = 0;
      expected >> value;
      CHECK_THAT(found, WithinRel(value, 1e-9));
    }
  }
  CHECK(rows == 3);
}

TEST_CASE("bad sampling options name their cause") {
  CHECK_ERROR(InvalidInput, "chains must be from 1", adaptive_metropolis(KnownPosterior{}, {.chains = 0}));
  CHECK_ERROR(InvalidInput, "every parameter is fixed",
              adaptive_metropolis(KnownPosterior{}, {.fixed = {{"rate", 1}, {"shift", 1}}}));
  CHECK_ERROR(NumericalError, "the prior density is 0",
              adaptive_metropolis(KnownPosterior{},
                                  {.prior = Prior::custom([](const Parameters& /*p*/) { return -infinite; })}));
}
