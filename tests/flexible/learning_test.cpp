// Flexible kernels learnt from events.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "../../benchmarks/shapes.hpp"
#include "support/files.hpp"
#include "support/flexible.hpp"
#include "support/misleading.hpp"

namespace {

AnyModel flexible_in_time() { return Model{ConstantBackground{}, Flexible{}}; }
AnyModel flexible_in_both() { return Model{ConstantBackground{}, Flexible{}, SpatialFlexible{}}; }
const FitSettings on_the_square{.area = shapes::side * shapes::side};

void check_ratio(const Fitted& fitted, double expected = shapes::ratio) {
  const Fit& found = *fitted.result<Fit>();
  CHECK(found.status == FitStatus::converged);
  CHECK_THAT(found["branching_ratio"].value, within_errors(expected, 4, found["branching_ratio"].standard_error));
}

}  // namespace

TEST_CASE("a flexible kernel finds a decay and a bump, and no bump in an exponential") {
  for (const bool bump : {true, false}) {
    const shapes::Gammas truth = bump ? shapes::decay_and_bump() : shapes::exponential();
    const Fitted fitted = fit(flexible_in_time(), shapes::simulate(0.25, 40000, truth, {}, 1));
    check_ratio(fitted);
    CHECK(fitted.warnings().empty());
    const shapes::Misfit misfit(kernel_bands(fitted).at(0), truth);
    CHECK(misfit.error < 0.1);
    CHECK(misfit.covered > 0.7);
    CHECK((misfit.rise > 1) == bump);
    const Fit& found = *fitted.result<Fit>();
    CHECK((found.penalty_scales["time_roughness"] > 0.1) == bump);
    CHECK_THAT(found.aic, WithinRel(2 * found.effective_parameters.value() - 2 * found.log_likelihood, 1e-12));
    if (!bump) CHECK_THAT(found["lag_q50"].value, within_errors(std::log(2), 4, found["lag_q50"].standard_error));
  }
}

TEST_CASE("knots gather at a narrow bump, a sharp delay and a bump far beyond the rest") {
  const auto misfit_of = [](const shapes::Gammas& truth, double end) {
    const Fitted fitted = fit(flexible_in_time(), shapes::simulate(0.25, end, truth, {}, 1));
    check_ratio(fitted);
    CHECK(fitted.warnings().empty());
    const KernelBand band = kernel_bands(fitted).at(0);
    double mass = 0;
    for (std::size_t k = 1; k < band.at.size(); ++k)
      mass += (band.at[k] - band.at[k - 1]) * (band.density[k] + band.density[k - 1]) / 2;
    CHECK_THAT(mass, WithinAbs(1, 0.01));
    return shapes::Misfit(band, truth);
  };
  CHECK(misfit_of(shapes::narrow_bump(), 40000).error < 0.1);
  CHECK(misfit_of(shapes::sharp_delay(), 10000).covered > 0.5);
  CHECK(misfit_of(shapes::far_bump(), 10000).covered > 0.5);
}

TEST_CASE("a peak that a flexible kernel misses is warned of, with its lag") {
  const Fitted smooth = fit(flexible_in_time(), temporal_events(300));
  const Fitted assessed =
      assess(Fitted(smooth.model(), smooth.parameters(), shapes::simulate(0.25, 10000, {{40000, 20.5}}, {}, 2)));
  CHECK_THAT(message_of(assessed.warnings(), "missed-peak"), has("near 20."));
}

TEST_CASE("data that is spread over its precision gives the kernel of the spread data") {
  const Events spread = resample(cut_down(shapes::simulate(1, 2000, shapes::exponential(), {}, 8), 1), {1, 0});
  const Fit stated = *fit(flexible_in_time(), spread).result<Fit>();
  const Fit plain = *fit(flexible_in_time(), Events(copy_of(spread.time()))).result<Fit>();
  for (const char* name : {"lag_q10", "lag_q50"})
    CHECK_THAT(stated[name].value, within_errors(plain[name].value, 2, plain[name].standard_error));
  const Events brief = cut_down(shapes::simulate(0.1, 20000, {{1, 0.4}}, {}, 9), 1);
  CHECK_THAT(message_of(fit(flexible_in_time(), brief).warnings(), "below-precision"), has("no narrower shape"));
}

