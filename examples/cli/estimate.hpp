// Fitting and sampling as the flags ask, for every command that does either.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <hawkes/forecast/backtest_result.hpp>
#include <hawkes/forecast/forecast_result.hpp>
#include <hawkes/io/report.hpp>
#include <hawkes/optimize/fit.hpp>
#include <hawkes/sample/draws.hpp>

#include "input.hpp"

namespace cli {

hawkes::FitOptions fit_options(const Input& input);
/// By maximum likelihood. Throws unless it converges, since something is about to be built on it.
hawkes::Fit converged_fit(const Input& input, const hawkes::Likelihood& likelihood);
hawkes::Draws sample_posterior(const Input& input, const hawkes::Likelihood& likelihood);
/// From --posterior, completed by --model. The values of --fix and --set replace any draws of the same name.
hawkes::Draws load_posterior(const Input& input);

/// The window that a forecast is fitted to: up to --origin, or to where the observation ended if that is earlier.
hawkes::Window training_window(const Input& input);
/// After a training window from `start` to `end`.
hawkes::ForecastOptions forecast_options(const Input& input, double start, double end);
hawkes::Backtest compare_kernels(const Input& input, double horizon);

hawkes::Report begin_report(const Arguments& arguments, const hawkes::CsvResult& data, const std::string& description);
/// A part that cannot be made becomes a warning, so that the rest of the report is not lost.
void add_part(const std::string& name, const std::function<void()>& make);
int finish_report(const Arguments& arguments, hawkes::Report& report, Json json, const Stopwatch& watch);

Json to_json(const std::vector<hawkes::Rival>& rivals);
void add_json(Json& json, const hawkes::Fit& fit);
void add_json(Json& json, const hawkes::Summary& summary);
void add_json(Json& json, const hawkes::Forecast& forecast, const hawkes::TimeAxis& axis);

}  // namespace cli
