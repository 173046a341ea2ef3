// The definitions behind estimation/fitted.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/estimation/detail/doubtful_fit.hpp"
#include "hawkes/estimation/doubts.hpp"
#include "hawkes/estimation/fitted.hpp"
#include "hawkes/simulate/detail/sequence_spans.hpp"
#include "hawkes/simulate/thinning.hpp"

namespace hawkes {

namespace detail {

/// Returns the draws with their types numbered as the description has them.
inline Draws renumbered(Draws draws, const SavedModel& description) {
  if (!draws.model || draws.model->types == description.types) return draws;
  draws.fixed = draws.fixed_for_types();
  const SharedNumbering from = numbering_of(draws.fixed);
  const SharedNumbering& to = numbering_of(description.parameters);
  for (std::size_t k = 0; k + draws.derived < draws.names.size(); ++k)
    draws.names[k] = to->spell(draws.names[k], from.get());
  draws.fixed = numbered(draws.fixed, to);
  draws.model->types = description.types;
  return draws;
}

HAWKES_API void add_draws(FittedState& state, const Draws& draws) {
  if (draws.model) require_same_meaning(*draws.model, state.description);
  const auto kept = std::make_shared<const Draws>(renumbered(draws, state.description));
  const Summary summary = summarize(*kept);
  SavedModel at = state.description;
  at.parameters = numbered(summary.medians, numbering_of(at.parameters));
  if (draws.model && draws.model->elapsed_from)
    at.elapsed_from = AxisChange(draws.model->axis, at.axis)(*draws.model->elapsed_from);
  auto process = state.family->process(at);
  if (!state.estimated) {
    state.description = at;
    state.options.elapsed_from = at.elapsed_from;
    state.process = std::move(process);
    state.table = to_table(summary);
    state.estimates = {};
  }
  if (const Draws* const earlier = state.result<Draws>()) {
    for (const Warning& warning : summarize(*earlier).warnings) std::erase(state.warnings, warning);
  }
  merge_warnings(state.warnings, summary.warnings);
  state.results.emplace_back(kept);
  state.draws = draws.size();
  state.draw = [family = state.family, at, kept](std::size_t k) {
    SavedModel own = at;
    own.parameters = kept->at(k);
    return family->process(own);
  };
}

HAWKES_API void keep_doubts(FittedState& state, const FittedState& fit) {
  state.status = std::max(state.status, fit.status);
  const std::vector<Warning> afresh = state.warnings;
  for (const Warning& warning : fit.warnings) {
    if (is_doubt(warning) && !has_warning(afresh, warning.code)) state.warnings.push_back(warning);
  }
}

HAWKES_API Simulation simulate_fitted(const Fitted& fitted, SimulateOptions options, bool by_thinning,
                                      const Executor& executor) {
  const SavedModel& description = fitted.description();
  const Process& process = *state_of(fitted).process;
  const Frame frame{description.axis, description.projection};
  const Events& own = fitted.events();
  const bool continues = options.history.empty() && options.smoothed.empty() && !own.empty() &&
                         (options.each_sequence || !has_several_sequences(own));
  if (continues && has_several_sequences(own)) {
    options.history = with_fitted_windows(own, state_of(fitted).options, process.form, true);
    if (options.start && *options.start <= fitted.start()) options.smoothed = options.history.until(fitted.end());
  } else if (continues) {
    options.history = own;
    options.start = options.start.value_or(fitted.end());
    if (process.form.follows_first) options.start = std::max(*options.start, fitted.start());
    options.observed_from = options.observed_from.value_or(std::min(fitted.start(), *options.start));
    if (*options.start <= fitted.start()) options.smoothed = own.until(fitted.end());
  }
  // With little or no history before the start, marks and the region still come from all that was seen.
  const bool afresh = options.history.empty() || (continues && options.start && *options.start < fitted.end());
  const Events seen = afresh && description.boundary ? description.boundary->select(own) : own;
  if (afresh && !options.marks && !process.form.marks.law && !seen.marks().empty() && !process.form.typed())
    options.marks = [&seen](Random& random) { return seen.marks()[random.index(seen.size())]; };
  if (afresh && options.covariates_of.empty()) options.covariates_of = seen;
  if (!options.region) options.region = description.region;
  if (!options.region && afresh) options.hull_of = own;
  options.history = reframed(options.history, frame, process.form.spatial);
  options.smoothed = reframed(options.smoothed, frame, process.form.spatial);
  Simulation path = by_thinning || process.clusters() == nullptr
                        ? thin(process, options, executor)
                        : simulate_clusters(*process.clusters(), options, executor);
  // The fit's own window is known to have been watched.
  if (continues && !has_several_sequences(own) && *options.start <= fitted.end())
    drop_warning(path.warnings, "unobserved-gap");
  warn_if_doubtful(path.warnings, fitted);
  return path;
}

}  // namespace detail

HAWKES_API Fitted Fitted::on(const Events& events, const Window& window, bool condition_on_first) const {
  using namespace detail;
  const SavedModel& own = description();
  FitSettings settings = settings_of(state_->options);
  check_on_axis(events, window);
  settings.window = AxisChange(events.frame().axis, own.axis).of(window);
  settings.condition_on_first = condition_on_first;
  settings.region = own.region;
  settings.types = own.types;
  const FittedState moved =
      settle(state_->family, own.parameters, reframed(events, {own.axis, own.projection}, state_->family->form.spatial),
             settings);
  FittedState state = *state_;
  state.family = moved.family;
  state.description = moved.description;
  if (own.mark_reference) state.description.mark_reference = own.mark_reference;
  state.description.magnitudes = own.magnitudes;
  state.description.columns = own.columns;
  state.process = state.family->process(state.description);
  state.detached = false;
  state.log_likelihood.reset();
  state.events = moved.events;
  state.options = moved.options;
  state.start = moved.start;
  state.end = moved.end;
  state.observations = moved.observations;
  state.left_out = moved.left_out;
  state.outside = moved.outside;
  return Fitted(std::move(state));
}

HAWKES_API Fitted Fitted::with(const Draws& draws) const {
  detail::FittedState state = *state_;
  detail::add_draws(state, draws);
  return Fitted(std::move(state));
}

HAWKES_API Fitted Fitted::inheriting(const SavedModel& saved) const {
  detail::FittedState state = *state_;
  state.status = std::max(state.status, saved.status);
  detail::merge_warnings(state.warnings, saved.warnings);
  if (state.description.columns == ColumnNames{}) state.description.columns = saved.columns;
  return Fitted(std::move(state));
}

HAWKES_API Fitted Fitted::within(const Rectangle& region) const {
  detail::check_rectangle(region);
  detail::FittedState state = *state_;
  state.description.region = region;
  return Fitted(std::move(state));
}

HAWKES_API std::string to_table(const Fitted& fitted) {
  using namespace detail;
  if (!state_of(fitted).table.empty()) return state_of(fitted).table;
  std::vector<std::string> items;
  for (const auto& [name, value] : fitted.parameters()) items.push_back(concat({name, "=", format_number(value, 6)}));
  return concat({fitted.description().name, items.empty() ? "" : " at ", join_some(items), "\n"});
}

}  // namespace hawkes