TEST_CASE("a flexible kernel finds a ring, beside a formula or not, whatever places repeat") {
  const Events events = shapes::simulate(10, 200, shapes::exponential(), shapes::ring(), 2);
  // A sixth more, each a little after an event and at its very place.
  std::array columns{copy_of(events.time()), copy_of(events.x()), copy_of(events.y())};
  for (std::size_t i = 0; i < events.size(); i += 6) {
    for (std::size_t k = 0; k < 3; ++k) columns[k].push_back(columns[k][i] + (k == 0 ? 0.01 : 0));
  }
  const Events repeating(columns[0], columns[1], columns[2]);
  for (const AnyModel& model :
       {flexible_in_both(), AnyModel(Model{ConstantBackground{}, Exponential{}, SpatialFlexible{}})}) {
    INFO(model.name());
    check_ratio(fit(model, events, on_the_square));
    const Fitted fitted = fit(model, repeating, on_the_square);
    CHECK(shapes::Misfit(kernel_bands(fitted).at(1), shapes::ring()).error < 0.15);
    CHECK_THAT(message_of(fitted.warnings(), "repeated-places"), has("without the pairs at one place"));
  }
}

TEST_CASE("whole steps of time make neither a spike nor a dip") {
  const shapes::Gammas truth{{1, 4}};
  const Fitted fitted = fit(flexible_in_time(), cut_down(shapes::simulate(0.1, 100000, truth, {}, 3), 1));
  const KernelBand band = kernel_bands(fitted).at(0);
  CHECK(band.at[0] > 0.5);
  CHECK(shapes::Misfit(band, truth).rise <= 1);
  CHECK(has_warning(fitted.warnings(), "coarse-times"));
  const Estimate& median = (*fitted.result<Fit>())["lag_q50"];
  CHECK_THAT(median.value, within_errors(0.5 + 4 * std::log(2), 4, median.standard_error));
}

TEST_CASE("a flexible range leaves an event few pairs, beside a heavy tail and on whole steps too") {
  const auto range_of = [](const ModelChoice& choice, const Events& events) {
    detail::Recipe recipe = recipe_of(make_model(choice), true);
    recipe.flexible->find_range(recipe, events, {});
    return recipe.setting.knots;
  };
  const auto pairs_within = [](const Events& events, double lag, double distance) {
    const std::size_t i = events.size() - 1;
    double count = 0;
    for (std::size_t j = 0; j < i; ++j) {
      const double apart = std::hypot(events.x()[i] - events.x()[j], events.y()[i] - events.y()[j]);
      count += events.time()[i] - events.time()[j] <= lag && apart <= distance ? 1 : 0;
    }
    return count;
  };
  const Events crowd = shapes::simulate(300, 30, shapes::exponential(), {{4, 1}}, 6);
  const auto pairs_beside = [&](const char* spatial) {
    return pairs_within(crowd, range_of({.temporal = "flexible", .spatial = spatial}, crowd).lags.back(), infinite);
  };
  CHECK((pairs_beside("power-law") < 2500 && pairs_beside("gaussian") > 2500));
  const Events stepped = cut_down(shapes::simulate(300, 40, shapes::exponential(), {{4, 20}}, 7), 1);
  const detail::Knots knots = range_of({.temporal = "flexible", .spatial = "flexible"}, stepped);
  CHECK((knots.lags.back() >= 26 && pairs_within(stepped, knots.lags.back(), knots.distances.back()) < 4000));
}

TEST_CASE("a flexible kernel does not depend on the units, and finds nothing in Poisson events") {
  const Events events = temporal_events(500);
  const Fit plain = *fit(flexible_in_time(), events).result<Fit>();
  const Events finer(detail::plus(std::vector<double>(events.size()), 86400, events.time()));
  CHECK_THAT(fit(flexible_in_time(), finer).result<Fit>()->derived["lag_q50"],
             WithinRel(86400 * plain.derived["lag_q50"], 1e-4));
  for (std::uint64_t seed = 0; seed < 5; ++seed)
    CHECK(has_warning(fit(flexible_in_time(), poisson_events(1000, seed)).warnings(), "no-excitation"));
}

