// The operations `score` and `residuals`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <sstream>
#include <utility>
#include <vector>

#include "hawkes/forecast/residuals.hpp"
#include "hawkes/forecast/score.hpp"
#include "hawkes/spec/detail/estimate.hpp"
#include "hawkes/spec/detail/scope.hpp"
#include "hawkes/write/write_csv.hpp"

namespace hawkes::detail::spec {

/// Returns the scope of the scored events, which is not that of the fit.
inline Scope scope_of_score(const Fitted& fitted, const Events& events, const Score& score) {
  Scope scope(fitted);
  scope.left_out = scope.outside = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const bool outside = scope.model.boundary && !scope.model.boundary->contains(events.x()[i], events.y()[i]);
    scope.outside += outside ? 1U : 0U;
    scope.left_out += !outside && events.time()[i] > score.end ? 1U : 0U;
  }
  scope.events = score.events;
  scope.history = events.size() - scope.events - scope.left_out - scope.outside;
  scope.start = score.start;
  scope.end = score.end;
  return scope;
}

inline void run_score(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  Analysis& result = inputs.context.result;
  const Events& events = inputs.data.events;
  const Stopwatch watch;
  const Window& window = inputs.options.window;
  const std::optional<double> from = inputs.time_of(a.from);
  if (!from && inputs.task.fits) fail({"score needs `from`, or all of a model's values from `model` or `set`"});
  // Given values need no events before the scored ones.
  const bool has_past = from && std::any_of(events.time().begin(), events.time().end(),
                                            [&](double t) { return t < *from && t >= window.start.value_or(t); });
  if (!has_past && inputs.task.fits) fail({"there is nothing to fit to: no event in the window lies before ", a.from});
  const Fitted& fitted = result.fitted.emplace(given_or_fitted(
      inputs, inputs.model(), has_past ? Window{window.start, std::min(*from, window.end.value_or(*from))} : window));
  const Score& held_out =
      result.score.emplace(score(fitted, events, {from, window, !from, a.condition_on_first}, inputs.backend));
  inputs.context.add_warnings(held_out.warnings);
  Record& record = begin_result(inputs, scope_of_score(fitted, events, held_out), to_table(held_out));
  record.update(record_of(held_out));
  add_sum_error(inputs, held_out.sum_error);
  if (fitted.model().has_types()) record["type_score"] = held_out.type_score;
  add_values(fitted.model().has_types() && inputs.task.fits ? record["fit"] : record, fitted);
  record["seconds"] = watch.seconds();
}

inline void run_residuals(const Inputs& inputs) {
  Analysis& result = inputs.context.result;
  const Stopwatch watch;
  const Fitted& fitted = result.fitted.emplace(given_or_fitted(inputs, inputs.model(), inputs.options.window));
  Residuals& gaps = result.residuals.emplace(residuals(fitted, {.seed = inputs.a.seed}, inputs.backend));
  // The text leaves the warnings out.
  std::vector<Warning> warnings = std::exchange(gaps.warnings, {});
  inputs.context.add_warnings(warnings);
  Record& record = begin_result(inputs, fitted, (std::ostringstream() << gaps).str());
  gaps.warnings = std::move(warnings);
  add_values(record, fitted);
  record.update(record_of(gaps));
  record["seconds"] = watch.seconds();
  if (!inputs.a.out.empty()) write_csv(inputs.a.out, gaps);
}

}  // namespace hawkes::detail::spec
