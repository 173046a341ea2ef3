// hawkes simulate
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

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
    if (const hawkes::Events seen = input.choice.boundary ? input.choice.boundary->select(events) : events;
        !seen.marks().empty() && !input.choice.marks.law)
      options.marks = [seen](hawkes::Random& random) { return seen.marks()[random.index(seen.size())]; };
  } else {
    options.history = events;
  }
  if (!end) throw hawkes::InvalidInput("simulate needs --end");
  options.end = *end;

  if (input.families[0] == "neural" && (!input.neural || a.file.empty()))
    throw hawkes::InvalidInput("to simulate a neural model, give --model and a file to continue");
  if (input.typed() && input.types().empty() && a.file.empty())
    throw hawkes::InvalidInput("to simulate types, give --model, --set, or a file to continue");
  if (a.mark_rate) {
    if (!(*a.mark_rate > 0)) throw hawkes::InvalidInput("--mark-rate must be positive, but is " + show(*a.mark_rate));
    options.marks = [&](hawkes::Random& random) {
      return input.choice.marks.reference.value_or(0) + random.exponential() / *a.mark_rate;
    };
  }
  const hawkes::Events none = hawkes::Events().with_frame(events.frame());
  // A map or a trend's knots that were not saved are learnt from the file.
  const bool learns = has_factor(input.choice.background, {"map"}) || input.choice.trend;
  const hawkes::Window observed = a.replicate ? hawkes::Window{options.start, end} : hawkes::Window{{}, options.start};
  const hawkes::Fitted fitted = !input.saved && learns && !events.empty()
                                    ? given_values(input, events, observed).on(none)
                                    : given_values(input, none, {});
  const Stopwatch watch;
  hawkes::Simulation simulation = a.method == "thinning" ? hawkes::simulate_by_thinning(fitted, options)
                                                         : hawkes::simulate(fitted, options, input.backend);
  const double seconds = watch.seconds();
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
  const std::string& model = fitted.description().name;
  Json json{{"model", model}, {"events", count}};
  std::string text = model + ": " + std::to_string(count) + " events, ";
  if (input.families[0] == "linear" || input.families[0] == "network") {
    const auto background = std::count(simulation.generation.begin(), simulation.generation.end(), 0U);
    json["background_events"] = background;
    text += std::to_string(background) + " of them from the background, ";
  }
  json["seconds"] = seconds;
  return print(a, json, text + "in " + show(seconds, 3) + " s\n");
}

}  // namespace cli
