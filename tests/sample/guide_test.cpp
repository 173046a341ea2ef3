// The quartic that stands in for a posterior, and the exact sampler's proposals from it.
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <hawkes/sample/detail/sampler.hpp>

#include "support/cases.hpp"
#include "support/files.hpp"

namespace {

/// A sum of powers of linear forms, with its derivatives from their formulas.
struct Ridges {
  std::vector<detail::Vector> directions;

  [[nodiscard]] detail::Expansion expand(const detail::Vector& at) const {
    detail::Expansion sum{at, 7, detail::Vector(at.size()), detail::Square(at.size())};
    for (std::size_t n = 0; n < directions.size(); ++n) {
      const detail::Vector& along = directions[n];
      const auto power = static_cast<double>(2 + n % 3);
      const double x = 0.3 + detail::dot(along, at);
      sum.value += std::pow(x, power);
      for (std::size_t k = 0; k < at.size(); ++k) {
        sum.gradient[k] += power * std::pow(x, power - 1) * along[k];
        for (std::size_t l = 0; l < at.size(); ++l)
          sum.curvature(k, l) -= power * (power - 1) * std::pow(x, power - 2) * along[k] * along[l];
      }
    }
    return sum;
  }
};

/// Under a flat prior, a gamma distribution of shape 3.
struct Skewed {
  std::vector<Parameter> names = {{"rate"}};

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return names; }
  double operator()(std::span<const double> v) const { return 2 * std::log(v[0]) - v[0]; }
};

/// Off centre, and much too narrow.
detail::Guide poor_guide() {
  detail::Quartic quartic({{1.4}, detail::Cholesky{detail::Square(1, 0.45)}});
  quartic.coefficients = {0, 0, -1.5, 0, -0.1};
  return detail::Guide(quartic);
}

Draws poorly_guided(const SampleOptions& options) {
  const Skewed target;
  const detail::TargetRef erased(target);
  detail::Problem problem(erased, options.fixed, &options.prior);
  detail::Sampler sampler(problem, options);
  sampler.start(problem, {{{poor_guide().quartic.ellipse}}}, poor_guide());
  return sampler.finish(problem);
}

}  // namespace

TEST_CASE("a few Hessians give back any quartic") {
  Random random(1);
  for (std::size_t size = 1; size <= 6; ++size) {
    Ridges truth;
    for (int n = 0; n < 12; ++n) truth.directions.push_back(detail::normal_vector(random, size));
    detail::Ellipse ellipse{detail::normal_vector(random, size), detail::Cholesky{detail::Square(size)}};
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t l = 0; l <= k; ++l) ellipse.covariance.lower(k, l) = random.uniform(0.1, k == l ? 0.5 : 0.2);
    }
    detail::List<detail::Expansion> points;
    while (points.size() < 3 * size)
      points.push_back(truth.expand(ellipse.point(detail::normal_vector(random, size), 1.6)));
    detail::Quartic quartic(ellipse);
    REQUIRE(quartic.fit(points));
    for (int trial = 0; trial < 10; ++trial) {
      const detail::Vector at = ellipse.point(detail::normal_vector(random, size), 1);
      CHECK_THAT(quartic.value(at), WithinRel(truth.expand(at).value, 1e-7));
    }
  }
}

TEST_CASE("moves from a poor guide leave the posterior as it is") {
  // One chain would stick in the tails, so each replicate starts from an exact draw.
  const Skewed target;
  const detail::TargetRef erased(target);
  const SampleOptions options{.warmup = 0};
  detail::Problem problem(erased, {}, &options.prior);
  detail::Chain chain;
  chain.guide = poor_guide();
  chain.begin(problem, {{{poor_guide().quartic.ellipse}}}, options, 0);
  Random random(1);
  Average rates;
  Average low;
  Average high;
  for (int replicate = 0; replicate < 30000; ++replicate) {
    chain.at = {std::log(random.gamma(3))};
    chain.value = problem.value(chain.at);
    for (int move = 0; move < 3; ++move) chain.advance(problem, options);
    const double rate = std::exp(chain.at[0]);
    rates.add(rate), low.add(rate < 0.618672 ? 1 : 0), high.add(rate > 7.224688 ? 1 : 0);
  }
  CHECK(chain.accepted > 0.2 * chain.proposals);
  CHECK(rates.distance(3) < 4);
  CHECK(low.distance(0.025) < 4);
  CHECK(high.distance(0.025) < 4);
}

TEST_CASE("on many events nearly every evaluation gives an independent draw, and a run resumes exactly") {
  const Likelihood likelihood(temporal_model, temporal_events(6000));
  const Draws draws = adaptive_metropolis(likelihood, {.chains = 2});
  const Summary walked =
      summarize(adaptive_metropolis(likelihood, {.chains = 2, .draws = 3000, .proposal = Proposal::covariance}));
  CHECK(draws.evaluations < 2100);
  const Summary summary = summarize(draws);
  for (const ParameterSummary& row : summary.rows) {
    const ParameterSummary& other = walked[row.name];
    CHECK(row.ess_bulk > 0.75 * 2000);  // four errors of the estimate, below independent draws
    CHECK_THAT(row.mean, within_errors(other.mean, 4, row.sd * std::sqrt(1 / row.ess_bulk + 1 / other.ess_bulk)));
  }
  const Folder folder;
  (void)adaptive_metropolis(likelihood, {.chains = 2, .draws = 30, .checkpoint = checkpoint_file(folder / "run")});
  CHECK(adaptive_metropolis(likelihood, {.chains = 2, .checkpoint = checkpoint_file(folder / "run")}).columns ==
        draws.columns);
  const auto stop = [](const Progress& progress) { return progress.stage != "fitting the surrogate"; };
  CHECK(adaptive_metropolis(likelihood, {.progress = stop}).cancelled);
  CHECK(surrogate_metropolis(likelihood, {.progress = stop}).cancelled);
}

TEST_CASE("a checkpoint of format 4 resumes, with its guide") {
  // It holds the first 20 draws of these chains.
  const Folder folder;
  const Checkpoint old = checkpoint_file(folder.write("run", contents_of(fixture("checkpoint-4.bin"))));
  const Draws resumed = adaptive_metropolis(Skewed{}, {.chains = 2, .draws = 40, .checkpoint = old});
  const Draws whole = poorly_guided({.chains = 2, .draws = 40});
  REQUIRE(resumed.size() == 80);
  for (std::size_t i = 0; i < 80; ++i) CHECK_THAT(resumed["rate"][i], WithinRel(whole["rate"][i], 1e-12));
}
