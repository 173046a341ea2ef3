// Cycles, trends, periods, zones, covariates and boundaries in the likelihood.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "support/factors.hpp"
#include "support/regions.hpp"

namespace {

/// A model with every part but a map, on [20, 80], as one would first write it.
struct PlainSetting {
  const Parameters& p;

  /// The natural spline through four knots, whose two inner second derivatives have a closed form.
  [[nodiscard]] double trend(double t) const {
    const std::array y{0.0, p["trend_1"], p["trend_2"], p["trend_3"]};
    const double a = y[0] - 2 * y[1] + y[2];
    const double b = y[1] - 2 * y[2] + y[3];
    const std::array bend{0.0, 0.4 * (4 * a - b), 0.4 * (4 * b - a), 0.0};
    const auto k = static_cast<std::size_t>(std::min(2.0, (t - 20) / 20));
    const double u = (t - 20) / 20 - static_cast<double>(k);
    return y[k] + u * (y[k + 1] - y[k]) - u * (1 - u) * ((2 - u) * bend[k] + (1 + u) * bend[k + 1]) / 6;
  }

  [[nodiscard]] double in_time(double t, int month) const {
    double log = trend(t) + 0.1 * (month % 3) + p["background_heat"] * std::sin(month);
    const auto wave = [&](const std::string& name, int k, double turns) {
      log += p[name + "_sine_" + std::to_string(k)] * std::sin(2 * std::numbers::pi * k * turns) +
             p[name + "_cosine_" + std::to_string(k)] * std::cos(2 * std::numbers::pi * k * turns);
    };
    for (const int k : {1, 2, 3}) wave("cycle", k, (t - 0.5) / 7);
    wave("cycle2", 1, t / 1.3);
    return p["background_rate"] * std::exp(log);
  }

  [[nodiscard]] double in_zone(double x) const {
    const double beta = p["background_wealth"];
    return std::exp(x < 5     ? 0.3 + beta
                    : x < 8.5 ? -0.2 - beta / 2
                              : beta / 4) /
           (44 * std::exp(0.3) + 31 * std::exp(-0.2) + 18);
  }

  [[nodiscard]] double children(const Events& e, std::size_t j) const {
    const Labels& ages = e.covariate("age").labels;
    const std::string& age = ages.names[ages.codes[j]];
    return p["branching_ratio"] *
           std::exp(p["productivity_dose"] * e.covariate("dose").values[j] +
                    p["mark_productivity"] * (e.marks()[j] - 2) + (age == "adult" ? 0 : p["productivity_age_" + age]));
  }

  [[nodiscard]] double log_likelihood(const Events& e, bool uniform) const {
    const double s = p["time_scale"];
    const auto cdf = [&](double u) { return u <= 0 ? 0 : uniform ? std::min(1.0, u / s) : 1 - std::exp(-u / s); };
    std::vector<double> rates(e.size());
    double total = 0;
    for (std::size_t j = 0; j < e.size(); ++j) {
      if (!on_land(e.x()[j], e.y()[j])) continue;
      const double width = std::sqrt(2 * std::exp(p["mark_spread"] * (e.marks()[j] - 2))) * p["space_scale"];
      total -= children(e, j) * (cdf(80 - e.time()[j]) - cdf(20 - e.time()[j])) * over_coast([&](const Rectangle& r) {
                 return (std::erf((r.x1 - e.x()[j]) / width) - std::erf((r.x0 - e.x()[j]) / width)) *
                        (std::erf((r.y1 - e.y()[j]) / width) - std::erf((r.y0 - e.y()[j]) / width)) / 4;
               });
      for (std::size_t i = 0; i < e.size(); ++i) {
        const double u = e.time()[i] - e.time()[j];
        if (u <= 0 || (uniform && u > s)) continue;
        rates[i] += children(e, j) * (uniform ? 1 : std::exp(-u / s)) / s / (std::numbers::pi * width * width) *
                    std::exp(-std::pow(std::hypot(e.x()[i] - e.x()[j], e.y()[i] - e.y()[j]) / width, 2));
      }
    }
    for (std::size_t i = 0; i < e.size(); ++i) {
      const double t = e.time()[i];
      if (t >= 20 && t <= 80 && on_land(e.x()[i], e.y()[i]))
        total += std::log(rates[i] + in_time(t, static_cast<int>((t + 40) / 30)) * in_zone(e.x()[i]));
    }
    constexpr int steps = 3000;  // of Simpson's rule, in each of the two periods
    for (const int month : {2, 3}) {
      for (int k = 0; k <= steps; ++k)
        total -= (k % steps == 0 ? 1 : 2 + 2 * (k % 2)) * in_time(30 * month - 40 + 30.0 * k / steps, month) * 10 /
                 steps * (44 * in_zone(0) + 31 * in_zone(6) + 18 * in_zone(9));
    }
    return total;
  }
};

/// The Epanechnikov kernel, which ends at its scale.
struct Dome {
  static constexpr std::string_view name = "dome";
  static constexpr bool planar = true;
  static constexpr bool decreasing = true;
  static auto parameters() { return std::array{Parameter{"space_scale", Unit::length}}; }

