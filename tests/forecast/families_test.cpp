// Every family through every operation.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/factors.hpp"
#include "support/files.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

struct FamilyRow {
  std::string name;
  AnyModel model;
  Events events;  ///< On [0, 300].
  bool built_in = true;
};

std::vector<FamilyRow> family_table() {
  const Events placed = spatial_events(300);
  const Events typed = simulate(exponential_types(), three_types(), {.end = 300}).events;
  const Events ashore = simulate(spatial_model.within(coast()), spatial_truth(), {.end = 300}).events;
  Random random(1);
  std::vector<double> marks;
  for (std::size_t i = 0; i < placed.size(); ++i) marks.push_back(2 + random.exponential() / 2);
  return {{"linear", temporal_model, temporal_events(300)},
          {"linear with places and marks", make_model({"constant", "weibull", "gaussian", {true, true}, {}}),
           placed.with_marks(marks)},
          {"linear with two terms on a grid",
           make_model({"grid", "exponentials:2", "gaussian", {}, Grid({-2, 12, -2, 12}, 2, 2)}), placed},
          {"linear with a user's factor", Model{ConstantBackground{} * Weekly{}, Exponential{}}, temporal_events(300),
           false},
          {"linear with a map, a cycle and a boundary",
           make_model({.background = "map", .spatial = "gaussian", .cycles = {{7, 1}}, .boundary = coast()}), ashore},
          {"linear with zones, periods and covariates",
           make_model({.spatial = "gaussian",
                       .periods = months(),
                       .zones = strips(),
                       .boundary = coast(),
                       .productivity = patient_terms()}),
           with_patients(ashore)},
          {"many types", exponential_types(), typed},
          {"network", NetworkFamily{{.max_lag = 3, .draws = 40}}, typed},
          {"nonlinear", make_nonlinear_model("softplus:0.2"), typed},
          {"neural", NeuralFamily{{.hidden = 6, .epochs = 25, .batch = 1}}, typed}};
}

/// Under the true model the gaps are unit exponentials, so the p-values of many paths are uniform.
void check_uniform_residuals(const Fitted& fitted, bool by_thinning) {
  Average p_values;
  Average gaps;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const SimulateOptions options{.start = 0, .end = 200, .seed = seed};
    const Events path = (by_thinning ? simulate_by_thinning(fitted, options) : simulate(fitted, options)).events;
    const Residuals found = residuals(fitted.on(path, {0, 200}));
    p_values.add(found.p_value);
    for (const double gap : found.gaps) gaps.add(gap);
  }
  CHECK_THAT(p_values.mean(), within_errors(0.5, 3.5, std::sqrt(1.0 / 12 / 30)));
  CHECK(gaps.distance(1) < 4);
}

}  // namespace

