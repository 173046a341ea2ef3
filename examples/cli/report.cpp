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

/// The usual formulas in place of each flexible kernel, on the same background. Those that find no maximum are left
/// out.
std::vector<hawkes::Fitted> fit_formulas(const Input& input, const hawkes::Fitted& flexible) {
  const hawkes::ModelChoice own = hawkes::choice_of(flexible.description());
  const bool in_time = own.temporal.find(hawkes::Flexible::name) != std::string::npos;
  const bool in_space = own.spatial.find(hawkes::SpatialFlexible::name) != std::string::npos;
  const std::string plain = own.spatial == "none" ? "none" : "gaussian";
  std::vector<std::array<std::string, 2>> kernels{{"exponential", plain}};
  if (in_time) kernels.insert(kernels.end(), {{"power-law", plain}, {"weibull", plain}});
  if (in_space) kernels.push_back({"exponential", "power-law"});
  std::vector<hawkes::Fitted> fits;
  for (const auto& [temporal, spatial] : kernels) {
    hawkes::ModelChoice choice = input.choice;
    choice.temporal = temporal;
    choice.spatial = spatial;
    choice.learnt = nullptr;
    const hawkes::AnyModel model = hawkes::make_model(choice);
    hawkes::FitSettings settings = settings_for(input, input.options.window);
    for (const hawkes::Parameter& parameter : model.parameters()) {
      if (input.fixed.contains(parameter.name)) settings.fixed.set(parameter.name, input.fixed[parameter.name]);
    }
    settings.intervals = hawkes::Intervals::wald;
    settings.progress = progress_bar();
    add_part("fit of " + model.name(), [&] {
      if (const hawkes::Fitted found = hawkes::fit(model, input.data.events, settings, input.backend);
          found.converged())
        fits.push_back(found);
    });
  }
  return fits;
}

bool in_degrees(const hawkes::CsvResult& data) { return in_lower_case(data.y).starts_with("lat") && !data.projection; }

}  // namespace

void label_report(const Arguments& a, const hawkes::CsvResult& data, const std::string& description,
                  hawkes::Report& report) {
  if (a.file != "-") report.title = std::filesystem::path(a.file).filename().string();
  report.description = description.substr(0, description.find('\n')) + ". Read " + data.description + ".";
  if (data.projection) return;
  const std::string unit = in_degrees(data) ? " (degrees)" : "";
  report.x_name = data.events.has_places() ? data.x + unit : data.time;
  report.y_name = data.y + unit;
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
      const hawkes::Draws draws =
          input.typed() ? sample_posterior(input, input.typed_likelihood(hawkes::multivariate_model(fitted)))
                        : sample_posterior(input, hawkes::Likelihood(fitted.model(), input.data.events, input.backend,
                                                                     input.options));
      if (draws.size() > 0) fitted = fitted.with(draws);
    });
  }
  hawkes::ReportOptions options{forecast_options(input), a.seed};
  if (in_degrees(input.data)) options.length_unit = std::string("degrees");
  if (!fitted.model().has_types() && fitted.model().name().find(hawkes::Flexible::name) != std::string::npos)
    options.beside = fit_formulas(input, fitted);
  hawkes::Report report = hawkes::make_report(fitted, options, input.backend);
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
