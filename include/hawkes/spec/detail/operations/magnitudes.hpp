// The operation `magnitudes`.
#pragma once

#include "hawkes/spec/detail/choose_law.hpp"
#include "hawkes/spec/detail/reading.hpp"
#include "hawkes/spec/records.hpp"

namespace hawkes::detail::spec {

inline void run_magnitudes(Context& context) {
  const Arguments& a = context.arguments;
  CsvOptions reading = reading_options(a);
  reading.marks = Want::always;
  reading.places = Want::never;
  const CsvResult data = own_events(context, reading);
  const MagnitudeFit fit = fit_magnitudes(magnitudes_in(data.events, window_of(a, data)), magnitude_options(a));
  context.add_warnings(fit.warnings);
  Analysis& result = context.result;
  result.record = {{"events", fit.events}, {"below_threshold", fit.below}, {"magnitude_law", record_of(fit.law)}};
  if (fit.completeness) result.record["completeness"] = *fit.completeness;
  result.text = to_table(fit);
}

}  // namespace hawkes::detail::spec
