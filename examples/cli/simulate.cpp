// hawkes simulate
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <hawkes/io/write_csv.hpp>
#include <hawkes/simulate/thinning.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "input.hpp"

namespace cli {

int run_simulate(const Input& input) {
  const Arguments& a = input.arguments;
  const hawkes::Events& events = input.data.events;
  hawkes::SimulateOptions options{.start = input.options.window.start, .region = input.region, .seed = a.seed};
  options.max_events = a.max_events.value_or(options.max_events);
  std::optional<double> end = input.options.window.end;
  if (a.replicate) {
    if (events.empty()) throw hawkes::InvalidInput("--replicate needs a file with events");
    const auto [first, last] = std::minmax_element(events.time().begin(), events.time().end());
    options.start = options.start.value_or(*first);
    end = end.value_or(*last);
    options.smoothed = events;
    if (events.has_marks())
      options.marks = [&](hawkes::Random& random) { return events.marks()[random.index(events.size())]; };
  } else {
    options.history = events;
  }
  if (!end) throw hawkes::InvalidInput("simulate needs --end");
  options.end = *end;

  ModelChoice choice = input.choice;
  if (!choice.marks.reference && (a.replicate || a.mark_rate)) {
    choice.marks.reference =
        events.marks().empty() ? 0 : *std::min_element(events.marks().begin(), events.marks().end());
  }
  if (a.mark_rate) {
    if (!(*a.mark_rate > 0)) throw hawkes::InvalidInput("--mark-rate must be positive, but is " + show(*a.mark_rate));
    options.marks = [&](hawkes::Random& random) {
      return *choice.marks.reference + random.exponential() / *a.mark_rate;
    };
  }
  const hawkes::AnyModel model = make_model(choice);
  const Stopwatch watch;
  hawkes::Simulation simulation = a.method == "thinning"
                                      ? hawkes::simulate_by_thinning(model, input.values, options)
                                      : hawkes::simulate(model, input.values, options, input.backend);
  return finish_simulation(input, model.name(), std::move(simulation), watch.seconds());
}

int finish_simulation(const Input& input, const std::string& model, hawkes::Simulation simulation, double seconds) {
  const Arguments& a = input.arguments;
  warn(simulation.warnings);
  if (!a.out.empty()) {
    if (!input.data.axis.unit && input.data.axis.origin != 0) {
      std::vector<double> times;
      for (const double time : simulation.events.time()) times.push_back(input.data.axis.number(time));
      simulation.events = simulation.events.with_times(std::move(times));
    }
    hawkes::write_csv(a.out, simulation, input.data.rows);
  }
  const std::size_t count = simulation.events.size();
  const auto background = std::count(simulation.generation.begin(), simulation.generation.end(), 0U);
  return print(a, {{"model", model}, {"events", count}, {"background_events", background}, {"seconds", seconds}},
               model + ": " + std::to_string(count) + " events, " + std::to_string(background) +
                   " of them from the background, in " + show(seconds, 3) + " s\n");
}

}  // namespace cli
