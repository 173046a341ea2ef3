// hawkes backtest
#include <hawkes/forecast/backtest.hpp>
#include <hawkes/io/write_forecast.hpp>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {

hawkes::Backtest compare_kernels(const Input& input, double horizon) {
  const Arguments& a = input.arguments;
  std::vector<hawkes::Candidate> candidates;
  hawkes::Parameters used;
  for (const std::string& temporal : a.temporal.empty() ? std::vector{input.choice.temporal} : a.temporal) {
    ModelChoice choice = input.choice;
    choice.temporal = temporal;
    hawkes::Candidate& candidate = candidates.emplace_back(hawkes::Candidate{temporal, make_model(choice)});
    // A fixed parameter applies to the kernels that have it.
    for (const hawkes::Parameter& parameter : candidate.model.parameters()) {
      if (input.fixed.contains(parameter.name)) candidate.fixed.set(parameter.name, input.fixed[parameter.name]);
    }
    used = used.with(candidate.fixed);
  }
  for (const auto& [name, value] : input.fixed) {
    if (!used.contains(name))
      throw hawkes::InvalidInput("unknown parameter '" + name + "': none of the candidates has it");
  }
  hawkes::BacktestOptions options{.first_origin = input.parse_time(a.first_origin),
                                  .step = a.step,
                                  .horizon = horizon,
                                  .likelihood = input.options,
                                  .seed = a.seed,
                                  .progress = progress_bar()};
  options.paths = a.paths.value_or(options.paths);
  options.level = a.level.value_or(options.level);
  options.max_events = a.max_events.value_or(options.max_events);
  hawkes::Backtest result = hawkes::backtest(candidates, input.data.events, options, input.backend);
  warn(result.warnings);
  return result;
}

int run_backtest(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const hawkes::Backtest result = compare_kernels(input, a.horizon.value());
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
