// hawkes report
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

/// A part that cannot be made becomes a warning, so that the rest of the report is not lost.
void add_part(const std::string& name, const std::function<void()>& make) {
  try {
    if (!interrupted()) make();
  } catch (const hawkes::Error& error) {
    warn({{"report-part-missing", "the report has no " + name + ": " + error.what()}});
  }
}

}  // namespace

void label_report(const Arguments& a, const hawkes::CsvResult& data, const std::string& description,
                  hawkes::Report& report) {
  if (a.file != "-") report.title = std::filesystem::path(a.file).filename().string();
  report.description = description.substr(0, description.find('\n')) + ". Read " + data.description + ".";
  report.x_name = data.events.has_places() ? data.x : data.time;
  report.y_name = data.y;
}

int run_report(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const Run run = input.run();
  const hawkes::Window& window = input.options.window;
  hawkes::Fitted fitted = run.fits ? fit_as_asked(input, input.model(), window)
                                   : hawkes::assess(given_values(input, input.data.events, window), input.backend);
  warn(fitted.warnings());
  if (input.draws) fitted = fitted.with(*input.draws);
  if (run.samples) {
    add_part("posterior", [&] {
      const hawkes::Likelihood likelihood(fitted.model(), input.data.events, input.backend, input.options);
      if (const hawkes::Draws draws = sample_posterior(input, likelihood); draws.size() > 0)
        fitted = fitted.with(draws);
    });
  }
  hawkes::Report report = hawkes::make_report(fitted, {forecast_options(input), a.seed}, input.backend);
  warn(report.warnings);
  if (a.with_backtest)
    add_part("backtest", [&] {
      report.backtest = compare_models(input, a.horizon.value_or((fitted.end() - fitted.start()) / 10));
    });
  label_report(a, input.data, input.heading(fitted), report);
  report.warnings = warnings_so_far();

  Json json = input.describe(fitted);
  add_result(json, fitted);
  json["seconds"] = watch.seconds();
  hawkes::write_report(a.out, report);
  return print(a, json, "wrote " + a.out + "\n");
}

}  // namespace cli
