// The operation `report`.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/report/report.hpp"
#include "hawkes/spec/detail/operations/backtest.hpp"
#include "hawkes/spec/detail/operations/forecast.hpp"
#include "hawkes/spec/detail/outputs.hpp"

namespace hawkes::detail::spec {

/// A part that cannot be made becomes a warning, so that the rest of the report is not lost.
inline void add_part(Context& context, const std::string& name, const Function<void()>& make) {
  try {
    if (!context.cancelled()) make();
  } catch (const Error& error) {
    context.add_warning(Warning{"report-part-missing", concat({"the report has no ", name, ": ", error.what()})});
  }
}

/// Fits the usual parametric kernels in place of each flexible one, on the same background. Fits that reach no maximum
/// are left out.
inline std::vector<Fitted> fit_formulas(const Inputs& inputs, const Fitted& flexible) {
  const ModelChoice own = choice_of(flexible.description());
  const std::string plain = own.spatial == "none" ? "none" : "gaussian";
  std::vector<std::array<std::string, 2>> kernels{{"exponential", plain}};
  if (own.temporal.find(Flexible::name) != std::string::npos)
    kernels.insert(kernels.end(), {{"power-law", plain}, {"weibull", plain}});
  if (own.spatial.find(SpatialFlexible::name) != std::string::npos) kernels.push_back({"exponential", "power-law"});
  std::vector<Fitted> fits;
  for (const auto& [temporal, spatial] : kernels) {
    ModelChoice choice = inputs.choice;
    choice.temporal = temporal;
    choice.spatial = spatial;
    choice.learnt = nullptr;
    const AnyModel model = make_model(choice);
    FitSettings settings = settings_for(inputs, inputs.options.window);
    for (const Parameter& parameter : model.parameters()) {
      if (inputs.fixed.contains(parameter.name)) settings.fixed.set(parameter.name, inputs.fixed[parameter.name]);
    }
    settings.intervals = Intervals::wald;
    settings.progress = inputs.context.progress();
    add_part(inputs.context, "fit of " + model.name(), [&] {
      if (const Fitted found = fit(model, inputs.data.events, settings, inputs.backend); found.converged())
        fits.push_back(found);
    });
  }
  return fits;
}

inline bool in_degrees(const CsvResult& data) { return in_lower_case(data.y).starts_with("lat") && !data.projection; }

/// Gives a report its title, its description, the names of its axes and every warning so far, and writes it.
inline void finish_report(const Context& context, const CsvResult& data, const std::string& description, Report report,
                          const std::string& path) {
  const std::string& file = context.arguments.file;
  if (!file.empty() && file != "-") report.title = std::filesystem::path(file).filename().string();
  report.description = concat({description, ". Read ", data.description, "."});
  if (!data.projection) {
    const char* const unit = in_degrees(data) ? " (degrees)" : "";
    report.x_name = data.events.has_places() ? data.x + unit : data.time;
    report.y_name = data.y + unit;
  }
  report.warnings = context.result.warnings;
  write_report(path, report);
}

inline void run_report(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  Context& context = inputs.context;
  const Stopwatch watch;
  const Window& window = inputs.options.window;
  Fitted& fitted = context.result.fitted.emplace(
      inputs.task.fits ? fit_as_asked(inputs, inputs.model(), window)
                       : assess(given_values(inputs, inputs.data.events, window), inputs.backend));
  context.add_warnings(fitted.warnings());
  if (inputs.draws) fitted = fitted.with(*inputs.draws);
  if (inputs.task.samples) {
    add_part(context, "posterior", [&] {
      const Draws draws = inputs.task.typed
                              ? sample_posterior(inputs, inputs.typed_likelihood(multivariate_model(fitted)))
                              : sample_posterior(inputs, inputs.likelihood(fitted.model()));
      if (draws.size() > 0) fitted = fitted.with(draws);
    });
  }
  ReportOptions options{forecast_options(inputs), a.seed};
  if (in_degrees(inputs.data)) options.length_unit = concat({"degrees"});
  if (!fitted.model().has_types() && fitted.model().name().find(Flexible::name) != std::string::npos)
    options.beside = fit_formulas(inputs, fitted);
  Report report = make_report(fitted, options, inputs.backend);
  context.add_warnings(report.warnings);
  if (a.backtest)
    add_part(context, "backtest", [&] {
      report.backtest = compare_models(inputs, a.horizon.value_or((fitted.end() - fitted.start()) / 10));
    });
  Record& record = context.result.record = scope_record(inputs, fitted);
  if (!context.options.text_only) record.update(record_of(fitted));
  record["seconds"] = watch.seconds();
  add_skipped_checks(context, fitted);
  finish_report(context, inputs.data, heading(inputs, fitted), std::move(report), a.out);
  context.result.text = concat({"wrote ", a.out, "\n"});
}

}  // namespace hawkes::detail::spec