TEST_CASE("distance may depend on lag, and simulation keeps that") {
  const Events events = shapes::simulate(10, 300, shapes::exponential(), {{4, 1}}, 4, true);
  const AnyModel by_lag = Model{ConstantBackground{}, Flexible{}, SpatialFlexibleByLag{}};
  const Fitted fitted = fit(by_lag, events, on_the_square);
  check_ratio(fitted);
  const Fit& found = *fitted.result<Fit>();
  CHECK(found.derived["distance_q50_late"] > 2 * found.derived["distance_q50_early"]);
  CHECK(found.aic < fit(flexible_in_both(), events, on_the_square).result<Fit>()->aic - 100);
  const Simulation path = simulate(fitted, {.end = 900, .region = Rectangle{0, 100, 0, 100}});
  std::array<Average, 2> distances;
  for (std::size_t i = 0; i < path.events.size(); ++i) {
    if (path.parent[i] < 0) continue;
    const auto apart = [&](std::span<const double> column) {
      return column[i] - column[static_cast<std::size_t>(path.parent[i])];
    };
    distances[apart(path.events.time()) > 1 ? 1 : 0].add(std::hypot(apart(path.events.x()), apart(path.events.y())));
  }
  CHECK(distances[1].mean() > 1.5 * distances[0].mean());
}

TEST_CASE("a flexible kernel is learnt with a map, in a boundary and a cycle, and with marks") {
  const ModelChoice plain{
      .spatial = "gaussian", .marks = {true, false, 0}, .cycles = {{50, 1}}, .boundary = Boundary(ten_by_ten)};
  const Parameters truth = spatial_truth().with(
      {{"branching_ratio", 0.3}, {"mark_productivity", 0.8}, {"cycle_sine_1", 0.5}, {"cycle_cosine_1", 0}});
  const Events events =
      simulate(make_model(plain), truth, {.end = 800, .marks = [](Random& random) { return random.uniform(); }}).events;
  ModelChoice choice = plain;
  choice.background = "map";
  choice.temporal = choice.spatial = "flexible";
  const Fitted fitted = fit(make_model(choice), events);
  check_ratio(fitted, 0.3);
  for (const char* name : {"mark_productivity", "cycle_sine_1"})
    CHECK_THAT(fitted.parameters()[name], within_errors(truth[name], 4, (*fitted.result<Fit>())[name].standard_error));
}

TEST_CASE("a flexible kernel's posterior holds the truth, and goes to forecasts and reports") {
  const Likelihood likelihood(flexible_in_time(), shapes::simulate(0.25, 3000, shapes::decay_and_bump(), {}, 5));
  CHECK(suited_proposal(likelihood) == Proposal::no_u_turn);
  const Draws draws = no_u_turn(likelihood, {.chains = 2, .draws = 150, .warmup = 150});
  const Summary summary = summarize(draws);
  CHECK_THAT(summary["branching_ratio"].mean, within_errors(shapes::ratio, 4, summary["branching_ratio"].sd));
  CHECK_THAT(to_table(summary), has("worst of 31 slopes") && has("lag_q90") && !has("time_slope"));
  const Fitted fitted(likelihood, draws);
  CHECK(shapes::Misfit(kernel_bands(fitted).at(0), shapes::decay_and_bump()).covered > 0.7);
  const Folder folder;
  write_report(folder / "report.html", fitted,
               {{.horizon = 10, .paths = 20}, 1, {fit(temporal_model, likelihood.events())}});
  CHECK_THAT(contents_of(folder / "report.html"),
             has("with its 95% band") && has(">exponential<") && has("Forecast") && !has("nan"));
  CHECK_ERROR(InvalidInput, "other knots", fit(flexible_in_time(), temporal_events(200)).with(draws));
  CHECK_ERROR(InvalidInput, "resample once", resampled_metropolis(likelihood, {{0.1, 0}}));
}

