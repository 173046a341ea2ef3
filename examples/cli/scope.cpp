// What every result begins with.
#include <string>

#include "input.hpp"
#include "magnitudes.hpp"
#include "setting.hpp"

namespace cli {

Scope::Scope(const hawkes::Likelihood& likelihood)
    : model(likelihood.description()),
      units(hawkes::units_of(likelihood.parameters(), {model.axis, model.projection})),
      events(likelihood.observations()),
      history(likelihood.history()),
      left_out(likelihood.left_out()),
      outside(likelihood.outside()),
      start(likelihood.start()),
      end(likelihood.end()) {}

Scope::Scope(const hawkes::Fitted& fitted)
    : model(fitted.description()),
      units(fitted.units()),
      events(fitted.observations()),
      history(fitted.events().size() - events - fitted.left_out() - fitted.outside()),
      left_out(fitted.left_out()),
      outside(fitted.outside()),
      start(fitted.start()),
      end(fitted.end()) {}

Json Input::describe(const Scope& scope) const {
  Json json{{"model", scope.model.name},         {"events", scope.events},
            {"history", scope.history},          {"left_out", scope.left_out},
            {"rows_skipped", data.rows_skipped}, {"start", data.axis.number(scope.start)},
            {"end", data.axis.number(scope.end)}};
  if (data.axis.unit) {
    json["time_unit"] = to_string(*data.axis.unit);
    json["time_origin"] = data.axis.format(0);
    json["start_date"] = data.axis.format(scope.start);
    json["end_date"] = data.axis.format(scope.end);
  }
  if (const auto& centre = scope.model.projection)
    json["projection"] = {{"longitude", centre->longitude}, {"latitude", centre->latitude}};
  for (const auto& [name, unit] : scope.units) add_new(json["units"], name, unit);
  if (scope.model.boundary) json["outside"] = scope.outside;
  if (scope.model.area) json["area"] = *scope.model.area;
  if (scope.model.mark_reference) json["mark_reference"] = *scope.model.mark_reference;
  if (scope.model.magnitudes) json["magnitude_law"] = to_json(*scope.model.magnitudes);
  if (magnitudes) json["below_threshold"] = magnitudes->below;
  if (magnitudes && magnitudes->completeness) json["completeness"] = *magnitudes->completeness;
  if (scope.model.setting) json["covariate_references"] = to_json(covariate_references(hawkes::choice_of(scope.model)));
  if (!scope.model.types.empty()) json["types"] = scope.model.types;
  return json;
}

std::string Input::heading(const Scope& scope) const {
  const hawkes::SavedModel& model = scope.model;
  std::string text = model.name + " on " + std::to_string(scope.events) + " events" +
                     (model.types.size() > 1 ? " of " + std::to_string(model.types.size()) + " types" : "") + " from " +
                     data.axis.format(scope.start) + " to " + data.axis.format(scope.end);
  if (scope.history > 0) text += ", after " + std::to_string(scope.history) + " of history";
  if (scope.outside > 0) text += "; " + std::to_string(scope.outside) + " outside the boundary";
  if (model.area)
    text += "; area " + show(*model.area) + (model.projection ? " km²" : "") +
            (model.boundary ? " (boundary)"
             : options.area ? ""
                            : " (convex hull)");
  if (model.mark_reference) text += "; reference mark " + show(*model.mark_reference);
  if (model.magnitudes)
    text += "; magnitudes " + show(model.magnitudes->threshold) + " to " + show(model.magnitudes->upper) +
            ", b-value " + show(model.magnitudes->b_value, 4);
  for (const auto& [name, value] :
       model.setting ? covariate_references(hawkes::choice_of(model)) : hawkes::Parameters{})
    text += "; " + name + " counts from " + show(value);
  return text + "\n";
}

}  // namespace cli
