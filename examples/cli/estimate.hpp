// Fitting and sampling as the flags ask, for every command that does either.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "input.hpp"

namespace cli {

hawkes::FitOptions fit_options(const Input& input);

/// Those that say which events count, and how they are summed.
hawkes::FitSettings settings_for(const Input& input, const hawkes::Window& window);
/// By the family's usual estimator, with its warnings shown.
hawkes::Fitted fit_as_asked(const Input& input, const hawkes::AnyModel& model, const hawkes::Window& window);
/// The values of --model, --set and --posterior, on these events.
hawkes::Fitted given_values(const Input& input, const hawkes::Events& events, const hawkes::Window& window);
/// Those values if they are complete, and otherwise a fit of `model`. It throws unless that converges, since something
/// is about to be built on it.
hawkes::Fitted given_or_fitted(const Input& input, const hawkes::AnyModel& model, const hawkes::Window& window);
hawkes::Draws sample_posterior(const Input& input, const hawkes::Likelihood& likelihood);
hawkes::Draws sample_posterior(const Input& input, const hawkes::MultivariateLikelihood& likelihood);
/// For --intensity-out, if it is given. It is refused early for events that cannot have one.
void check_intensities(const Input& input);
void write_intensities(const Input& input, const std::function<hawkes::Fitted()>& fitted);

/// The window that a forecast is fitted to: up to --origin, or to where the observation ended if that is earlier.
hawkes::Window training_window(const Input& input);
/// The horizon is 0 if it was not given.
hawkes::ForecastOptions forecast_options(const Input& input);
hawkes::Backtest compare_models(const Input& input, double horizon);

/// Gives a report its title, description and the names of its axes.
void label_report(const Arguments& arguments, const hawkes::CsvResult& data, const std::string& description,
                  hawkes::Report& report);

/// Adds the measured error of far-field sums, or warns if they were asked for and not used.
void add_sum_error(Json& json, const Input& input, const std::optional<hawkes::SumError>& error);
Json to_json(const hawkes::SumError& error);

/// The keys of the estimator's result, for any family.
void add_result(Json& json, const hawkes::Fitted& fitted);
/// The same where the result is only a step on the way, which for most families is the parameters alone.
void add_values(Json& json, const hawkes::Fitted& fitted);
/// With the total of several terms, as branching_ratio.
Json parameters_json(const hawkes::Parameters& parameters);
void add_json(Json& json, const hawkes::MultivariateFit& fit);
Json to_json(const std::vector<hawkes::Rival>& rivals);
void add_json(Json& json, const hawkes::Fit& fit);
void add_json(Json& json, const hawkes::Summary& summary);
void add_json(Json& json, const hawkes::Forecast& forecast, const hawkes::Frame& frame);

/// A line on where its flexible kernels end. Empty if it has none, or a second term.
std::string describe_range(const hawkes::Fitted& fitted);

}  // namespace cli