  template <Number T>
  static auto log_density(const T& scale) {
    return [area = scale * scale](const auto& r2) {
      return math::log(math::select(r2, area, 1.0 - r2 / area, 1e-100) * (2 / std::numbers::pi) / area);
    };
  }

  template <Number T>
  static auto cdf(const T& scale) {
    return
        [area = scale * scale](const auto& r2) { return math::select(r2, area, r2 / area * (2.0 - r2 / area), 1.0); };
  }
};

}  // namespace

TEST_CASE("a model with every part agrees with a plain sum and integral, at random values") {
  const Events events = with_patients(untidy_events(200));
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const bool uniform = seed % 2 == 0;
    const AnyModel model = make_model({.temporal = uniform ? "uniform" : "exponential",
                                       .spatial = "gaussian",
                                       .marks = {true, true, 2},
                                       .cycles = {{7, 3, 0.5}, {1.3, 1}},
                                       .trend = Trend{3},
                                       .periods = months(),
                                       .zones = strips(),
                                       .boundary = coast(),
                                       .productivity = patient_terms()});
    const Likelihood likelihood(model, events, {.window = {20, 80}});
    const Parameters values = setting_values(likelihood.parameters(), seed);
    CHECK_THAT(likelihood(values), WithinRel(PlainSetting{values}.log_likelihood(events, uniform), 1e-9));
    CHECK((likelihood.outside() > 0 && has_warning(likelihood.warnings(), "outside-boundary")));
    CHECK(likelihood.observations() + likelihood.history() + likelihood.left_out() + likelihood.outside() == 200);
    if (seed <= 2) check_derivatives(likelihood, numbers_of(values), 1e-7);
  }
}

TEST_CASE("in every setting, derivatives agree with differences, fast sums with all pairs, and threads with one") {
  for (const ModelChoice& choice : setting_choices()) {
    const AnyModel model = make_model(choice);
    INFO(model.name());
    const Parameters values = setting_values(model.parameters());
    LikelihoodOptions options{.window = {20, 90}, .map_fixed = values};
    check_derivatives(Likelihood(model, with_patients(untidy_events(150)), options), numbers_of(values), 1e-7);

    const Events events = with_patients(untidy_events(1200));
    const Derivatives fast = Likelihood(model, events, two_threads(), options).derivatives(values);
    CHECK(Likelihood(model, events, Serial{}, options).derivatives(values).hessian == fast.hessian);
    options.tolerance = 0;
    const Derivatives plain = Likelihood(model, events, options).derivatives(values);
    CHECK_THAT(fast.value, WithinRel(plain.value, 1e-9));
    CHECK(relative_distance(fast.hessian, plain.hessian) < 1e-7);
  }
}

TEST_CASE("the lattice takes covariates, within the tolerance, however far apart their weights") {
  const auto model = spatial_model.with_productivity(patient_terms());
  const Events events = with_patients(untidy_events(3000));
  for (const double dose : {0.7, 150.0}) {
    const Parameters values = setting_values(model.parameters())
                                  .with({{"time_scale", 50}, {"space_scale", 0.5}, {"productivity_dose", dose}});
    const Likelihood fast(model, events);
    const Likelihood plain(model, events, {.tolerance = 0});
    CHECK(fast.plan(values).trigger[0].method == "lattice");
    CHECK(worst_difference(fast.rates(values).intensity, plain.rates(values).intensity) < 1e-9);
    CHECK(relative_distance(fast.derivatives(values).hessian, plain.derivatives(values).hessian) < 1e-7);
  }
}

