// The operation `backtest`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/forecast/backtest.hpp"
#include "hawkes/spec/detail/inputs.hpp"
#include "hawkes/write/write_forecast.hpp"

namespace hawkes::detail::spec {

/// Returns the events as they would be read if the file ended at any origin: projected about the centre of those before
/// the first origin, and resampled in order of time.
inline Events blind_events(const Inputs& inputs) {
  const CsvResult& data = inputs.data;
  Events events = inputs.recorded;
  const auto times = inputs.recorded.time();
  // Regions are in the km of the whole file's projection, so that projection must stay.
  const bool regions = inputs.region || inputs.choice.boundary || inputs.choice.zones;
  if (data.projection && !inputs.saved && !regions && !events.empty()) {
    const auto [first, last] = std::minmax_element(times.begin(), times.end());
    const Window& window = inputs.options.window;
    const double origin = inputs.time_of(inputs.a.first_origin)
                              .value_or((window.start.value_or(*first) + window.end.value_or(*last)) / 2);
    const Events past = events.with_places(data.longitudes, data.latitudes).until(origin);
    const Projection projection = Projection::about(past.x(), past.y());
    std::vector<double> x;
    std::vector<double> y;
    for (std::size_t i = 0; i < events.size(); ++i) {
      const auto [east, north] = projection.to_km(data.longitudes.values()[i], data.latitudes.values()[i]);
      x.push_back(east);
      y.push_back(north);
    }
    events = events.with_places(std::move(x), std::move(y));
  }
  std::vector<std::size_t> order(events.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::stable_sort(order.begin(), order.end(), [&](std::size_t i, std::size_t j) { return times[i] < times[j]; });
  return resample(events.select(order), inputs.precision(), inputs.a.seed, inputs.choice.boundary);
}

inline Candidate linear_candidate(const Inputs& inputs, const std::string& temporal) {
  const auto make = [&inputs, temporal](ModelChoice choice) {
    choice.temporal = temporal;
    return inputs.model_in("linear", choice);
  };
  Candidate candidate{temporal, make(inputs.choice)};
  if (inputs.choice.grid && !inputs.region && !inputs.choice.boundary && !inputs.saved)
    candidate.remake = [&inputs, make](const Events& training) { return make(inputs.choice_for(training)); };
  return candidate;
}

/// Returns a candidate for each family, and for the linear family one for each kernel.
inline std::vector<Candidate> list_candidates(const Inputs& inputs) {
  const std::vector<std::string>& kernels = inputs.a.temporal;
  std::vector<Candidate> candidates;
  for (const std::string& family : inputs.families) {
    if (family == "neural" && inputs.neural)
      fail(
          {"a backtest trains afresh, since saved weights may have seen the future; give `family=neural` without "
           "`model`"});
    if (family != "linear") {
      candidates.push_back({family, inputs.model_in(family, inputs.choice)});
      continue;
    }
    for (const std::string& temporal : kernels.empty() ? std::vector{inputs.choice.temporal} : kernels)
      candidates.push_back(linear_candidate(inputs, temporal));
  }
  return candidates;
}

/// Gives each fixed or initial value to the candidates that have that parameter.
inline void share_values(const Inputs& inputs, std::vector<Candidate>& candidates) {
  const std::vector<std::string>& types = inputs.data.events.types().names;
  const auto by_number = [&](const Parameters& values) { return types.empty() ? values : values.for_types(types); };
  const Parameters fixed = by_number(inputs.fixed);
  const Parameters typed_in = by_number(parse_assignments(inputs.a.initial));
  // A saved model with types has weights that suit only its own family and kernel.
  const Parameters& initial = inputs.task.typed ? typed_in : inputs.initial;
  Parameters used;
  for (Candidate& candidate : candidates) {
    for (const Parameter& parameter : candidate.model.parameters(std::max<std::size_t>(1, types.size()))) {
      if (fixed.contains(parameter.name)) candidate.fixed.set(parameter.name, fixed[parameter.name]);
      if (initial.contains(parameter.name)) candidate.start.set(parameter.name, initial[parameter.name]);
    }
    used = used.with(candidate.fixed).with(candidate.start);
    candidate.fixed = by_number(candidate.fixed);
    candidate.start = by_number(candidate.start);
  }
  for (const auto& [name, value] : fixed.with(typed_in)) {
    if (!used.contains(name)) fail({"unknown parameter ", in_quotes(name), ": none of the candidates has it"});
  }
}

inline Backtest compare_models(const Inputs& inputs, double horizon) {
  const Arguments& a = inputs.a;
  std::vector<Candidate> candidates = list_candidates(inputs);
  share_values(inputs, candidates);
  BacktestOptions options{.first_origin = inputs.time_of(a.first_origin),
                          .step = a.step,
                          .horizon = horizon,
                          .likelihood = inputs.options,
                          .seed = a.seed,
                          .progress = inputs.context.progress(),
                          .steady_level = a.steady_level};
  options.paths = a.paths.value_or(options.paths);
  options.level = a.level.value_or(options.level);
  options.max_events = a.max_events.value_or(options.max_events);
  Backtest result = backtest(candidates, blind_events(inputs), options, inputs.backend);
  inputs.context.add_warnings(result.warnings);
  return result;
}

inline void run_backtest(const Inputs& inputs) {
  Analysis& result = inputs.context.result;
  const Stopwatch watch;
  const Backtest& compared = result.backtest.emplace(compare_models(inputs, inputs.a.horizon.value()));
  result.record = record_of(compared);
  result.record["seconds"] = watch.seconds();
  result.text = to_table(compared);
  if (!inputs.a.out.empty()) write_csv(inputs.a.out, compared, inputs.data.axis);
}

}  // namespace hawkes::detail::spec
