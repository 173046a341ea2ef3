// From the options for magnitudes to their Gutenberg-Richter law, and to the events that it covers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/magnitudes/magnitude_fit.hpp"
#include "hawkes/spec/detail/task.hpp"

namespace hawkes::detail::spec {

inline std::vector<double> magnitudes_in(const Events& events, const Window& window) {
  std::vector<double> magnitudes;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const double time = events.time()[i];
    if (time >= window.start.value_or(time) && time <= window.end.value_or(time))
      magnitudes.push_back(events.marks()[i]);
  }
  return magnitudes;
}

/// The threshold is left empty if it is "auto" or not given.
inline MagnitudeOptions magnitude_options(const Arguments& a) {
  MagnitudeOptions options{{}, a.magnitude_bin, a.b_value};
  options.upper = a.max_magnitude.value_or(options.upper);
  if (!a.min_magnitude.empty() && a.min_magnitude != "auto")
    options.threshold = parse_number(a.min_magnitude, "`min_magnitude` takes auto, or else it");
  return options;
}

inline void keep_rows(const std::vector<std::size_t>& kept, CsvResult& data) {
  std::vector<std::size_t> rows;
  for (const std::size_t i : kept) rows.push_back(data.rows[i]);
  data.rows = std::move(rows);
  if (data.longitudes.given()) {
    const Events degrees = data.events.with_places(data.longitudes, data.latitudes).select(kept);
    data.longitudes = degrees.x();
    data.latitudes = degrees.y();
  }
  data.events = data.events.select(kept);
}

/// Returns a saved law with the changes that the options make. Only a new fit may move its threshold, because the
/// saved rates count the events above that threshold.
inline GutenbergRichter adjusted(const Arguments& a, GutenbergRichter law) {
  if (!a.min_magnitude.empty() && magnitude_options(a).threshold != law.threshold)
    fail({"the saved values are for magnitudes from ", show(law.threshold),
          ", which does not go with `min_magnitude=", a.min_magnitude, "`"});
  if (a.b_value) {
    law.b_value = *a.b_value;
    law.b_error = 0;
  }
  law.bin = a.magnitude_bin.value_or(law.bin);
  law.upper = a.max_magnitude.value_or(law.upper);
  return law;
}

/// Estimates the law of the events in the window. Unless a threshold is given it is the least magnitude, or the
/// magnitude of completeness if the catalogue is incomplete and `may_raise` allows that.
inline MagnitudeFit estimate_law(Context& context, const std::optional<GutenbergRichter>& saved, const Events& events,
                                 const Window& window, bool may_raise) {
  const Arguments& a = context.arguments;
  MagnitudeOptions options = magnitude_options(a);
  if (saved) {
    if (a.min_magnitude.empty()) options.threshold = saved->threshold;
    if (!a.b_value && saved->b_error == 0) options.b_value = saved->b_value;
    options.bin = a.magnitude_bin.value_or(saved->bin);
    options.upper = a.max_magnitude.value_or(saved->upper);
  }
  const auto all = events.marks();
  const std::vector<double> magnitudes = magnitudes_in(events, window);
  if (!options.threshold && a.min_magnitude.empty() && !all.empty()) {
    options.threshold = *std::min_element(all.begin(), all.end());
    if (may_raise) {
      const MagnitudeFit trial = fit_magnitudes(magnitudes, {options.threshold, options.bin, 1, options.upper});
      if (!trial.warnings.empty() && trial.completeness) options.threshold = trial.completeness;
    }
  }
  MagnitudeFit fit = fit_magnitudes(magnitudes, options);
  const std::string line = to_table(fit);
  context.note(line.substr(0, line.size() - 1));
  context.add_warnings(fit.warnings);
  return fit;
}

/// Returns the law that the options, a saved model or the events in the window give, and takes the events below its
/// threshold out of `data`. Without events, `reference` stands in for a threshold that is not given.
inline MagnitudeFit choose_law(Context& context, const std::optional<SavedModel>& model, const Window& window,
                               std::optional<double> reference, CsvResult& data) {
  const Arguments& a = context.arguments;
  const std::optional<GutenbergRichter> saved = model ? model->magnitudes : std::nullopt;
  const bool keeps_values = model && !a.is("fit");
  MagnitudeFit fit;
  if (saved && keeps_values) {
    fit.law = adjusted(a, *saved);
  } else if (context.has_events()) {
    // Values that are given belong to all the events, so their threshold stays.
    fit = estimate_law(context, saved, data.events, window, !keeps_values && a.set.empty());
  } else {
    const MagnitudeOptions options = magnitude_options(a);
    if (!options.b_value || (!options.threshold && !reference))
      fail({"with no file, a law of magnitudes needs `b_value` and a number for `min_magnitude`"});
    fit.law = {*options.b_value, options.threshold ? *options.threshold : *reference, options.bin.value_or(0),
               options.upper};
  }
  fit.law.check();
  const std::vector<std::size_t> kept = fit.law.positions(data.events);
  fit.below = data.events.size() - kept.size();
  if (fit.below == 0) return fit;
  if (kept.empty())
    fail({"none of the ", fit.below, " events has a magnitude of ", show(fit.law.threshold), " or more"});
  if (keeps_values && !saved && !a.min_magnitude.empty())
    fail({"the saved values are for events of every magnitude, but `min_magnitude=", a.min_magnitude, "` leaves out ",
          fit.below, "; fit again with it"});
  keep_rows(kept, data);
  return fit;
}

}  // namespace hawkes::detail::spec
