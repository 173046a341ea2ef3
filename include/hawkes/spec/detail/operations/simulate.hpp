// The operation `simulate`.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/spec/detail/estimate.hpp"
#include "hawkes/write/write_csv.hpp"

namespace hawkes::detail::spec {

inline SimulateOptions simulate_options(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  const Events& events = inputs.data.events;
  SimulateOptions options{.start = inputs.options.window.start, .region = inputs.region, .seed = a.seed};
  options.max_events = a.max_events.value_or(options.max_events);
  std::optional<double> end = inputs.options.window.end;
  if (a.replicate) {
    if (events.empty()) fail({"`replicate` needs a file with events"});
    const auto [first, last] = std::minmax_element(events.time().begin(), events.time().end());
    options.start = options.start.value_or(*first);
    end = end.value_or(*last);
    options.smoothed = events;
    if (const Events seen = inputs.choice.boundary ? inputs.choice.boundary->select(events) : events;
        !seen.marks().empty() && !inputs.choice.marks.law)
      options.marks = [seen](Random& random) { return seen.marks()[random.index(seen.size())]; };
  } else {
    options.history = events;
  }
  if (!end) fail({"simulate needs `end`"});
  options.end = *end;
  if (a.mark_rate) {
    if (!(*a.mark_rate > 0)) fail({"`mark_rate` must be positive, but is ", show(*a.mark_rate)});
    options.marks = [reference = inputs.choice.marks.reference.value_or(0), rate = *a.mark_rate](Random& random) {
      return reference + random.exponential() / rate;
    };
  }
  return options;
}

/// Returns the given values with no events, since the options of the simulation carry the history.
inline Fitted model_to_simulate(const Inputs& inputs, const SimulateOptions& options) {
  const Events& events = inputs.data.events;
  const bool continues = inputs.context.has_events();
  if (inputs.families[0] == "neural" && (!inputs.neural || !continues))
    fail({"to simulate a neural model, give `model` and a file to continue"});
  if (inputs.task.typed && inputs.values.empty() && !inputs.saved && inputs.types().empty() && !continues)
    fail({"to simulate types, give `model`, `set`, or a file to continue"});
  const Events none = Events().with_frame(events.frame());
  // A map or a trend's knots that were not saved are learnt from the events.
  if (inputs.saved || events.empty() || !(inputs.task.has_factor("map") || inputs.choice.trend))
    return given_values(inputs, none, {});
  return given_values(inputs, events,
                      inputs.a.replicate ? Window{options.start, options.end} : Window{{}, options.start})
      .on(none);
}

inline void write_simulation(const Inputs& inputs, const Simulation& simulation) {
  const TimeAxis& axis = inputs.data.axis;
  if (axis.unit || axis.origin == 0 || counts_ticks(simulation.events.frame().axis))
    return write_csv(inputs.a.out, simulation, inputs.data.rows);
  // Large plain times were shifted when they were read, and are written as the file had them.
  std::vector<double> times;
  for (const double time : simulation.events.time()) times.push_back(axis.number(time));
  Simulation shifted = simulation;
  shifted.events = simulation.events.with_times(std::move(times));
  write_csv(inputs.a.out, shifted, inputs.data.rows);
}

inline void run_simulate(const Inputs& inputs) {
  Analysis& result = inputs.context.result;
  const SimulateOptions options = simulate_options(inputs);
  const Fitted& fitted = result.fitted.emplace(model_to_simulate(inputs, options));
  const Stopwatch watch;
  const Simulation& simulation =
      result.simulation.emplace(inputs.a.method == "thinning" ? simulate_by_thinning(fitted, options)
                                                              : simulate(fitted, options, inputs.backend));
  const double seconds = watch.seconds();
  inputs.context.add_warnings(simulation.warnings);
  if (!inputs.a.out.empty()) write_simulation(inputs, simulation);
  result.record = {{"model", fitted.description().name}, {"events", simulation.events.size()}};
  result.text = concat({fitted.description().name, ": ", simulation.events.size(), " events, "});
  if (inputs.families[0] == "linear" || inputs.families[0] == "network") {
    const auto background = std::count(simulation.generation.begin(), simulation.generation.end(), 0U);
    result.record["background_events"] = background;
    result.text += concat({background, " of them from the background, "});
  }
  result.record["seconds"] = seconds;
  result.text += concat({"in ", show(seconds, 3), " s\n"});
}

}  // namespace hawkes::detail::spec
