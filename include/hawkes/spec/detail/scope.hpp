// What every result begins with: the model, its events and their window.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/spec/detail/inputs.hpp"

namespace hawkes::detail::spec {

struct Scope {
  Scope(const Likelihood& likelihood)
      : model(likelihood.description()),
        units(units_of(likelihood.parameters(), {model.axis, model.projection})),
        events(likelihood.observations()),
        history(likelihood.history()),
        left_out(likelihood.left_out()),
        outside(likelihood.outside()),
        start(likelihood.start()),
        end(likelihood.end()) {}

  Scope(const Fitted& fitted)
      : model(fitted.description()),
        units(fitted.units()),
        events(fitted.observations()),
        history(fitted.events().size() - events - fitted.left_out() - fitted.outside()),
        left_out(fitted.left_out()),
        outside(fitted.outside()),
        start(fitted.start()),
        end(fitted.end()) {}

  SavedModel model;
  Units units;
  std::size_t events, history, left_out, outside;
  double start, end;
};

/// Returns the reference value of each covariate that does not count from 0.
inline Parameters covariate_references(const SavedModel& model) {
  if (!model.setting) return {};
  const ModelChoice choice = choice_of(model);
  std::vector<CovariateTerm> terms = choice.productivity;
  if (choice.periods) terms.insert(terms.end(), choice.periods->terms.begin(), choice.periods->terms.end());
  for (std::size_t k = 0; choice.zones && k < choice.zones->covariates.size(); ++k)
    terms.push_back(CovariateTerm::of(choice.zones->covariates[k]));
  Parameters references;
  for (const CovariateTerm& term : terms) {
    if (term.reference != 0) references.set(term.name, term.reference);
  }
  return references;
}

inline Record scope_record(const Inputs& inputs, const Scope& scope) {
  const TimeAxis& axis = inputs.data.axis;
  const SavedModel& model = scope.model;
  Record record{{"model", model.name},
                {"events", scope.events},
                {"history", scope.history},
                {"left_out", scope.left_out},
                {"rows_skipped", inputs.data.rows_skipped},
                {"start", axis.number(scope.start)},
                {"end", axis.number(scope.end)}};
  if (axis.unit)
    record.update({{"time_unit", to_string(*axis.unit)},
                   {"time_origin", axis.format(0)},
                   {"start_date", axis.format(scope.start)},
                   {"end_date", axis.format(scope.end)}});
  if (const auto& centre = model.projection)
    record.add("projection", {{"longitude", centre->longitude}, {"latitude", centre->latitude}});
  for (const auto& [name, unit] : scope.units) record["units"].add(name, unit);
  if (model.boundary) record["outside"] = scope.outside;
  if (model.area) record["area"] = *model.area;
  if (model.mark_reference) record["mark_reference"] = *model.mark_reference;
  if (model.magnitudes) record["magnitude_law"] = record_of(*model.magnitudes);
  if (inputs.magnitudes) record["below_threshold"] = inputs.magnitudes->below;
  if (inputs.magnitudes && inputs.magnitudes->completeness) record["completeness"] = *inputs.magnitudes->completeness;
  if (model.setting) record["covariate_references"] = fields_of(covariate_references(model));
  if (!model.types.empty()) record["types"] = Record::list(model.types);
  return record;
}

/// Returns the same as one line of text, without its line break.
inline std::string heading(const Inputs& inputs, const Scope& scope) {
  const SavedModel& model = scope.model;
  const TimeAxis& axis = inputs.data.axis;
  std::string text = concat({model.name, " on ", scope.events, " events",
                             model.types.size() > 1 ? concat({" of ", model.types.size(), " types"}) : "", " from ",
                             axis.format(scope.start), " to ", axis.format(scope.end)});
  if (scope.history > 0) text += concat({", after ", scope.history, " of history"});
  if (scope.outside > 0) text += concat({"; ", scope.outside, " outside the boundary"});
  if (model.area)
    text += concat({"; area ", show(*model.area), model.projection ? " km²" : "",
                    model.boundary        ? " (boundary)"
                    : inputs.options.area ? ""
                                          : " (convex hull)"});
  if (model.mark_reference) text += concat({"; reference mark ", show(*model.mark_reference)});
  if (model.magnitudes)
    text += concat({"; magnitudes ", show(model.magnitudes->threshold), " to ", show(model.magnitudes->upper),
                    ", b-value ", show(model.magnitudes->b_value, 4)});
  for (const auto& [name, value] : covariate_references(model))
    text += concat({"; ", name, " counts from ", show(value)});
  return text;
}

/// Starts the record and the text of the result, and returns the record.
inline Record& begin_result(const Inputs& inputs, const Scope& scope, const std::string& text) {
  Analysis& result = inputs.context.result;
  result.text = concat({heading(inputs, scope), "\n", text});
  return result.record = scope_record(inputs, scope);
}

/// Adds a fit that is only a step on the way. For a model without types, that is its parameters alone.
inline void add_values(Record& record, const Fitted& fitted) {
  if (const auto* const fit = fitted.result<Fit>(); fit != nullptr && fit->sum_error)
    record["fit_sum_error"] = record_of(*fit->sum_error);
  record.update(fitted.model().has_types() ? record_of(fitted)
                                           : Record{{"parameters", record_of(fitted.parameters())}});
}

/// Adds the measured error of far-field sums, or warns if they were asked for and not used.
inline void add_sum_error(const Inputs& inputs, const std::optional<SumError>& error) {
  Context& context = inputs.context;
  if (error) context.result.record["sum_error"] = record_of(*error);
  if (!error && inputs.options.summation == Summation::far_field && inputs.options.tolerance > 0 &&
      !inputs.task.typed && !context.cancelled())
    context.add_warning(Warning{"ignored-option",
                                "`summation` has no effect: the sums met the tolerance, since they have a recursion, "
                                "the events are few, or a kernel is not smooth"});
}

}  // namespace hawkes::detail::spec
