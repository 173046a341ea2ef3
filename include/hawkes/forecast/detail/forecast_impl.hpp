// The definitions behind forecast/forecast.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/forecast/detail/forecast_spans.hpp"
#include "hawkes/forecast/detail/level_drift.hpp"
#include "hawkes/forecast/detail/path_counts.hpp"
#include "hawkes/forecast/forecast.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/simulate/detail/paths.hpp"
#include "hawkes/simulate/detail/thinner.hpp"

namespace hawkes::detail {

/// Throws unless the process has magnitudes from all those that are asked about.
inline void check_magnitudes(const Form& form, const Events& history, const ForecastOptions& options,
                             std::vector<Warning>& warnings) {
  const std::optional<GutenbergRichter>& law = form.marks.law;
  const double greatest = history.marks().empty() ? -infinity : ranges::max(history.marks());
  if (law && !options.marks && greatest > law->upper + magnitude_slack)
    warn(warnings, "low-magnitude-limit",
         {"there has been a magnitude of ", greatest, ", but the model allows none above ", law->upper,
          "; raise the limit"},
         {{"max_magnitude"}});
  if (options.magnitudes.empty()) return;
  if (!form.marks.used()) fail({"a forecast by magnitude needs a model with marks"});
  if (options.marks) return;
  for (const double magnitude : options.magnitudes) {
    if (law && !law->can_count_from(magnitude))
      fail({"the model has magnitudes from ", law->threshold, " to ", law->upper, ", so it cannot forecast those from ",
            magnitude});
  }
  if (!law && !history.marks().empty())
    warn(warnings, "no-magnitude-law",
         {"magnitudes are drawn from those that were seen, so none is above ", greatest,
          "; give the model a Gutenberg-Richter law"},
         {{"min_magnitude", "auto"}});
}

/// Returns the births as events in time order. `sequences` holds the sequence of each.
inline Events events_of(const List<Birth>& births, const std::vector<Index>& sequences, const Scenario& scenario) {
  std::array<Vector, 4> columns;
  for (const Birth& birth : births) {
    const std::array values{birth.t, birth.place.x, birth.place.y, birth.mark};
    for (std::size_t k = 0; k < values.size(); ++k)
      columns[k].push_back(std::clamp(values[k], -largest_value, largest_value));
  }
  const std::vector<Index> order = order_of(columns[0]);
  const Form& form = scenario.form;
  Events events(gather(columns[0], order));
  if (form.spatial) events = events.with_places(gather(columns[1], order), gather(columns[2], order));
  if (form.marks.used()) events = events.with_marks(gather(columns[3], order));
  Labels type_labels{form.types};
  Labels sequence_labels{scenario.sequence_names};
  for (const Index i : order)
    type_labels.codes.push_back(births[i].type), sequence_labels.codes.push_back(sequences[i]);
  if (form.typed()) events = events.with_types(std::move(type_labels));
  if (!scenario.sequence_names.empty()) events = events.with_sequences(std::move(sequence_labels));
  return events.with_frame(scenario.options.history.frame());
}

/// Simulates and counts the paths of a forecast under one process: by branching if it has a family tree, and otherwise
/// by thinning. Each sequence of each path has its own random streams.
class PathCounter {
 public:
  PathCounter(const Process& process, const Scenario& scenario, const LevelDrift& drift, const ForecastOptions& options)
      : scenario_(scenario), options_(options) {
    const bool placed = process.form.spatial && (options.grid || options.each_path || process.form.boundary);
    if (process.clusters() != nullptr) branching_.emplace(*process.clusters(), scenario, placed);
    thinners_.resize(branching_ ? 0 : scenario.spans.size());
    for (std::size_t s = 0; s < thinners_.size(); ++s) {
      if (!scenario.spans[s].is_empty()) thinners_[s] = make_owned<Thinner>(process, scenario, s);
    }
    levels_.emplace(drift, branching_ && !options.steady_level ? branching_->wander() : Wander{}, scenario.start,
                    scenario.end);
  }

  /// The variance of the logarithm of the background's level at the end.
  [[nodiscard]] double level_variance() const { return levels_->variance_at(scenario_.end); }

  [[nodiscard]] PathCounts count(std::size_t path, const ForecastTally& tally, const Executor& executor) const {
    PathCounts counts = tally.empty_path();
    Random first(options_.seed, path);
    const Vector levels = levels_->draw(first);
    const std::uint64_t seed = mix_bits(options_.seed, path);
    std::atomic<std::size_t> total = 0;
    List<Birth> births;
    List<Birth> kept;
    std::vector<Index> sequences;
    for (std::size_t s = 0; s < scenario_.spans.size(); ++s) {
      if (scenario_.spans[s].is_empty()) continue;
      const Random random = s == 0 ? first : Random(seed, 2 * s);
      if (branching_) {
        branching_->grow({s}, random, total, births, levels, Random(seed, 2 * s + 1));
      } else {
        births = thinners_[s]->run(random, total, executor);
        total += births.size();
      }
      tally.count(births, s, counts);
      if (!options_.each_path) continue;
      std::copy_if(births.begin(), births.end(), std::back_inserter(kept),
                   [&](const Birth& birth) { return birth.t >= tally.origin_of(s); });
      sequences.resize(kept.size(), static_cast<Index>(s));
    }
    if (options_.each_path) counts.events = events_of(kept, sequences, scenario_);
    return counts;
  }

