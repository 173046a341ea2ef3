#include <cmath>
#include <numbers>
#include <vector>

#include <hawkes/forecast/detail/gaps.hpp>

#include "log_normal.hpp"
#include "support/cases.hpp"

namespace {

template <Kernel K>
void check_distribution(const K& kernel, std::vector<double> values) {
  INFO(K::name);
  const detail::Distribution distribution = detail::make_distribution(kernel, values.data());
  // Sums take a decreasing density in space for its own bound.
  static_assert(TemporalKernel<K> || detail::Decreasing<K>);
  const auto& log_tail_bound = distribution.planar ? distribution.log_density : distribution.log_tail_bound;
  REQUIRE(log_tail_bound);
  for (const double x : {0.05, 0.7, 3.0}) {
    const double slope = (distribution.cdf(x * 1.00001) - distribution.cdf(x * 0.99999)) / (2e-5 * x);
    CHECK_THAT(std::exp(distribution.log_density(x)) * (distribution.planar ? std::numbers::pi : 1),
               WithinAbs(slope, 1e-8));
    CHECK(std::isfinite(log_tail_bound(x)));
    for (const double beyond : {x, 2 * x}) CHECK(log_tail_bound(x) >= distribution.log_density(beyond) - 1e-12);
  }
  Random random(1);
  Residuals levels;
  for (int k = 0; k < 5000; ++k) levels.gaps.push_back(-std::log1p(-distribution.cdf(distribution.draw(random))));
  REQUIRE(all_finite(levels.gaps));
  detail::test_gaps(levels);
  CHECK(levels.p_value > 1e-3);
}

}  // namespace

TEST_CASE("each kernel's density, distribution function, tail bound and sampler agree") {
  check_distribution(Exponential{}, {0.8});
  check_distribution(PowerLaw{}, {0.5, 1.3});
  for (const double shape : {-1.0, -0.3, 0.0, 2.5}) check_distribution(TaperedOmori{}, {0.02, shape, 4});
  check_distribution(TaperedOmori{}, {5, 0.4, 0.8});
  check_distribution(Weibull{}, {0.9, 0.7});
  check_distribution(Weibull{}, {0.9, 2.2});
  for (const double shape : {0.4, 1.0, 6.0}) check_distribution(Gamma{}, {0.9, shape});
  check_distribution(Uniform{}, {3.5});
  check_distribution(HalfNormal{}, {1.1});
  check_distribution(Gaussian{}, {0.6});
  check_distribution(SpatialPowerLaw{}, {0.6, 0.8});
  check_distribution(LogNormal{}, {0.7, 0.9});
}

TEST_CASE("the power law's sum of exponentials meets its tolerance") {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const double scale = std::exp(random.uniform(-8, 5));
    const double shape = std::exp(random.uniform(-3, 2));
    const LagRange range{1e-4, 1e4, std::pow(10, random.uniform(-12, -3))};
    const auto terms = PowerLaw::exponentials(range, scale, shape);
    for (int k = 0; k < 20; ++k) {
      const double lag = std::pow(10, random.uniform(-4, 4));
      double sum = 0;
      for (const auto& term : terms) sum += term.weight * std::exp(-term.rate * lag);
      CHECK_THAT(sum, WithinRel(shape / scale * std::pow(1 + lag / scale, -shape - 1), range.tolerance));
    }
  }
}

TEST_CASE("a user's kernel gets derivatives, the simulator and the estimators") {
  const Model model{ConstantBackground{}, LogNormal{}};
  const Parameters truth{
      {"background_rate", 0.5}, {"branching_ratio", 0.6}, {"time_median", 0.3}, {"time_spread", 0.5}};
  const Events events = simulate(model, truth, {.end = 2000}).events;
  const Likelihood likelihood(model, events);
  check_derivatives(likelihood, numbers_of(truth));
  const Fit fit = maximum_likelihood(likelihood);
  for (const auto& [name, value] : truth)
    CHECK_THAT(fit[name].value, within_errors(value, 4, fit[name].standard_error));
  CHECK_THAT(expectation_maximization(likelihood).log_likelihood, WithinAbs(fit.log_likelihood, 1e-5));
}
