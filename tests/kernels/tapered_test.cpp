#include <cmath>
#include <cstddef>
#include <vector>

#include "support/cases.hpp"
#include "support/types.hpp"

namespace {

/// The integral of the bare formula up to a lag, by Simpson's rule in the logarithm of 1 + u / s.
double bare_omori(double s, double k, double taper, double lag) {
  constexpr int steps = 4000;
  const double width = std::log1p(std::min(lag, 60 * taper) / s);
  double total = 0;
  for (int n = 0; n <= steps; ++n) {
    const double v = width * n / steps;
    total += (n == 0 || n == steps ? 1 : n % 2 == 1 ? 4 : 2) * std::exp(-k * v - s * std::expm1(v) / taper);
  }
  return s * total * width / (3 * steps);
}

Parameters omori_values(double shape) {
  return {{"background_rate", 0.5},
          {"branching_ratio", 0.6},
          {"time_scale", 0.01},
          {"time_shape", shape},
          {"time_taper", 20}};
}

}  // namespace

TEST_CASE("the tapered kernel's density, distribution function and exponentials agree with its bare formula") {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const double s = std::exp(random.uniform(-9, 2));
    const double k = trial < 12 ? std::array{-1.0, -1 + 1e-12, -0.999, 0.0}[static_cast<std::size_t>(trial % 4)]
                                : random.uniform(-1, 2);
    const double taper = std::exp(random.uniform(-1, 9));
    INFO(s << " " << k << " " << taper);
    const double whole = bare_omori(s, k, taper, infinite);
    const LagRange range{1e-5, 1e4, std::pow(10, random.uniform(-11, -3))};
    const auto terms = TaperedOmori::exponentials(range, s, k, taper);
    CHECK(terms.size() < 200);
    CHECK_THAT(TaperedOmori::cdf(s, k, taper)(0.0), WithinAbs(0, 1e-15));
    CHECK(TaperedOmori::cdf(s, k, taper)(infinite) == 1);
    for (int n = 0; n < 5; ++n) {
      const double lag = std::min(std::pow(10, random.uniform(-5, 4)), 100 * taper);
      const double density = std::exp(TaperedOmori::log_density(s, k, taper)(lag));
      CHECK_THAT(density, WithinRel(std::exp(-lag / taper) * std::pow(1 + lag / s, -k - 1) / whole, 1e-8));
      CHECK_THAT(TaperedOmori::cdf(s, k, taper)(lag), WithinRel(bare_omori(s, k, taper, lag) / whole, 1e-8));
      double sum = 0;
      for (const auto& term : terms) sum += term.weight * std::exp(-term.rate * lag);
      CHECK_THAT(sum, WithinRel(density, range.tolerance));
    }
  }
}

TEST_CASE("the tapered kernel's likelihood is a plain sum, by a recursion with exact derivatives") {
  const AnyModel model = make_model({.temporal = "tapered-omori"});
  const Events events = simulate(model, omori_values(-0.2), {.end = 400}).events;
  const Likelihood likelihood(model, events, {.window = {0, 400}});
  for (const double k : {-0.7, -0.2, 0.4}) {
    const double whole = bare_omori(0.01, k, 20, infinite);
    double expected = -0.5 * 400;
    for (const double t : events.time()) {
      double rate = 0.5;
      for (const double u : events.time())
        rate += u < t ? 0.6 * std::exp((u - t) / 20) * std::pow(1 + (t - u) / 0.01, -k - 1) / whole : 0;
      expected += std::log(rate) - 0.6 * bare_omori(0.01, k, 20, 400 - t) / whole;
    }
    CHECK_THAT(likelihood(omori_values(k)), WithinAbs(expected, 1e-5));
    CHECK(likelihood.plan(omori_values(k)).trigger[0].method == "recursion");
    check_derivatives(likelihood, numbers_of(omori_values(k)));
  }
  const Parameters exponential{{"background_rate", 0.5}, {"branching_ratio", 0.6}, {"time_scale", 20}};
  CHECK_THAT(likelihood(omori_values(-1)),
             WithinAbs(Likelihood(temporal_model, events, {.window = {0, 400}})(exponential), 1e-6));
  CHECK_ERROR(InvalidInput, "time_shape must be finite and at least -1, but is -1.5", likelihood(omori_values(-1.5)));
}

TEST_CASE("every estimator finds an Omori exponent below 1, where the plain power law points to the tapered one") {
  const AnyModel model = make_model({.temporal = "tapered-omori"});
  const Parameters truth = omori_values(-0.15).with({{"time_scale", 0.001}, {"time_taper", 300}});
  const Events events = simulate(model, truth, {.end = 2000}).events;
  const Likelihood likelihood(model, events, {.window = {0, 2000}});
  const Fit fit = maximum_likelihood(likelihood, {.intervals = Intervals::wald});
  CHECK_THAT(fit["time_shape"].value, within_errors(-0.15, 4, fit["time_shape"].standard_error));
  CHECK((fit["time_shape"].lower > -1 && fit["time_shape"].upper < 0));
  CHECK(!has_warning(fit.warnings, "below-precision"));
  CHECK(!has_warning(fit.warnings, "endless-tail"));
  CHECK_THAT(expectation_maximization(likelihood, {.intervals = Intervals::wald}).log_likelihood,
             WithinAbs(fit.log_likelihood, 1e-4));
  const Summary posterior = summarize(adaptive_metropolis(likelihood, {.chains = 2, .draws = 150}));
  CHECK_THAT(posterior.medians["time_shape"],
             within_errors(fit["time_shape"].value, 1, fit["time_shape"].standard_error));
  CHECK(has_warning(
      maximum_likelihood(likelihood, {.fixed = {{"time_taper", 1e6}}, .intervals = Intervals::wald}).warnings,
      "endless-tail"));
  // A much shorter stretch has its maximum inside, and rightly no warning.
  const Events two = with_random_types(events.until(800), 2);
  const MultivariateFit typed =
      maximum_likelihood(MultivariateLikelihood(make_multivariate_model("tapered-omori"), two));
  CHECK_THAT(typed.parameters.kernel["time_shape"],
             within_errors(-0.15, 4, std::sqrt(2.5) * fit["time_shape"].standard_error));

  const AnyModel plain = make_model({.temporal = "power-law"});
  CHECK(has_warning(maximum_likelihood(Likelihood(plain, events), {.intervals = Intervals::wald}).warnings,
                    "endless-tail"));
  CHECK(has_warning(maximum_likelihood(MultivariateLikelihood(make_multivariate_model("power-law"), two)).warnings,
                    "endless-tail"));
  const Events steep = simulate(model, omori_values(0.5), {.end = 2000}).events;
  CHECK(!has_warning(maximum_likelihood(Likelihood(plain, steep), {.intervals = Intervals::wald}).warnings,
                     "endless-tail"));
}