TEST_CASE("the band of a formula is that of its scale") {
  const Fitted fitted = fit(temporal_model, temporal_events(1000));
  const KernelBand band = kernel_bands(fitted).at(0);
  const Estimate& scale = (*fitted.result<Fit>())["time_scale"];
  for (const std::size_t k : {0U, 300U, 399U}) {
    const double x = band.at[k] / scale.value;
    CHECK_THAT(band.density[k], WithinRel(std::exp(-x) / scale.value, 1e-12));
    CHECK_THAT(std::log(band.density[k] / band.lower[k]),
               WithinRel(1.959964 * std::abs(x - 1) * scale.standard_error / scale.value, 1e-4));
  }
}

TEST_CASE("a kernel that the events do not determine has a band without bounds") {
  const Fitted fitted = fit(temporal_model, temporal_events(300), {.fixed = {{"branching_ratio", 1e-12}}});
  REQUIRE((*fitted.result<Fit>())["time_scale"].condition == Condition::flat);
  const KernelBand band = kernel_bands(fitted).at(0);
  CHECK((detail::ranges::max(band.lower) == 0 && detail::ranges::min(band.upper) == infinite));
}

TEST_CASE("a saved flexible model is charged for the parameters that its fit was") {
  const Events events = temporal_events(1000);
  const Fitted fitted = fit(flexible_in_time(), events);
  const Folder folder;
  save(folder / "model", fitted);
  const Fitted assessed = assess(load_fitted(folder / "model").on(events));
  CHECK_THAT(assessed.result<Fit>()->aic, WithinAbs(fitted.result<Fit>()->aic, 0.5));
  write_report(folder / "report.html", assessed);
  CHECK_THAT(contents_of(folder / "report.html"), has("kernel, at given values") && !has("95% band"));
}

TEST_CASE("a model of format 5 opens, with its knots") {
  const Folder folder;
  const Fitted loaded = load_fitted(fixture("flexible-5.txt"));
  save(folder / "again", loaded);
  const std::string text = contents_of(fixture("flexible-5.txt"));
  CHECK(contents_of(folder / "again") == text);
  CHECK(kernel_bands(loaded).size() == 2);
  const auto changed = [&](const std::string& from, const std::string& to) {
    return load_fitted(folder.write("bad", std::string(text).replace(text.find(from), from.size(), to)));
  };
  CHECK_ERROR(InvalidInput, "lag_knots must rise", changed("lag_knots 0", "lag_knots 99"));
  CHECK_ERROR(InvalidInput, "needs 27 knots in time", changed("lag_knots 0", "lag_knots"));
  CHECK_ERROR(InvalidInput, "3 anchors", changed("lag_anchors", "other"));
}

TEST_CASE("what a flexible kernel cannot do is refused or warned of, with the cause") {
  const Events events = temporal_events(300);
  CHECK_ERROR(InvalidInput, "only one term", make_model({.temporal = "exponentials:2", .spatial = "flexible"}));
  CHECK_ERROR(InvalidInput, "needs a flexible temporal", make_model({.spatial = "flexible-by-lag"}));
  CHECK_ERROR(InvalidInput, "mark_spread", make_model({"constant", "flexible", "gaussian", {false, true}}));
  CHECK_ERROR(InvalidInput, "with types", make_multivariate_model("flexible+exponential"));
  CHECK_ERROR(InvalidInput, "EM takes no", expectation_maximization(Likelihood(flexible_in_time(), events)));
  CHECK_ERROR(InvalidInput, "time_slope_1 means nothing",
              fit(flexible_in_time(), events, {.fixed = {{"time_slope_1", 0}}}));
  CHECK_ERROR(InvalidInput, "has no knots",
              simulate(flexible_in_time(), some_values(flexible_in_time().parameters()), {.end = 1}));
  CHECK_ERROR(InvalidInput, "two different times", fit(flexible_in_time(), Events({1.0, 1.0}), {.window = {0, 2}}));
  CHECK_ERROR(InvalidInput, "too coarse", fit(flexible_in_time(), cut_down(events, 15)));
  CHECK(has_warning(fit(flexible_in_time(), events, {.basis_bytes = 1}).warnings(), "sums-not-kept"));
  CHECK(has_warning(fit(flexible_in_time(), resample(cut_down(events, 0.5), {0.5, 0})).warnings(), "below-precision"));
}