TEST_CASE("beside a cycle, a slow kernel that fits noise gets a ratio of 0") {
  const Model model{ConstantBackground{} * Cycle{7, 1}, Exponential{}};
  Worst ratio;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const Events events =
        simulate(temporal_model, temporal_truth().with({{"branching_ratio", 0}}), {.end = 300, .seed = seed}).events;
    const Fitted fitted = fit(model, events, {.fixed = {{"time_scale", 3000}}});
    CHECK(has_warning(fitted.warnings(), "no-excitation"));
    ratio.add(fitted.parameters()["branching_ratio"]);
  }
  CHECK(ratio.value() < 1e-3);
}

TEST_CASE("in every setting, the likelihood, a score and the residuals see the same intensity") {
  const Events events = with_patients(untidy_events(300));
  for (const ModelChoice& choice : setting_choices()) {
    if (choice.background.starts_with("smooth")) continue;  // a score continues those, and does not smooth
    const AnyModel model = make_model(choice);
    INFO(model.name());
    const Parameters values = setting_values(model.parameters());
    const Likelihood likelihood(model, events, {.window = {0, 100}, .map_fixed = values});
    const Fitted fitted(likelihood, values);
    CHECK_THAT(score(fitted, events, {{}, {0, 100}, true}).log_likelihood, WithinRel(likelihood(values), 1e-8));
    if (!model.is_spatial()) continue;
    double mass = -likelihood(values);
    for (const double rate : likelihood.rates(values).intensity) mass += std::log(rate);
    const std::vector<double> cells = spatial_residuals(fitted, Grid({0, 12, 0, 10}, 6, 5)).expected;
    CHECK_THAT(std::accumulate(cells.begin(), cells.end(), 0.0), WithinRel(mass, 2e-3));
    CHECK_THAT(cells[4 * 6 + 2], WithinAbs(0, 1e-9));  // the bay
  }
}

TEST_CASE("every estimator finds the coefficients, and gives their rate ratios") {
  const auto model =
      Model{strips() * Cycle{7, 1} * months(), Exponential{}, Gaussian{}}.within(coast()).with_productivity(
          patient_terms());
  const Parameters truth =
      setting_values(model.parameters()).with(spatial_truth()).with({{"background_rate", 2}, {"space_scale", 0.5}});
  const Events events = simulate(model, truth, {.end = 300, .covariates_of = with_patients(untidy_events(500))}).events;
  const Likelihood likelihood(model, events, {.window = {0, 300}});
  CHECK(likelihood.outside() == 0);
  const Fit fit = maximum_likelihood(likelihood);
  INFO(fit);
  CHECK(fit.warnings.empty());
  for (const auto& [name, value] : truth)
    CHECK_THAT(fit[name].value, within_errors(value, 4, fit[name].standard_error));
  CHECK_THAT(expectation_maximization(likelihood).log_likelihood, WithinAbs(fit.log_likelihood, 1e-3));
  const Summary posterior = summarize(adaptive_metropolis(likelihood, {.chains = 2, .draws = 300}));
  for (const std::string name : {"background_wealth", "background_heat", "productivity_age_child"}) {
    const Estimate& ratio = fit["rate_ratio_" + name];
    CHECK_THAT(ratio.value, WithinRel(std::exp(fit[name].value), 1e-12));
    CHECK_THAT(ratio.lower, WithinRel(std::exp(fit[name].lower), 1e-6));
    CHECK_THAT(posterior["rate_ratio_" + name].median, within_errors(ratio.value, 0.7, ratio.standard_error));
  }
}

TEST_CASE("a covariate's unit changes only its coefficient") {
  const Events events = with_patients(temporal_events(300));
  const auto fit_in = [&](double unit) {
    Covariate dose = events.covariate("dose");
    for (double& value : dose.values) value = (value + 3) * unit;
    Periods periods = months();
    for (double& value : periods.covariates[0].values) value *= unit;
    return maximum_likelihood(
        Likelihood(Model{ConstantBackground{} * periods, Exponential{}}.with_productivity({{"dose"}}),
                   events.with_covariate(dose)),
        {.intervals = Intervals::wald});
  };
  const Fit plain = fit_in(1);
  for (const double unit : {1e-5, 1e5}) {
    const Fit scaled = fit_in(unit);
    CHECK(scaled.status == FitStatus::converged);
    for (const char* name : {"productivity_dose", "background_heat"})
      CHECK_THAT(scaled[name].value * unit, within_errors(plain[name].value, 0.02, plain[name].standard_error));
  }
}

