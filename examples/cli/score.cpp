// hawkes score and hawkes residuals
#include <algorithm>
#include <cstddef>
#include <optional>
#include <sstream>
#include <string>
#include <utility>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
int run_score(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const hawkes::Window& window = input.options.window;
  const std::optional<double> from = input.parse_time(a.from);
  if (!from && input.run().fits)
    throw hawkes::InvalidInput("score needs --from, or all of a model's values from --model or --set");
  // Given values need no events before it.
  const auto times = input.data.events.time();
  const bool has_past = from && std::any_of(times.begin(), times.end(),
                                            [&](double t) { return t < *from && t >= window.start.value_or(t); });
  if (from && !has_past && input.run().fits)
    throw hawkes::InvalidInput("there is nothing to fit to: no event in the window lies before " + a.from);
  const hawkes::Fitted fitted =
      given_or_fitted(input, input.model(),
                      has_past ? hawkes::Window{window.start, std::min(*from, window.end.value_or(*from))} : window);
  const hawkes::Score score =
      hawkes::score(fitted, input.data.events, {from, window, !from, a.condition_on_first}, input.backend);
  warn(score.warnings);

  Scope scope(fitted);
  const hawkes::Events& events = input.data.events;
  scope.left_out = scope.outside = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const bool outside = scope.model.boundary && !scope.model.boundary->contains(events.x()[i], events.y()[i]);
    scope.outside += outside ? 1U : 0U;
    scope.left_out += !outside && times[i] > score.end ? 1U : 0U;
  }
  scope.events = score.events;
  scope.history = times.size() - scope.events - scope.left_out - scope.outside;
  scope.start = score.start;
  scope.end = score.end;
  Json json = input.describe(scope);
  json.update({{"log_likelihood", score.log_likelihood},
               {"log_likelihood_per_event", score.per_event()},
               {"time_score", score.time_score},
               {"space_score", score.space_score}});
  add_sum_error(json, input, score.sum_error);
  if (fitted.model().has_types()) json["type_score"] = score.type_score;
  add_values(fitted.model().has_types() && input.run().fits ? json["fit"] : json, fitted);
  json["seconds"] = watch.seconds();
  return print(a, json, input.heading(scope) + to_table(score));
}

int run_residuals(const Input& input) {
  const Arguments& a = input.arguments;
  const Stopwatch watch;
  const hawkes::Fitted fitted = given_or_fitted(input, input.model(), input.options.window);
  hawkes::Residuals residuals = hawkes::residuals(fitted, {.seed = a.seed}, input.backend);
  warn(std::exchange(residuals.warnings, {}));
  Json json = input.describe(fitted);
  add_values(json, fitted);
  json.update({{"gaps", residuals.gaps.size()},
               {"ks_statistic", residuals.ks_statistic},
               {"p_value", residuals.p_value},
               {"time_precision", residuals.time_precision},
               {"seconds", watch.seconds()}});
  for (std::size_t k = 0; k < residuals.by_type.size(); ++k) {
    const hawkes::Residuals& own = residuals.by_type[k];
    json["by_type"][residuals.types[k]] = {{"gaps", own.gaps.size()},
                                           {"expected", own.expected},
                                           {"ks_statistic", own.ks_statistic},
                                           {"p_value", own.p_value}};
  }
  if (!a.out.empty()) hawkes::write_csv(a.out, residuals);
  return print(a, json, input.heading(fitted) + (std::ostringstream() << residuals).str());
}

}  // namespace cli