 private:
  const Scenario& scenario_;
  const ForecastOptions& options_;
  std::optional<Branching> branching_;
  List<Owned<Thinner>> thinners_;  ///< By sequence; null for one that is not simulated.
  std::optional<LevelPaths> levels_;
};

/// Adds paths `first` to `last` to the tally. Returns false if the forecast was cancelled.
inline bool add_paths(const PathCounter& counter, std::size_t first, std::size_t last, const ForecastOptions& options,
                      const Executor& executor, ForecastTally& tally) {
  const auto take = [&](std::size_t path, const PathCounts& counts) {
    tally.add(counts);
    if (options.each_path) options.each_path(path, counts.events);
    return carry_on(options.progress, {"simulating", path + 1, options.paths});
  };
  try {
    return stream_paths(
        first, last, executor, [&](std::size_t path) { return counter.count(path, tally, executor); }, take);
  } catch (const Cancelled&) {
    return false;
  }
}

HAWKES_API Forecast run_forecast(const ProcessAt& process_at, std::size_t count, const Events& history,
                                 const ForecastOptions& options, const Executor& executor,
                                 const std::shared_ptr<const Process>& central) {
  if (count == 0) fail({"there are no draws to forecast from"});
  check_options(options);
  const std::vector<Index> chosen = evenly_spaced(count, std::min(options.paths, options.max_draws));
  std::shared_ptr<const Process> process = process_at(chosen[0]);
  Forecast forecast;
  List<SequenceSpan> spans = forecast_spans(process->form, history, options, forecast);
  if (options.grid && !process->form.spatial) fail({"a forecast by cell needs a spatial model"});
  check_magnitudes(process->form, history, options, forecast.warnings);
  forecast.type_names = process->form.types;
  const Scenario scenario(process->form,
                          {.region = options.region,
                           .history = history,
                           .marks = options.marks,
                           .seed = options.seed,
                           .max_events = options.max_events},
                          std::move(spans));
  append(forecast.warnings, scenario.warnings);
  const LevelDrift drift = scenario.form.drifts && !options.steady_level
                               ? measure_drift(*(central ? central : process)->clusters(), scenario, executor)
                               : LevelDrift{};
  ForecastTally tally(options, forecast);
  for (std::size_t k = 0; k < chosen.size() && !forecast.cancelled; ++k) {
    if (k > 0) process = process_at(chosen[k]);
    const std::size_t first = k * options.paths / chosen.size();
    const std::size_t last = (k + 1) * options.paths / chosen.size();
    const PathCounter counter(*process, scenario, drift, options);
    // The mean of the variances, over all the paths.
    forecast.level_sd = std::hypot(
        forecast.level_sd,
        std::sqrt(counter.level_variance() * static_cast<double>(last - first) / static_cast<double>(options.paths)));
    forecast.cancelled = !add_paths(counter, first, last, options, executor, tally);
  }
  tally.finish();
  if (forecast.cancelled)
    warn(forecast.warnings, "cancelled", {"the forecast was cancelled after ", forecast.total.paths(), " paths"});
  if (forecast.level_sd > 0.9)
    warn(forecast.warnings, "uncertain-level",
         {"the background has moved so much that by the end of the horizon it is not known to within a factor of 5, "
          "and the intervals may be too narrow; shorten the horizon, or fit a steadier window"},
         {{"horizon"}});
  return forecast;
}

HAWKES_API Forecast forecast_fitted(const Fitted& fitted, ForecastOptions options, const Executor& executor) {
  const FittedState& state = state_of(fitted);
  if (state.detached) fail({"a loaded model has no events to forecast from; give it some with Fitted::on"});
  Events history = state.events;
  // A window that was cut at the origin does not say that the time up to it was watched.
  const bool cut_at_origin = options.origin == state.end;
  if (goes_by_sequence(history, options)) {
    history = with_fitted_windows(history, state.options, state.process->form, false);
    if (!options.observed_until && !cut_at_origin) options.observed_until = state.options.window.end;
  } else {
    options.origin = options.origin.value_or(state.end);
    options.observed_from = options.observed_from.value_or(std::min(state.start, *options.origin));
    if (!options.observed_until && !cut_at_origin && (state.options.window.end || !history.windows().empty()))
      options.observed_until = state.end;
  }
  if (!options.region) options.region = state.description.region;
  if (!options.region && !options.grid && !options.each_path)
    options.region = Rectangle{};  // counts do not depend on it
  Forecast result = state.draws > 0 ? run_forecast(state.draw, state.draws, history, options, executor, state.process)
                                    : run_forecast([&](std::size_t /*only*/) { return state.process; }, 1, history,
                                                   options, executor);
  warn_if_doubtful(result.warnings, fitted);
  return result;
}

HAWKES_API std::shared_ptr<const Process> checked_draw(Clusters clusters, const Draws& draws, const Events& history) {
  if (!draws.model) return as_process(std::move(clusters));
  Marks& marks = clusters.form.marks;
  require_same_meaning(*draws.model, {.name = clusters.form.name,
                                      .mark_reference = marks.reference,
                                      .axis = history.frame().axis,
                                      .setting = draws.model->setting});
  require_same_setting("the draws are", draws.model->setting.get(), &clusters.form.setting);
  if (auto& shape = clusters.streams[0].shape; shape && draws.model->setting) {
    shape = [own = shape, span = draws.model->setting->span](Outlook outlook) {
      outlook.span = span;
      return own(outlook);
    };
  }
  if (!marks.reference) marks.reference = draws.model->mark_reference;
  if (!marks.law && marks.used()) marks.law = draws.model->magnitudes;
  return as_process(std::move(clusters));
}

}  // namespace hawkes::detail
