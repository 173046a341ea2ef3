// Warnings about models that mislead.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/types.hpp"

TEST_CASE("a smoother that takes the trigger's place is flagged, and a wide one is not") {
  const AnyModel model = in_time("exponential", "smooth-time");
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.6}, {"time_scale", 1}};
    const Likelihood likelihood(model, simulate(temporal_model, truth, {.end = 300, .seed = seed}).events);
    const Fit free = maximum_likelihood(likelihood, {.intervals = Intervals::wald});
    INFO("seed " << seed << "\n" << free);
    CHECK(has_warning(free.warnings, "narrow-smoother"));
    CHECK(maximum_likelihood(likelihood, {.fixed = {{"background_time_scale", 60}}}).warnings.empty());
  }
  // Even in space, it cannot stand in for a trigger that is not.
  const Likelihood placed(make_model({"smooth-time", "exponential", "gaussian", {}, {}}), spatial_events(200));
  CHECK(maximum_likelihood(placed, {.fixed = {{"background_time_scale", 3}}}).warnings.empty());
  const Backtest compared = backtest({{"smooth", model}}, temporal_events(200), {.horizon = 50, .paths = 10});
  CHECK_THAT(message_of(compared.warnings, "narrow-smoother"), has("'smooth'"));
}

TEST_CASE("the criteria of a smoother never appear without their caution") {
  const Events events = temporal_events(100);
  const Folder folder;
  for (const bool smooth : {false, true}) {
    const Fit fit = maximum_likelihood(Likelihood(in_time("exponential", smooth ? "smooth-time" : "constant"), events),
                                       {.intervals = Intervals::wald});
    write_report(folder / "report.html", {.fit = fit});
    CHECK(fit.criteria_comparable == !smooth);
    for (const std::string& text : {to_table(fit), contents_of(folder / "report.html")}) {
      CHECK_THAT(text, has("AIC"));
      CHECK((text.find("cannot be compared") != std::string::npos) == smooth);
    }
  }
}

TEST_CASE("a trend is not taken for excitation, however clear it is") {
  std::vector<double> times = copy_of(poisson_events(3000, 1).time());
  for (double& time : times) time = 1500 * (std::sqrt(1 + time / 375) - 1);  // the rate triples
  const Likelihood likelihood(temporal_model, Events(times));
  const Fit fit = maximum_likelihood(likelihood);
  CHECK(fit.log_likelihood > maximum_likelihood(likelihood, {.fixed = {{"branching_ratio", 0}}}).log_likelihood + 50);
  CHECK_THAT(message_of(fit.warnings, "no-excitation"), has("a slow trend"));
  const MultivariateLikelihood typed(exponential_types(), with_random_types(Events(times), 2));
  CHECK_THAT(message_of(maximum_likelihood(typed).warnings, "no-excitation"), has("a slow trend"));
  for (const std::string background : {"decaying", "smooth-time"}) {
    const Fit other = maximum_likelihood(Likelihood(in_time("exponential", background), Events(times)),
                                         {.intervals = Intervals::wald});
    INFO(other);
    CHECK(has_warning(other.warnings, "no-excitation"));
    CHECK(!has_warning(other.warnings, "narrow-smoother"));
  }
}

TEST_CASE("the gain of a trend is that of the closed form for a rate that grows exponentially") {
  // Events at the quantiles of the density 2 exp(2u) / (e² - 1).
  std::vector<double> times;
  double gain = 0;
  for (int i = 0; i < 1000; ++i) {
    times.push_back(std::log1p((i + 0.5) / 1000 * std::expm1(2)) / 2);
    gain += 2 * times.back() + std::log(2 / std::expm1(2));
  }
  CHECK_THAT(detail::trend_gain(detail::Catalogue(Events(times), {0, 1})), WithinRel(gain, 2e-3));
}

TEST_CASE("a chance peak among the lags is not taken for excitation") {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const Fit fit =
        maximum_likelihood(Likelihood(in_time("weibull"), poisson_events(150, seed)), {.intervals = Intervals::wald});
    INFO("seed " << seed << "\n" << fit);
    CHECK(fit.converged());
    CHECK(has_warning(fit.warnings, "no-excitation"));
  }
}