TEST_CASE("the end of a uniform kernel is found without derivatives") {
  const Model model{ConstantBackground{}, Uniform{}, Gaussian{}};
  const Likelihood likelihood(model, simulate(model, spatial_truth(), {.end = 200, .region = ten_by_ten}).events);
  for (const Fit& fit : {maximum_likelihood(likelihood), expectation_maximization(likelihood)}) {
    CHECK(fit.converged());
    CHECK((fit["time_scale"].lower < 0.4 && 0.4 < fit["time_scale"].upper && fit["time_scale"].upper < 0.42));
  }
  CHECK_THAT(summarize(adaptive_metropolis(likelihood, {.chains = 2, .draws = 200}))["time_scale"].median,
             WithinAbs(0.4, 0.01));
}

TEST_CASE("a user's kernel with a rim has derivatives within a boundary, and is recovered") {
  const auto model = Model{ConstantBackground{}, Exponential{}, Dome{}, Marks{false, true, 2}}.within(coast());
  const Parameters truth = spatial_truth().with({{"space_scale", 1}, {"mark_spread", 0.3}});
  check_derivatives(Likelihood(model, untidy_events(60)), numbers_of(truth));
  const Events events =
      simulate(model, truth, {.end = 400, .marks = [](Random& random) { return random.uniform(2, 3); }}).events;
  const Fit fit = maximum_likelihood(Likelihood(model, events), {.start = truth, .intervals = Intervals::wald});
  CHECK_THAT(fit["branching_ratio"].value, within_errors(0.5, 4, fit["branching_ratio"].standard_error));
  CHECK_THAT(fit["space_scale"].value, WithinAbs(1, 0.1));
}

TEST_CASE("a covariate far from 0 counts from its nearest value, and keeps its interval") {
  const Events events = with_patients(temporal_events(300));
  const auto fit_from = [&](double origin) {
    Covariate dose = events.covariate("dose");
    Periods periods = months();
    for (std::vector<double>* column : {&dose.values, &periods.covariates[0].values}) {
      for (double& value : *column) value += origin;
    }
    const Events shifted = events.with_covariate(dose);
    return maximum_likelihood(
        Likelihood(Model{ConstantBackground{} * periods, Exponential{}}.with_productivity(terms_of(shifted, {"dose"})),
                   shifted),
        {.intervals = Intervals::wald});
  };
  const Fit plain = fit_from(0);
  for (const double origin : {5.0, -200.0, 2020.0}) {
    const Fit shifted = fit_from(origin);
    CHECK(shifted.status == FitStatus::converged);
    for (const char* name : {"productivity_dose", "background_heat"})
      CHECK_THAT(shifted[name].lower, within_errors(plain[name].lower, 0.02, plain[name].standard_error));
  }
}

TEST_CASE("events outside the boundary lend no covariates, and another boundary of the same area is no rival") {
  const Events events = spatial_events(200);
  Covariate outside{"outside"};
  for (const double x : events.x()) outside.values.push_back(x > 5 ? 1 : 0);
  const auto west = spatial_model.within(Boundary(Rectangle{-5, 5, -5, 15}));
  const Fitted fitted(west.with_productivity({{"outside"}}), spatial_truth().with({{"productivity_outside", 1}}),
                      events.with_covariate(outside));
  const std::vector<double> drawn =
      simulate(fitted, {.start = fitted.start(), .end = 100}).events.covariate("outside").values;
  CHECK((drawn.size() > 100 && std::count(drawn.begin(), drawn.end(), 1.0) == 0));
  CHECK_ERROR(InvalidInput, "different boundaries",
              backtest({{"west", west}, {"east", spatial_model.within(Boundary(Rectangle{5, 15, -5, 15}))}}, events,
                       {.horizon = 50}));
}

