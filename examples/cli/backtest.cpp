// hawkes backtest
#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

/// The events as they would be read if the file ended at any origin: projected about the centre of those before the
/// first, and resampled in order of time.
hawkes::Events blind_events(const Input& input) {
  const hawkes::CsvResult& data = input.data;
  hawkes::Events events = input.recorded;
  const auto times = input.recorded.time();
  // Regions are in the km of the whole file's projection, so that projection must stay.
  const bool regions = input.region || input.choice.boundary || input.choice.zones;
  if (data.projection && !input.saved && !regions && !events.empty()) {
    const auto [first, last] = std::minmax_element(times.begin(), times.end());
    const hawkes::Window& window = input.options.window;
    const double origin = input.parse_time(input.arguments.first_origin)
                              .value_or((window.start.value_or(*first) + window.end.value_or(*last)) / 2);
    const hawkes::Events past = events.with_places(data.longitudes, data.latitudes).until(origin);
    const hawkes::Projection projection = hawkes::Projection::about(past.x(), past.y());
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
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t i, std::size_t j) { return times[i] < times[j]; });
  return hawkes::resample(events.select(order), input.precision, input.arguments.seed, input.choice.boundary);
}

/// One for each family, and for the linear family one for each kernel.
std::vector<hawkes::Candidate> list_candidates(const Input& input) {
  const Arguments& a = input.arguments;
  std::vector<hawkes::Candidate> candidates;
  for (const std::string& family : input.families) {
    if (family == "network" && !a.max_lag && !input.saved)
      throw hawkes::InvalidInput("--family network needs --max-lag");
    if (family == "neural" && input.neural)
      throw hawkes::InvalidInput(
          "a backtest trains afresh, since saved weights may have seen the future; give --family neural without "
          "--model");
    if (family != "linear") candidates.push_back({family, input.model_in(family, input.choice)});
    for (const std::string& temporal : family != "linear"   ? std::vector<std::string>{}
                                       : a.temporal.empty() ? std::vector{input.choice.temporal}
                                                            : a.temporal) {
      const auto make = [&input, temporal](hawkes::ModelChoice choice) {
        choice.temporal = temporal;
        return input.model_in("linear", choice);
      };
      hawkes::Candidate& candidate = candidates.emplace_back(hawkes::Candidate{temporal, make(input.choice)});
      if (input.choice.grid && !input.region && !input.choice.boundary && !input.saved)
        candidate.remake = [&input, make](const hawkes::Events& training) { return make(input.choice_for(training)); };
    }
  }
  return candidates;
}

}  // namespace

hawkes::Backtest compare_models(const Input& input, double horizon) {
  const Arguments& a = input.arguments;
  std::vector<hawkes::Candidate> candidates = list_candidates(input);
  hawkes::Parameters used;
  // A fixed or initial value applies to the candidates that have it. A saved model with types may number them
  // otherwise.
  const hawkes::Parameters initial = input.typed() ? parse_assignments(a.initial) : input.initial;
  for (hawkes::Candidate& candidate : candidates) {
    for (const hawkes::Parameter& parameter :
         candidate.model.parameters(std::max<std::size_t>(1, input.data.events.types().names.size()))) {
      if (input.fixed.contains(parameter.name)) candidate.fixed.set(parameter.name, input.fixed[parameter.name]);
      if (initial.contains(parameter.name)) candidate.start.set(parameter.name, initial[parameter.name]);
    }
    used = used.with(candidate.fixed).with(candidate.start);
  }
  for (const auto& [name, value] : input.fixed.with(parse_assignments(a.initial))) {
    if (!used.contains(name))
      throw hawkes::InvalidInput("unknown parameter '" + name + "': none of the candidates has it");
  }
  hawkes::BacktestOptions options{.first_origin = input.parse_time(a.first_origin),
                                  .step = a.step,
                                  .horizon = horizon,
                                  .likelihood = input.options,
                                  .seed = a.seed,
                                  .progress = progress_bar(),
                                  .steady_level = a.steady_level};
  options.paths = a.paths.value_or(options.paths);
  options.level = a.level.value_or(options.level);
  options.max_events = a.max_events.value_or(options.max_events);
  hawkes::Backtest result = hawkes::backtest(candidates, blind_events(input), options, input.backend);
  warn(result.warnings);
  return result;
}

int run_backtest(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const hawkes::Backtest result = compare_models(input, a.horizon.value());
  Json json{{"origins", result.origins.size()},
            {"origins_scored", result.origins_scored},
            {"horizon", result.horizon},
            {"level", result.level}};
  for (const hawkes::BacktestModel& model : result.models) {
    const auto score = [&](double value) { return model.scored ? Json(value) : Json(); };
    json["models"].push_back({{"name", model.name},
                              {"log_score", score(model.log_score)},
                              {"log_score_difference", score(model.log_score_difference.value)},
                              {"log_score_difference_se", score(model.log_score_difference.standard_error)},
                              {"crps", score(model.crps)},
                              {"crps_difference", score(model.crps_difference.value)},
                              {"crps_difference_se", score(model.crps_difference.standard_error)},
                              {"coverage", score(model.coverage)},
                              {"failures", model.failures}});
  }
  json["best"] = result.models[result.best].name;
  json["seconds"] = watch.seconds();
  if (!a.out.empty()) hawkes::write_csv(a.out, result, input.data.axis);
  return print(a, json, to_table(result));
}

}  // namespace cli
