// The origin of a forecast, and the time over which it simulates each sequence.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/simulate/detail/sequence_spans.hpp"

namespace hawkes::detail {

/// Whether the forecast follows each sequence's own window.
inline bool goes_by_sequence(const Events& history, const ForecastOptions& options) {
  return has_several_sequences(history) || (options.within_windows && !history.windows().empty());
}

inline constexpr std::string_view gap_advice =
    "simulate through the gap, or give the origin as the `end` if it was watched";

inline SequenceSpan span_of_one_sequence(const Events& history, const ForecastOptions& options, Forecast& forecast) {
  const auto times = history.time();
  if (times.empty() && !options.origin) fail({"a forecast with no events to start from needs an origin"});
  forecast.origin = options.origin ? *options.origin : *std::max_element(times.begin(), times.end());
  const std::optional<double> observed_until =
      intersect({{}, options.observed_until}, history.windows().empty() ? Window{} : history.windows()[0]).end;
  const Silence silence(times, forecast.origin, observed_until);
  forecast.simulated_from =
      options.simulate_gap ? std::min(forecast.origin, observed_until.value_or(silence.since)) : forecast.origin;
  if (!options.simulate_gap) silence.warn_if_unobserved(forecast.warnings, gap_advice, {{"simulate_gap", "true"}});
  return {forecast.simulated_from, forecast.origin + options.horizon, options.observed_from};
}

/// Returns the span of each sequence, and sets the forecast's origins and its warnings about them.
inline std::vector<SequenceSpan> forecast_spans(const Form& form, const Events& history, const ForecastOptions& options,
                                                Forecast& forecast) {
  if (options.origin) require_finite("the origin", *options.origin);
  check_on_axis(history, "the origin", options.origin);
  check_on_axis(history, {options.observed_from, options.observed_until});
  if (!goes_by_sequence(history, options)) return {span_of_one_sequence(history, options, forecast)};
  const std::vector<std::string>& names = history.sequences().names;
  std::vector<SequenceRecord> records = sequence_records(history, form.boundary);
  std::vector<SequenceSpan> spans;
  std::vector<std::optional<double>> origins;
  std::vector<std::string> skipped;
  for (SequenceRecord& record : records) {
    const double limit = options.within_windows ? record.window.end.value_or(infinity) : infinity;
    record.window.end = intersect(record.window, {{}, options.observed_until}).end;
    const std::optional<double> origin = origins.emplace_back(options.origin ? options.origin : record.own_end());
    double from = origin.value_or(0);
    if (options.simulate_gap) from = std::min(from, record.own_end().value_or(from));
    SequenceSpan& span = spans.emplace_back(
        record.span(from, std::min(limit, origin.value_or(0) + options.horizon), options.observed_from));
    if (origin && (!form.follows_first || record.first.value_or(infinity) <= from)) continue;
    span.end = span.start;
    skipped.push_back(in_quotes(names[spans.size() - 1]));
  }
  const std::optional<double> latest = *std::max_element(origins.begin(), origins.end());
  if (!latest) fail({"a forecast with no events to start from needs an origin"});
  for (const std::optional<double>& origin : origins) {
    forecast.own_origins = forecast.own_origins || (origin && origin != latest);
    if (names.size() > 1) forecast.sequence_origins.push_back(origin.value_or(*latest));
  }
  if (names.size() > 1) forecast.sequence_names = names;
  forecast.simulated_from = forecast.origin = forecast.own_origins ? 0 : *latest;
  for (const SequenceSpan& span : spans) {
    if (!forecast.own_origins && !span.is_empty())
      forecast.simulated_from = std::min(forecast.simulated_from, span.start);
  }
  warn_of_skipped(skipped, names.size(), form, forecast.warnings);
  if (options.origin && !options.simulate_gap)
    warn_of_gaps(history, records, spans, *options.origin, gap_advice, {{"simulate_gap", "true"}}, forecast.warnings);
  return spans;
}

}  // namespace hawkes::detail