TEST_CASE("every family goes through every operation, with uniform residuals on its own simulations") {
  const Folder folder;
  for (const FamilyRow& row : family_table()) {
    INFO(row.name);
    const Fitted fitted = fit(row.model, row.events, {.window = {0, 240}});
    CHECK((fitted.end() == 240 && fitted.left_out() > 0));
    check_uniform_residuals(fitted, false);
    // A network's impulses have no tail bound.
    if (row.name != "network") check_uniform_residuals(fitted, true);

    const Forecast ahead = forecast(fitted, {.horizon = 10, .periods = 2, .paths = 400});
    Average counts;
    for (std::uint64_t seed = 1001; seed <= 1400; ++seed)
      counts.add(static_cast<double>(simulate(fitted, {.end = 250, .seed = seed}).events.size()));
    CHECK(ahead.origin == 240);
    CHECK_THAT(ahead.total.mean(), within_errors(counts.mean(), 4, std::hypot(counts.error(), ahead.total.sd() / 20)));
    CHECK(ahead.types.size() == (row.model.has_types() ? 3 : 0));
    CHECK(forecast(fitted, {.horizon = 10, .periods = 2, .paths = 400}, Serial{}).total.mean() == ahead.total.mean());

    const Score later = score(fitted, row.events, {.window = {0, 300}});
    CHECK(later.events == fitted.left_out());
    CHECK_THAT(later.time_score + later.space_score, WithinRel(later.per_event(), 1e-12));
    CHECK((later.space_score != 0) == row.model.is_spatial());
    CHECK((later.type_score < 0) == row.model.has_types());
    CHECK(score(fitted, row.events, {.window = {0, 300}}, Serial{}).log_likelihood == later.log_likelihood);

    const Backtest test =
        backtest({{row.name, row.model}}, row.events,
                 {.first_origin = 240, .horizon = 30, .paths = 20, .likelihood = {.window = {0, 300}}});
    REQUIRE(test.origins_scored == 2);
    CHECK_THAT(test.models[0].log_score, WithinAbs(later.per_event(), 0.05));
    CHECK(test.models[0].log_score > test.models[1].log_score);

    const Report report = make_report(fitted, {.forecast = {.horizon = 10, .paths = 20}});
    CHECK(!has_warning(report.warnings, "report-part-missing"));
    write_report(folder / "report.html", report);
    CHECK_THAT(contents_of(folder / "report.html"), has("Forecast") && has("Kolmogorov") && !has("nan"));

    save(folder / "model", fitted);
    const Fitted loaded = row.built_in ? load_fitted(folder / "model") : load_fitted(folder / "model", row.model);
    CHECK(score(loaded, row.events, {.window = {0, 300}}).log_likelihood == later.log_likelihood);
    CHECK(residuals(loaded.on(row.events, {0, 240})).gaps == residuals(fitted).gaps);
    CHECK_ERROR(InvalidInput, "no events", forecast(loaded, {.horizon = 1}));
  }
}

TEST_CASE("one backtest ranks the families, and refuses those that predict different things") {
  const AnyModel inhibited = make_nonlinear_model("softplus:0.2");
  const Fitted truth(inhibited, {{"background_rate_0", 2}, {"weight_0_0", -0.8}, {"time_scale", 0.4}});
  const Events events = simulate(truth, {.end = 1000}).events;
  const BacktestOptions options{.first_origin = 600, .horizon = 190, .paths = 20};
  const Backtest result = backtest({{"linear", temporal_model},
                                    {"neural", NeuralFamily{{.hidden = 6, .epochs = 30, .batch = 1}}},
                                    {"nonlinear", inhibited}},
                                   events, options);
  INFO(result);
  CHECK(result.models[1].log_score > result.models[0].log_score);
  CHECK(result.models[2].log_score > result.models[0].log_score);
  CHECK_ERROR(InvalidInput, "spatial and temporal",
              backtest({{"a", spatial_model}, {"b", inhibited}}, spatial_events(900), options));
}

TEST_CASE("a model with inhibition warns that its scores on whole days mean nothing") {
  std::vector<double> days = copy_of(temporal_events(100).time());
  for (double& day : days) day = std::floor(day);
  for (const AnyModel& model :
       {AnyModel(make_nonlinear_model("softplus")), AnyModel(NeuralFamily{{.hidden = 2, .epochs = 1}})}) {
    const FitSettings brief{.intervals = Intervals::wald, .max_iterations = 3};
    CHECK(has_warning(fit(model, Events(days), brief).warnings(), "inhibition-on-steps"));
    CHECK(!has_warning(fit(model, resample(Events(days), {1, 0}), brief).warnings(), "inhibition-on-steps"));
  }
}

TEST_CASE("a window that was watched and empty gives a forecast") {
  const Fitted quiet(temporal_model, temporal_truth().with({{"branching_ratio", 0}}), {}, {.window = {0, 10}});
  CHECK_THAT(forecast(quiet, {.horizon = 10}).total.mean(), within_errors(10, 4, 0.1));
}

TEST_CASE("residuals reject a model of the wrong family") {
  const Fitted truth(make_nonlinear_model("rectifier"),
                     {{"background_rate_0", 2}, {"weight_0_0", -1.5}, {"time_scale", 0.4}});
  CHECK(residuals(fit(temporal_model, simulate(truth, {.end = 1000}).events)).p_value < 1e-6);
}
