// math::lgamma and the gamma kernel.
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"

namespace {

/// The gamma kernel's cdf with its derivatives in the logarithms of the mean and the shape.
detail::Jet<double, 2, 2> gamma_cdf_with_slopes(double mean, double shape, double lag) {
  const auto seeds = detail::seed_parameters<2>(Gamma{}, std::array{mean, shape});
  return Gamma::cdf(seeds[0], seeds[1])(lag);
}

Parameters serial_interval_truth() {
  return {{"background_rate", 0.02}, {"branching_ratio", 0.6}, {"time_mean", 5}, {"time_shape", 4}};
}

}  // namespace

TEST_CASE("lgamma agrees with the standard one on doubles, packs, dual numbers and recorded code") {
  Random random(1);
  for (int trial = 0; trial < 400; ++trial) {
    const double x = std::exp(trial % 2 == 0 ? random.uniform(-3, 4) : random.uniform(-300, 300));
    INFO(x);
    const double expected = std::lgamma(x);
    const double margin = 2e-14 * (1 + std::abs(expected));
    CHECK_THAT(math::lgamma(x), WithinAbs(expected, margin));
    CHECK_THAT(math::lgamma(detail::Pack<2>(x)).sum() / 2, WithinAbs(expected, margin));
    // In log x.
    const auto dual = math::lgamma(detail::Jet<double, 1, 2>{{x, x, x}});
    const double up = std::lgamma(x * std::exp(1e-4));
    const double down = std::lgamma(x * std::exp(-1e-4));
    CHECK_THAT(dual.c[1], WithinAbs((up - down) / 2e-4, 1e7 * margin));
    CHECK_THAT(dual.c[2], WithinAbs((up + down - 2 * expected) / 1e-8, 1e8 * margin));
    detail::Recording folded;
    (void)math::lgamma(detail::Expression(x)).text(folded);
    CHECK_THAT(folded.constants.at(0), WithinAbs(expected, margin));
  }
  CHECK_THAT(math::lgamma(5), WithinAbs(std::log(24.0), 1e-13));
  detail::Recording recording;
  (void)math::lgamma(detail::Expression(recording, "lag"));
  CHECK_THAT(recording.code, has("real_log"));
}

TEST_CASE("the gamma kernel agrees with its closed forms") {
  for (const double x : {1e-9, 0.3, 1.9, 2.1, 7.0, 60.0}) {
    CHECK_THAT(Gamma::cdf(1.0, 1.0)(x), WithinRel(-std::expm1(-x), 1e-13));
    CHECK_THAT(Gamma::cdf(0.5, 0.5)(x), WithinRel(std::erf(std::sqrt(x)), 1e-13));
    CHECK_THAT(Gamma::log_density(6.0, 3.0)(x), WithinAbs(2 * std::log(x) - x / 2 - std::log(16.0), 1e-13));
  }
  // For a whole shape, the cdf is the upper tail of a Poisson count.
  for (const int shape : {12, 170, 9999, 10000, 40000}) {
    const auto k = static_cast<long double>(shape);
    for (const double z : {-3.0, -0.1, 0.4, 2.0, 5.0}) {
      const double x = shape + z * std::sqrt(shape);
      long double term = std::exp(k * std::log(static_cast<long double>(x)) - x - std::lgamma(k + 1));
      long double tail = 0;
      for (int n = shape + 1; term > 1e-25L; ++n) tail += term, term *= static_cast<long double>(x) / n;
      CHECK_THAT(Gamma::cdf(1.0 * shape, 1.0 * shape)(x), WithinAbs(static_cast<double>(tail), 1e-12));
    }
  }
  for (const double shape : {1e-12, 1.0, 1e14}) {
    for (const double lag : {0.0, 1e300, infinite}) {
      const auto found = gamma_cdf_with_slopes(2, shape, lag);
      CHECK((all_finite(found.c) && found.c[0] == (lag > 0 ? 1 : 0)));
    }
  }
}

TEST_CASE("the gamma kernel's cdf has the derivatives of its differences, at shapes of every size") {
  Random random(2);
  for (int trial = 0; trial < 300; ++trial) {
    const double shape = trial < 20 ? 1 + trial : std::exp(random.uniform(-5, 14));
    const double lag = 3 * std::exp(2 * random.normal() / std::sqrt(1 + shape));
    INFO(shape << " " << lag);
    const auto exact = gamma_cdf_with_slopes(3, shape, lag);
    const std::array units{1 / std::sqrt(1 + shape), 1.0};
    for (std::size_t k = 0; k < 2; ++k) {
      const double h = 4e-3 * units[k];
      const auto moved = [&](double by) {
        return gamma_cdf_with_slopes(3 * std::exp(k == 0 ? by : 0), shape * std::exp(k == 1 ? by : 0), lag);
      };
      // A rule of the fourth order allows a step so long that rounding does not matter at a large shape.
      const auto slope = (8.0 * (moved(h) - moved(-h)) - (moved(2 * h) - moved(-2 * h))) / (12 * h);
      CHECK_THAT(exact.c[1 + k], WithinAbs(slope.c[0], 1e-7 / units[k]));
      for (std::size_t l = 0; l < 2; ++l)
        CHECK_THAT(exact.c[exact.layout.second(k, l)], WithinAbs(slope.c[1 + l], 1e-7 / (units[k] * units[l])));
    }
  }
}

TEST_CASE("a likelihood with the gamma kernel has exact derivatives, with places, marks and a decaying background") {
  const Events events = untidy_events(120);
  for (const ModelChoice& choice :
       {ModelChoice{"decaying", "gamma"}, {"constant", "gamma", "gaussian", {true, true, 2.1}}}) {
    const Likelihood likelihood(make_model(choice), events, {.window = {20, 90}, .tolerance = 0});
    for (const double shape : {0.6, 3.0, 40.0})
      check_derivatives(likelihood, numbers_of(some_values(likelihood.parameters()).with({{"time_shape", shape}})));
  }
  CHECK(some_values(make_model({"decaying", "gamma"}).parameters()).contains("background_time_scale"));
}

TEST_CASE("a gamma serial interval is recovered from simulated cases, and its fit is saved and loaded") {
  const AnyModel model = make_model({.temporal = "gamma"});
  const Events events = simulate(model, serial_interval_truth(), {.end = 20000}).events;
  const Fitted fitted = fit(model, events, {.intervals = Intervals::wald});
  INFO(fitted);
  for (const auto& [name, value] : serial_interval_truth()) {
    CHECK_THAT(fitted[name].value, within_errors(value, 4, fitted[name].standard_error));
    CHECK(fitted[name].standard_error < value / 4);
  }
  const Folder folder;
  save(folder / "gamma.txt", fitted);
  CHECK(load_fitted(folder / "gamma.txt").parameters() == fitted.parameters());
}

TEST_CASE("a gamma serial interval is recovered with types") {
  MultivariateParameters truth{{"a", "b"}, Eigen::Vector2d(0.01, 0.006), Eigen::MatrixXd(2, 2), {}};
  truth.weights << 0.4, 0.2, 0.1, 0.5;
  truth.kernel = {{"time_mean", 5}, {"time_shape", 4}};
  const MultivariateModel model(Gamma{});
  const Fitted fitted = fit(model, simulate(model, truth, {.end = 4000}).events, {.intervals = Intervals::wald});
  for (const auto& [name, value] : truth.kernel)
    CHECK_THAT(fitted[name].value, within_errors(value, 4, fitted[name].standard_error));
}