TEST_CASE("zones in other units, or that overlap, and a cycle longer than the window are warned of") {
  const Events events = untidy_events(100);
  std::vector<std::string> names;
  for (const double x : events.x()) names.emplace_back(x < 5 ? "west" : x < 8.5 ? "middle" : "east");
  const auto messages = [&](const ModelChoice& choice) {
    std::string all;
    for (const Warning& warning :
         Likelihood(make_model(choice), events.with_covariate({"zone", {}, Labels::of(names)})).warnings())
      all += warning.message;
    return all;
  };
  Zones zones = strips();
  zones.column = "zone";
  CHECK(messages({.spatial = "gaussian", .cycles = {{90, 1}}, .zones = zones}).empty());
  CHECK_THAT(messages({.cycles = {{365, 1}}}), has("a guess"));
  CHECK_THAT(messages({.cycles = {{90, 1}}, .trend = Trend{}}), has("from the trend"));
  zones.zones[0].area = 5e7;
  CHECK_THAT(messages({.spatial = "gaussian", .zones = zones}), has("stated areas"));
  zones.zones[0] = {"west", Boundary(Rectangle{5, 9, 0, 10})};
  CHECK_THAT(messages({.spatial = "gaussian", .zones = zones}),
             has("overlap") && has("outside the zone that they name"));
  for (Zone& zone : zones.zones) zone.shape = Boundary(Rectangle{50, 51, 0, 1});
  CHECK_ERROR(InvalidInput, "same coordinates", messages({.spatial = "gaussian", .zones = zones}));
  zones.zones[1].offset = 8000;
  CHECK_ERROR(InvalidInput, "zone 'middle' is 8000, but it is a logarithm",
              messages({.spatial = "gaussian", .zones = zones}));
}

TEST_CASE("a known shape in space is scaled to the boundary") {
  const Likelihood likelihood(
      Model{ConstantBackground{} * OneTown{}, Exponential{}, Gaussian{}}.within(Boundary(Rectangle{5, 50, -50, 50})),
      Events({1.0}, {6.0}, {5.0}), {.window = {0, 1}});
  CHECK_THAT(likelihood(spatial_truth()), WithinAbs(std::log(2 * OneTown::density(6, 5)) - 1, 4e-3));
}

TEST_CASE("a setting that does not suit the events says why") {
  const Events events = with_patients(untidy_events(100));
  const auto fit_with = [&](const ModelChoice& choice, const Events& given) { return fit(make_model(choice), given); };
  Zones named = strips();
  named.column = "age";
  CHECK_ERROR(InvalidInput, "which no polygon has", fit_with({.spatial = "gaussian", .zones = named}, events));
  CHECK_ERROR(InvalidInput, "gap from 50", fit_with({.periods = Periods{{-1, 50}}}, events));
  CHECK_ERROR(InvalidInput, "period 2", fit_with({.periods = Periods{{0, 200, 200}}}, events));
  CHECK_ERROR(InvalidInput, "no covariate 'sex'", fit_with({.productivity = {{"sex"}}}, events));
  CHECK_ERROR(InvalidInput, "'elder'", fit_with({.productivity = {{"age", {"adult", "child"}}}}, events));
  CHECK_ERROR(InvalidInput, "holds text", fit_with({.productivity = {{"age"}}}, events));
  CHECK_ERROR(InvalidInput, "same coordinates",
              fit_with({.spatial = "gaussian", .boundary = Boundary(Rectangle{50, 60, 0, 1})}, events));
  CHECK_ERROR(InvalidInput, "spatial kernel", fit_with({.boundary = coast()}, events));
  CHECK_ERROR(InvalidInput, "same wave", fit_with({.cycles = {{2, 2}, {1, 1}}}, events));
  CHECK_ERROR(InvalidInput, "period of a cycle", fit_with({.cycles = {{-1}}}, events));
  CHECK_ERROR(InvalidInput, "pieces", fit_with({.trend = Trend{1}}, events));
  CHECK_ERROR(InvalidInput, "needs dates", Cycle::week({}));
  CHECK_ERROR(InvalidInput, "100 events but 1", events.with_covariate({"dose", {1}}));

  std::vector<double> days = copy_of(temporal_events(200).time());
  for (double& day : days) day = std::floor(day);
  CHECK_ERROR(InvalidInput, "3 harmonics", fit_with({.cycles = {{7}}}, Events(days)));
  CHECK(suited_to({7}, Events(days)).harmonics == 3);
  CHECK_ERROR(InvalidInput, "say nothing", suited_to({1}, Events(days)));

  Zones two = strips();
  two.zones.pop_back();
  two.covariates.clear();
  const std::vector<Warning> warnings =
      Likelihood(Model{two, Exponential{}, Gaussian{}}.within(coast()), events).warnings();
  CHECK((has_warning(warnings, "outside-zones") && has_warning(warnings, "area-mismatch")));
}
