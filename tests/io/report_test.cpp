#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include <hawkes/report/detail/time_ticks.hpp>

#include "support/files.hpp"
#include "support/types.hpp"

TEST_CASE("a report has every section, shows names as text and loads nothing") {
  const std::string hostile = "<script>alert('x')</script>";
  const Events events = spatial_events(200);
  const Likelihood likelihood(spatial_model, events);
  Labels types{{hostile, "b"}, {}};
  for (std::size_t i = 0; i < events.size(); ++i) types.codes.push_back(i % 2);
  const Report report{
      .title = hostile,
      .description = hostile,
      .events = events,
      .x_name = hostile,
      .y_name = hostile,
      .fit = maximum_likelihood(likelihood),
      .multivariate_fit = maximum_likelihood(MultivariateLikelihood(exponential_types(), events.with_types(types))),
      .network = sample_network(events.with_types(types), {.max_lag = 1, .draws = 10}),
      .draws = adaptive_metropolis(likelihood, {.draws = 30}),
      .kernels = kernel_curves(spatial_model, spatial_truth()),
      .rates = likelihood.rates(spatial_truth()),
      .residuals = residuals(spatial_model, spatial_truth(), events),
      .spatial_residuals = spatial_residuals(spatial_model, spatial_truth(), events, Grid(ten_by_ten, 3, 3)),
      .forecast = forecast(spatial_model, spatial_truth(), events, {.horizon = 10, .periods = 5}),
      .backtest = backtest({{hostile, spatial_model}}, events, {.horizon = 30, .paths = 20}),
      .warnings = {{"test", hostile}}};
  const Folder folder;
  write_report(folder / "report.html", report);
  const std::string page = contents_of(folder / "report.html");
  for (const std::string section : {"Warnings", "Estimates", "Who excites whom", "Posterior", "Fitted kernels",
                                    "Events", "Residuals", "Forecast", "Backtest"})
    CHECK(page.find("<h2>" + section + "</h2>") != std::string::npos);
  for (const std::string absent : {"<script", "src=", "href=", "nan", "inf"})
    CHECK(page.find(absent) == std::string::npos);
  CHECK(page.find("&#60;script&#62;") != std::string::npos);
}

TEST_CASE("a report on a million events stays under 5 MB") {
  Report report{.events = spatial_events(500000)};
  report.rates = Likelihood(spatial_model, report.events, {.area = 100}).rates(spatial_truth());
  const Folder folder;
  write_report(folder / "report.html", report);
  CHECK(std::filesystem::file_size(folder / "report.html") < 5000000);
}

TEST_CASE("a report opens with what was found, and shows the background, in the user's units") {
  const TimeAxis axis{TimeUnit::days, 1614556800};  // a Monday
  Cycle week = Cycle::week(axis);
  week.harmonics = 1;
  const AnyModel model = make_model({.background = "grid",
                                     .spatial = "gaussian",
                                     .grid = Grid(ten_by_ten, 2, 1),
                                     .cycles = {week},
                                     .trend = Trend{2}});
  Parameters values;
  for (const Parameter& parameter : model.parameters())
    values.set(parameter.name, parameter.unit == Unit::rate ? 1 + 2 * static_cast<double>(values.size()) : 0);
  values = values.with({{"week_sine_1", 0.5}, {"branching_ratio", 0.5}, {"time_scale", 0.4}, {"space_scale", 0.2}});
  const Events events = simulate(model, values, {.end = 350}).events.with_frame({axis, Projection{-116.7, 33.5}});
  const Report report =
      make_report(Fitted(model, values, events, {.window = {0, 350}}), {.forecast = {.horizon = 10, .paths = 20}});
  REQUIRE(report.findings.size() == 3);
  CHECK_THAT(report.findings[0], has("about 4") || has("about 5"));
  CHECK_THAT(report.findings[1], has("6.6 hours") || has("6.7 hours"));  // 0.4 log 2 days is 6.65
  CHECK_THAT(report.findings[2], has("235 m") && has("429 m"));
  REQUIRE((report.background.size() == 2 && report.background_map));
  CHECK_THAT(report.background[0].y.at(60), WithinRel(std::exp(0.5), 1e-9));
  const std::vector<double>& rates = report.background_map->rates;
  const Grid& grid = report.background_map->grid;
  CHECK_THAT(rates.at(grid.cell_of(7, 5)) / rates.at(grid.cell_of(2, 5)), WithinRel(3, 1e-9));
  const Folder folder;
  write_report(folder / "report.html", report);
  CHECK_THAT(contents_of(folder / "report.html"), has("km east of 116.70°W") && has("lag (days)") && has(">Wed<") &&
                                                      has(">Jul 2021<") && has("checks were not all run") &&
                                                      has("<h2>Background</h2>"));
}

TEST_CASE("a heavy tail is drawn over the range of the data") {
  const AnyModel model = make_model({.temporal = "power-law", .spatial = "power-law"});
  const Parameters values = spatial_truth().with({{"time_shape", 1e-3}, {"space_shape", 1e-3}});
  const Report report =
      make_report(Fitted(model, values, spatial_events(100)), {.forecast = {.horizon = 1, .paths = 2}});
  REQUIRE(report.kernels.size() == 2);
  CHECK((report.kernels[0].x.front() < 0.1 && report.kernels[0].x.back() > 90 && report.kernels[0].x.back() <= 100));
  CHECK((report.kernels[1].x.back() > 10 && report.kernels[1].x.back() < 17));
  CHECK_THAT(report.findings.at(1), has("beyond the length of the data"));
}

TEST_CASE("ticks fall on round dates, over any span") {
  Random random(1);
  for (int turn = 0; turn < 400; ++turn) {
    const TimeAxis axis{TimeUnit::hours, static_cast<std::int64_t>(random.uniform(-2e9, 2e9)), 0.25};
    const double span = std::pow(10, random.uniform(-3, 6));
    const detail::TimeTicks along(axis, 0, span, 8);
    INFO(axis.format(0) << " and " << span << " hours");
    CHECK((along.ticks.size() >= 2 && along.ticks.size() <= 16));
    for (const auto& [time, label] : along.ticks) {
      const std::string date = axis.format(time);
      CHECK((time >= 0 && time <= span));
      CHECK((span < 24 * 150 || date.ends_with("-01")));
      CHECK((span < 100 || date.size() == 10));
      CHECK((span < 0.2 || date.size() == 10 || date.ends_with(":00")));
    }
  }
}

TEST_CASE("the opening's lags are those of the children in the data, under a heavy tail too") {
  const AnyModel model = make_model({.temporal = "power-law"});
  const Parameters values = temporal_truth().with({{"background_rate", 40}, {"time_shape", 0.15}});
  const Simulation path = simulate(model, values, {.end = 400});
  std::vector<double> lags;
  for (std::size_t i = 0; i < path.parent.size(); ++i) {
    if (path.parent[i] >= 0)
      lags.push_back(path.events.time()[i] - path.events.time()[static_cast<std::size_t>(path.parent[i])]);
  }
  const Report report =
      make_report(assess(Fitted(model, values, path.events)), {.forecast = {.horizon = 1, .paths = 2}});
  const std::string& soon = report.findings.at(1);
  CHECK_THAT(std::stod(soon.substr(soon.rfind("within ") + 7)),
             WithinRel(detail::quantile(detail::sorted(lags), 0.9), 0.15));
  CHECK_THAT(report.findings[0], has("0.5 others directly."));
}
