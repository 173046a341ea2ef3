// hawkes magnitudes, and the law of the other commands
#include "magnitudes.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "reading.hpp"

namespace cli {
namespace {

std::vector<double> magnitudes_in(const hawkes::Events& events, const hawkes::Window& window) {
  std::vector<double> magnitudes;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const double time = events.time()[i];
    if (time >= window.start.value_or(time) && time <= window.end.value_or(time))
      magnitudes.push_back(events.marks()[i]);
  }
  return magnitudes;
}

/// The threshold is left empty for `auto`, or if it is not given.
hawkes::MagnitudeOptions magnitude_options(const Arguments& a) {
  hawkes::MagnitudeOptions options{{}, a.magnitude_bin, a.b_value};
  options.upper = a.max_magnitude.value_or(options.upper);
  if (!a.min_magnitude.empty() && a.min_magnitude != "auto")
    options.threshold = parse_number(a.min_magnitude, "--min-magnitude takes auto, or else it");
  return options;
}

void keep_rows(const std::vector<std::size_t>& kept, hawkes::CsvResult& data) {
  std::vector<std::size_t> rows;
  for (const std::size_t i : kept) rows.push_back(data.rows[i]);
  data.rows = std::move(rows);
  if (data.longitudes.given()) {
    const hawkes::Events degrees = data.events.with_places(data.longitudes, data.latitudes).select(kept);
    data.longitudes = degrees.x();
    data.latitudes = degrees.y();
  }
  data.events = data.events.select(kept);
}

/// A saved law, as far as the flags leave it. Only a new fit may move its threshold, which its rates belong to.
hawkes::MagnitudeFit adjusted(const Arguments& a, hawkes::GutenbergRichter law) {
  const hawkes::MagnitudeOptions options = magnitude_options(a);
  if (!a.min_magnitude.empty() && options.threshold != law.threshold)
    throw hawkes::InvalidInput("the saved values are for magnitudes from " + show(law.threshold) +
                               ", which does not go with --min-magnitude " + a.min_magnitude);
  if (a.b_value) {
    law.b_value = *a.b_value;
    law.b_error = 0;
  }
  law.bin = a.magnitude_bin.value_or(law.bin);
  law.upper = a.max_magnitude.value_or(law.upper);
  return {law};
}

}  // namespace

bool wants_law(const Arguments& a) {
  return !a.min_magnitude.empty() || a.max_magnitude || a.magnitude_bin || a.b_value || !a.magnitudes.empty() ||
         !a.catalogues_out.empty();
}

hawkes::MagnitudeFit choose_law(const Arguments& a, const std::optional<hawkes::SavedModel>& model,
                                const hawkes::Window& window, std::optional<double> reference,
                                hawkes::CsvResult& data) {
  hawkes::MagnitudeOptions options = magnitude_options(a);
  const std::optional<hawkes::GutenbergRichter> saved = model ? model->magnitudes : std::nullopt;
  const bool keeps_values = model && a.command != "fit";
  hawkes::MagnitudeFit fit;
  if (saved && keeps_values) {
    fit = adjusted(a, *saved);
  } else if (a.file.empty()) {
    if (!options.b_value || (!options.threshold && !reference))
      throw hawkes::InvalidInput("with no file, a law of magnitudes needs --b-value and a number for --min-magnitude");
    fit.law = {*options.b_value, options.threshold ? *options.threshold : *reference, options.bin.value_or(0),
               options.upper};
  } else {
    if (saved) {
      if (a.min_magnitude.empty()) options.threshold = saved->threshold;
      if (!a.b_value && saved->b_error == 0) options.b_value = saved->b_value;
      options.bin = a.magnitude_bin.value_or(saved->bin);
      options.upper = a.max_magnitude.value_or(saved->upper);
    }
    const auto all = data.events.marks();
    const std::vector<double> magnitudes = magnitudes_in(data.events, window);
    if (!options.threshold && a.min_magnitude.empty() && !all.empty()) {
      options.threshold = *std::min_element(all.begin(), all.end());
      const hawkes::MagnitudeFit trial =
          hawkes::fit_magnitudes(magnitudes, {options.threshold, options.bin, 1, options.upper});
      // Values that are given belong to all the events.
      if (!trial.warnings.empty() && trial.completeness && !keeps_values && a.set.empty())
        options.threshold = trial.completeness;
    }
    fit = hawkes::fit_magnitudes(magnitudes, options);
    const std::string line = to_table(fit);
    note(line.substr(0, line.size() - 1));
    warn(fit.warnings);
  }
  fit.law.check();
  const std::vector<std::size_t> kept = fit.law.positions(data.events);
  fit.below = data.events.size() - kept.size();
  if (fit.below > 0 && kept.empty())
    throw hawkes::InvalidInput("none of the " + std::to_string(fit.below) + " events has a magnitude of " +
                               show(fit.law.threshold) + " or more");
  if (fit.below > 0 && keeps_values && !saved && !a.min_magnitude.empty())
    throw hawkes::InvalidInput("the saved values are for events of every magnitude, but --min-magnitude " +
                               a.min_magnitude + " leaves out " + std::to_string(fit.below) + "; fit again with it");
  if (fit.below > 0) keep_rows(kept, data);
  return fit;
}

Json to_json(const hawkes::GutenbergRichter& law) {
  return {{"b_value", law.b_value},
          {"b_error", law.b_error},
          {"threshold", law.threshold},
          {"bin", law.bin},
          {"upper", law.upper}};
}

int run_magnitudes(const Arguments& a) {
  hawkes::CsvOptions reading = reading_options(a);
  reading.marks = hawkes::Want::always;
  reading.places = hawkes::Want::never;
  const hawkes::CsvResult data = read_events(a, a.file, reading);
  const hawkes::MagnitudeFit fit =
      hawkes::fit_magnitudes(magnitudes_in(data.events, make_window(a, data)), magnitude_options(a));
  warn(fit.warnings);
  Json json{{"events", fit.events}, {"below_threshold", fit.below}, {"magnitude_law", to_json(fit.law)}};
  if (fit.completeness) json["completeness"] = *fit.completeness;
  return print(a, json, to_table(fit));
}

}  // namespace cli
