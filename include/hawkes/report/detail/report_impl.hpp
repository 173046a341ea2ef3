// The definitions behind report/report.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/report/detail/page.hpp"
#include "hawkes/report/report.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {

namespace detail {

/// Up to the 95% quantile, or for a heavy tail up to 10 medians.
inline KernelCurve curve_of(const Distribution& kernel) {
  const auto length = [&](double level) {
    return kernel.planar ? std::sqrt(kernel.quantile(level)) : kernel.quantile(level);
  };
  const double end = std::min({length(0.95), 10 * length(0.5), 1000 * length(0.05), 1e100});
  KernelCurve curve{kernel.planar ? "Spatial kernel" : "Temporal kernel", kernel.planar ? "distance" : "lag", {}, {}};
  constexpr int steps = 200;  // a few pixels each
  for (int step = 0; step < steps; ++step) {
    const double x = curve.x.emplace_back(end * (step + 0.5) / steps);
    curve.density.push_back(std::exp(kernel.log_density(kernel.planar ? x * x : x)));
  }
  return curve;
}

HAWKES_API std::vector<KernelCurve> curves_of(const std::vector<Clusters::Kernel>& kernels) {
  std::vector<KernelCurve> curves;
  for (const Clusters::Kernel& kernel : kernels) {
    for (const Distribution* factor : {&kernel.lag, &kernel.squared_distance}) {
      if (*factor) curves.emplace_back(curve_of(*factor)).title += kernel.label.empty() ? "" : ", " + kernel.label;
    }
  }
  return curves;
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
                .warnings = state.warnings};
  if (!state.events.has_places()) report.x_name = "time";
  if (const auto* const found = state.result<Fit>()) report.fit = *found;
  if (const auto* const found = state.result<MultivariateFit>()) report.multivariate_fit = *found;
  if (const auto* const found = state.result<NetworkPosterior>()) report.network = *found;
  if (const auto* const found = state.result<Draws>()) report.draws = *found;
  if (!report.fit && !report.multivariate_fit && !report.network && !report.draws) report.summary = to_table(fitted);
  bool going = true;
  const auto add = [&](const char* name, const std::function<void()>& make) {
    try {
      if ((going = going && carry_on(options.forecast.progress, {name, 0, 0}))) make();
    } catch (const Error& error) {
      warn(report.warnings, "report-part-missing", {"the report has no ", name, ": ", error.what()});
    }
  };
  const bool flexible = !state.family->typed && state.description.setting && !state.description.setting->knots.empty();
  if (!flexible || !state.description.setting->knots.anchors.empty())
    report.kernels = curves_of(state.process->kernels());
  if (flexible || !options.beside.empty())
    add("bands of the kernel", [&] {
      const auto kernels_named = [](const Fitted& of) {
        const std::string& name = of.description().name;
        return NamedBands{name.substr(name.find('/') + 1), kernel_bands(of)};
      };
      report.bands.push_back(kernels_named(fitted));
      for (const Fitted& other : options.beside) report.bands.push_back(kernels_named(other));
    });
  if (state.family->typed && state.process->clusters() != nullptr && !report.network)
    add("kernels of pairs", [&] { report.pair_curves = pair_curves(fitted, 12); });
  add("map", [&] { report.rates = state.process->event_rates(state.events, state.options, executor); });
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
