#include <cstddef>
#include <filesystem>
#include <string>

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
