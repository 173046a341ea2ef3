// The definitions behind forecast/forecast.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/forecast/detail/level_drift.hpp"
#include "hawkes/forecast/forecast.hpp"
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
          "; give the model a Gutenberg-Richter law"});
}

/// Those from the origin on, in time order.
inline Events events_after(const std::vector<Birth>& births, double origin, const Scenario& scenario) {
  std::array<Vector, 4> columns;
  std::vector<Index> types;
  for (const Birth& birth : births) {
    if (birth.t < origin) continue;
    types.push_back(birth.type);
    const std::array values{birth.t, birth.place.x, birth.place.y, birth.mark};
    for (std::size_t k = 0; k < values.size(); ++k)
      columns[k].push_back(std::clamp(values[k], -largest_value, largest_value));
  }
  const std::vector<Index> order = order_of(columns[0]);
  const Form& form = scenario.form;
  Events events(gather(columns[0], order));
  if (form.spatial) events = events.with_places(gather(columns[1], order), gather(columns[2], order));
  if (form.marks.used()) events = events.with_marks(gather(columns[3], order));
  Labels labels{form.types};
  for (const Index i : order) labels.codes.push_back(types[i]);
  if (form.typed()) events = events.with_types(std::move(labels));
  return events.with_frame(scenario.options.history.frame());
}

/// Adds paths `first` to `last` to the forecast's counts.
inline void count_paths(const Process& process, const Scenario& scenario, const LevelDrift& drift, std::size_t first,
                        std::size_t last, const ForecastOptions& options, const Executor& executor,
                        Forecast& forecast) {
  std::optional<Branching> branching;
  std::optional<Thinner> thinner;
  const bool placed = process.form.spatial && (options.grid || options.each_path || process.form.boundary);
  process.clusters() != nullptr ? void(branching.emplace(*process.clusters(), scenario, placed))
                                : void(thinner.emplace(process, scenario));
  const LevelPaths levels(drift, branching && !options.steady_level ? branching->wander() : Wander{}, scenario.start,
                          scenario.end);
  // The mean of the variances, over all the paths.
  forecast.level_sd =
      std::hypot(forecast.level_sd, std::sqrt(levels.variance_at(scenario.end) * static_cast<double>(last - first) /
                                              static_cast<double>(options.paths)));
  const auto count_path = [&](std::size_t path) {
    std::vector<Birth> births;
    std::atomic<std::size_t> total = 0;
    Random random(options.seed, path);
    const Vector own = levels.draw(random);
    branching ? branching->grow(0, 1, random, total, births, own, Random(mix_bits(options.seed, path), 1))
              : void(births = thinner->run(random, executor));
    PathCounts counts(forecast);
    for (const Birth& birth : births) {
      if (birth.t < forecast.origin) continue;
      counts.add_event(forecast, birth.t, birth.mark);
      if (options.grid) ++counts.cells[options.grid->cell_of(birth.place.x, birth.place.y)];
      if (!counts.types.empty()) ++counts.types[birth.type];
    }
    if (options.each_path) counts.events = events_after(births, forecast.origin, scenario);
    return counts;
  };
  const auto take = [&](std::size_t path, const PathCounts& counts) {
    counts.add_to(forecast);
    if (options.each_path) options.each_path(path, counts.events);
    return carry_on(options.progress, {"simulating", path + 1, options.paths});
  };
  try {
    if (!stream_paths(first, last, executor, count_path, take)) mark_cancelled(forecast);
  } catch (const Cancelled&) {
    mark_cancelled(forecast);
  }
}

HAWKES_API Forecast run_forecast(const ProcessAt& process_at, std::size_t count, const Events& history,
                                 const ForecastOptions& options, const Executor& executor,
                                 const std::shared_ptr<const Process>& central) {
  if (count == 0) fail({"there are no draws to forecast from"});
  Forecast forecast = empty_forecast(history.time(), options);
  const std::vector<Index> chosen = evenly_spaced(count, std::min(options.paths, options.max_draws));
  const std::size_t used = chosen.size();
  std::optional<Scenario> scenario;
  LevelDrift drift;
  for (std::size_t k = 0; k < used && !forecast.cancelled; ++k) {
    const auto process = process_at(chosen[k]);
    if (k == 0) {
      if (options.grid && !process->form.spatial) fail({"a forecast by cell needs a spatial model"});
      check_magnitudes(process->form, history, options, forecast.warnings);
      forecast.type_names = process->form.types;
      forecast.types.resize(forecast.type_names.size());
      scenario.emplace(process->form, SimulateOptions{forecast.simulated_from,
                                                      forecast.origin + options.horizon,
                                                      options.region,
                                                      history,
                                                      {},
                                                      options.observed_from,
                                                      options.marks,
                                                      options.seed,
                                                      options.max_events});
      warn_if_outside(forecast.warnings, scenario->history);
      if (process->form.drifts && !options.steady_level)
        drift = measure_drift(*(central ? central : process)->clusters(), *scenario, executor);
    }
    count_paths(*process, *scenario, drift, k * options.paths / used, (k + 1) * options.paths / used, options, executor,
                forecast);
  }
  if (forecast.level_sd > 0.9)
    warn(forecast.warnings, "uncertain-level",
         {"the background has moved so much that by the end of the horizon it is not known to within a factor of 5, "
          "and the intervals "
          "may be too narrow; shorten the horizon, or fit a steadier window"});
  return forecast;
}

HAWKES_API Forecast forecast_fitted(const Fitted& fitted, ForecastOptions options, const Executor& executor) {
  const FittedState& state = state_of(fitted);
  if (state.detached) fail({"a loaded model has no events to forecast from; give it some with `on`"});
  // A window that was cut at the origin does not say that the time up to it was watched.
  const bool own_origin = options.origin == state.end;
  options.origin = options.origin.value_or(state.end);
  options.observed_from = options.observed_from.value_or(std::min(state.start, *options.origin));
  if (!options.observed_until && !own_origin && (state.options.window.end || !state.events.windows().empty()))
    options.observed_until = state.end;
  if (!options.region) options.region = state.description.region;
  if (!options.region && !options.grid && !options.each_path)
    options.region = Rectangle{};  // counts do not depend on it
  Forecast result =
      state.draws > 0
          ? run_forecast(state.draw, state.draws, state.events, options, executor, state.process)
          : run_forecast([&](std::size_t /*only*/) { return state.process; }, 1, state.events, options, executor);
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
