// The definitions behind report/report.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/estimation/doubts.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/report/detail/background_parts.hpp"
#include "hawkes/report/detail/page.hpp"
#include "hawkes/report/report.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {

namespace detail {

/// Over the bulk of its mass, but no further than the data reach, if there are any.
inline KernelCurve curve_of(const Distribution& kernel, const DataRange* data) {
  const auto length = [&](double level) {
    return std::clamp(kernel.planar ? std::sqrt(kernel.quantile(level)) : kernel.quantile(level), 1e-100, 1e100);
  };
  const double reach = data == nullptr ? 0 : kernel.planar ? data->diameter : data->span;
  const double limit = reach > 0 ? reach : 1e6 * length(0.05);
  const double high = std::min(length(0.9999), limit);
  // A tail that outruns the data says little of where the kernel bends.
  const double finest = kernel.planar || !(reach > 0) ? 1e-6 * high : std::max(data->least_lag, 1e-12 * high);
  const double low = std::min(high < limit ? std::max(length(0.01), finest) : finest, high / 100);
  KernelCurve curve{kernel.planar ? "Spatial kernel" : "Temporal kernel", kernel.planar ? "distance" : "lag", {}, {}};
  constexpr int steps = 200;  // a few pixels each
  for (int step = 0; step < steps; ++step) {
    const double x = curve.x.emplace_back(low * std::pow(high / low, step / (steps - 1.0)));
    curve.density.push_back(std::exp(kernel.log_density(kernel.planar ? x * x : x)));
  }
  return curve;
}

inline std::vector<KernelCurve> curves_within(const List<Clusters::Kernel>& kernels, const DataRange* data) {
  std::vector<KernelCurve> curves;
  for (const Clusters::Kernel& kernel : kernels) {
    for (const Distribution* factor : {&kernel.lag, &kernel.squared_distance}) {
      if (*factor)
        curves.emplace_back(curve_of(*factor, data)).title += kernel.label.empty() ? "" : ", " + kernel.label;
    }
  }
  return curves;
}

HAWKES_API std::vector<KernelCurve> curves_of(const List<Clusters::Kernel>& kernels) {
  return curves_within(kernels, nullptr);
}

inline std::vector<KernelBand> bands_within(const Fitted& fitted, const DataRange& data) {
  std::vector<KernelBand> bands = kernel_bands(fitted);
  for (KernelBand& band : bands) {
    const auto kept =
        std::upper_bound(band.at.begin(), band.at.end(), band.axis == "time" ? data.span : data.diameter) -
        band.at.begin();
    for (Vector* column : {&band.at, &band.density, &band.lower, &band.upper})
      column->resize(kept > 4 ? static_cast<std::size_t>(kept) : column->size());
  }
  return bands;
}

inline void name_axes(const FittedState& state, const ReportOptions& options, Report& report) {
  if (!report.events.has_places()) report.x_name = "time";
  if (const auto& centre = state.description.projection; centre && report.events.has_places()) {
    report.x_name =
        concat({"km east of ", format_fixed(std::abs(centre->longitude), 2), centre->longitude < 0 ? "°W" : "°E"});
    report.y_name =
        concat({"km north of ", format_fixed(std::abs(centre->latitude), 2), centre->latitude < 0 ? "°S" : "°N"});
  } else if (!options.length_unit.empty()) {
    report.units["distance"] = options.length_unit;
    for (const Parameter& parameter : state.family->parameters) {
      if (parameter.unit == Unit::length) report.units[parameter.name] = options.length_unit;
    }
  }
}

/// Over the bulk of the places, so that a few far ones do not put all the others in one cell.
inline Grid residual_grid(const Events& events) {
  const auto range = [](std::span<const double> column) {
    const Vector values = sorted(column);
    const std::size_t cut = values.size() / 250;
    return std::pair(values[cut], values[values.size() - 1 - cut]);
  };
  const auto [x0, x1] = range(events.x());
  const auto [y0, y1] = range(events.y());
  // About 30 events a cell, with which a standardised count is nearly normal.
  const std::size_t side =
      std::clamp<std::size_t>(static_cast<std::size_t>(std::sqrt(static_cast<double>(events.size()) / 30)), 2, 24);
  return {{x0, x1, y0, y1}, side, side};
}

HAWKES_API Report report_on(const Fitted& fitted, const ReportOptions& options, const Executor& executor) {
  const FittedState& state = state_of(fitted);
  Report report{.description = state.description.name,
                .events = state.events,
                .axis = state.description.axis,
                .warnings = state.warnings,
                .units = state.units(),
                .skipped_checks = fitted.skipped_checks()};
  warn_if_doubtful(report.warnings, fitted);
  name_axes(state, options, report);
  const DataRange range(state);
  if (const auto* const found = state.result<Fit>()) report.fit = *found;
  if (const auto* const found = state.result<MultivariateFit>()) report.multivariate_fit = *found;
  if (const auto* const found = state.result<NetworkPosterior>()) report.network = *found;
  if (const auto* const found = state.result<Draws>()) report.draws = *found;
  if (!report.fit && !report.multivariate_fit && !report.network && !report.draws) report.summary = to_table(fitted);
  bool going = true;
  const auto add = [&](const char* name, const Function<void()>& make) {
    try {
      if ((going = going && carry_on(options.forecast.progress, {name, 0, 0}))) make();
    } catch (const Error& error) {
      warn(report.warnings, "report-part-missing", {"the report has no ", name, ": ", error.what()});
    }
  };
  const bool flexible = !state.family->typed && state.description.setting && !state.description.setting->knots.empty();
  if (!flexible || !state.description.setting->knots.anchors.empty())
    report.kernels = curves_within(state.process->kernels(), &range);
  if (flexible || !options.beside.empty())
    add("bands of the kernel", [&] {
      const auto kernels_named = [&](const Fitted& of) {
        const std::string& name = of.description().name;
        return NamedBands{name.substr(name.find('/') + 1), bands_within(of, range)};
      };
      report.bands.push_back(kernels_named(fitted));
      for (const Fitted& other : options.beside) report.bands.push_back(kernels_named(other));
    });
  if (state.family->typed && state.process->clusters() != nullptr && !report.network)
    add("kernels of pairs", [&] { report.pair_curves = pair_curves(fitted, 12); });
  add("map", [&] { report.rates = state.process->event_rates(state.events, state.options, executor); });
  add("summary", [&] { report.findings = findings_of(state, range, report); });
  if (const Clusters* const clusters = state.process->clusters(); clusters != nullptr && !state.events.empty()) {
    add("curves of the background", [&] { report.background = background_curves(state, *clusters); });
    const std::optional<Boundary>& boundary = clusters->form.boundary;
    if (clusters->form.spatial && !clusters->form.even)
      add("map of the background", [&] {
        report.background_map =
            background_map(state, *clusters, boundary ? boundary->bounds() : residual_grid(state.events).region());
      });
  }
  add("residuals in time", [&] { report.residuals = residuals(fitted, {.seed = options.seed}, OnExecutor{executor}); });
  if (state.process->form.spatial && !state.events.empty())
    add("residuals in space",
        [&] { report.spatial_residuals = spatial_residuals(fitted, residual_grid(state.events)); });
  ForecastOptions ahead = options.forecast;
  if (ahead.horizon == 0) ahead.horizon = (state.end - state.start) / 10, ahead.periods = 12;
  add("forecast", [&] { report.forecast = forecast_fitted(fitted, ahead, executor); });
  return report;
}

}  // namespace detail

HAWKES_API void write_report(const std::string& path, const Report& report) {
  detail::write_file(path, detail::ReportPage(report).html());
}

}  // namespace hawkes
