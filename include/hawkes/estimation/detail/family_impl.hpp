// The definitions behind estimation/detail/family.hpp.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/estimation/detail/family.hpp"

namespace hawkes::detail {

/// The types of given values on some events: those that the values know, unless the events have others. Without either,
/// they are those that the values name in braces. Empty if the events are to say.
inline std::vector<std::string> types_for(const Parameters& values, const Events& events) {
  const std::vector<std::string>& seen = events.types().names;
  if (const SharedNumbering& known = numbering_of(values)) {
    const bool covered =
        std::all_of(seen.begin(), seen.end(), [&](const std::string& type) { return known->has(type); });
    return covered && (events.has_types() || events.empty()) ? known->types() : std::vector<std::string>{};
  }
  std::vector<std::string> named;
  if (events.has_types() || !events.empty()) return named;
  for (const auto& [name, value] : values) {
    for (const std::string_view reference : type_references(name)) {
      if (reference.front() == '{') named.emplace_back(reference.substr(1, reference.size() - 2));
    }
  }
  return Labels::of(named).names;
}

/// Numbers these types. The family and the values each know some of the names that belong to no type.
inline SharedNumbering numbering_for(const Family& family, const Parameters& values,
                                     const std::vector<std::string>& types) {
  std::vector<std::string> shared = names_of(family.parameters);
  if (const SharedNumbering& known = numbering_of(values))
    shared.insert(shared.end(), known->shared().begin(), known->shared().end());
  return number_types(types, Labels::of(shared).names);
}

HAWKES_API FittedState settle(const std::shared_ptr<const Family>& given, const Parameters& values,
                              const Events& events, const FitSettings& settings) {
  LikelihoodOptions learning = likelihood_options_of(settings, false);
  learning.map_fixed = values;
  const std::shared_ptr<const Family> family = events.empty() ? given : given->learnt_on(events, learning);
  const Form& form = family->form;
  FittedState state{family, {form.name}, events, likelihood_options_of(settings, family->uses_area())};
  state.options.condition_on_first = settings.condition_on_first || form.follows_first;
  state.options.elapsed_from = form.elapsed ? settings.elapsed_from : std::nullopt;
  state.options.window = from_origin(settings.window, events, state.options.elapsed_from);
  if (form.boundary) state.options.area = form.boundary->area();
  SavedModel& description = state.description;
  if (events.empty()) {
    description = {.name = form.name,
                   .axis = events.frame().axis,
                   .projection = events.frame().projection,
                   .window = settings.window,
                   .columns = events.column_names()};
    state.start = settings.window.start.value_or(0);
    state.end = settings.window.end.value_or(state.start);
  } else {
    Catalogue catalogue(events, state.options.window, state.options.condition_on_first, form.boundary);
    description = describe_events(form.name, events, catalogue, settings.window);
    if (form.elapsed) state.options.elapsed_from = elapsed_origin(catalogue, settings.elapsed_from);
    state.start = catalogue.earliest_start();
    state.end = catalogue.latest_end();
    state.observations = catalogue.scored;
    state.left_out = catalogue.left_out;
    state.outside = catalogue.outside;
    if (form.spatial) catalogue.add_places(events);
    if (family->uses_area() && !state.options.area) {
      const double hull =
          survey_places({catalogue.x.data(), catalogue.size}, {catalogue.y.data(), catalogue.size}).hull_area;
      if (hull > 0) state.options.area = hull;
    }
  }
  if (state.options.area) require_positive("area", *state.options.area);
  if (family->uses_area()) description.area = state.options.area;
  if (form.marks.used() && (form.marks.has_reference() || !events.empty()))
    description.mark_reference = form.marks.reference_for(events.marks());
  form.marks.check(events.marks());
  description.magnitudes = form.marks.law;
  if (form.spatial) description.region = settings.region;
  description.grid = family->grid;
  description.boundary = form.boundary;
  description.setting = family->setting;
  description.elapsed_from = state.options.elapsed_from;
  if (family->typed) {
    description.types = settings.types.empty() ? types_for(values, events) : settings.types;
    if (settings.types.empty() && family->setting)
      description.types =
          family->setting->structure.types_with(description.types.empty() ? events.types().names : description.types);
    (void)type_codes(events, description.types);
  }
  description.parameters =
      numbered(values, family->typed ? numbering_for(*family, values, description.types) : nullptr);
  state.process = family->process(description);
  return state;
}

HAWKES_API FittedState restore(const std::shared_ptr<const Family>& family, const SavedModel& saved) {
  if (family->form.name != saved.name)
    fail({"the saved model is ", in_quotes(saved.name), ", not ", in_quotes(family->form.name)});
  require_same_grid("the saved model is", saved.grid, family->grid);
  require_same_setting("the saved values are", saved.setting.get(), family->setting.get());
  FittedState state =
      settle(family->learnt_as(saved), saved.parameters, Events().with_frame({saved.axis, saved.projection}),
             {.window = saved.window,
              .region = saved.region,
              .area = saved.area,
              .types = saved.types,
              .elapsed_from = saved.elapsed_from});
  state.detached = true;
  state.description.columns = saved.columns;
  state.status = saved.status;
  state.warnings = saved.warnings;
  if (state.family->form.marks.used() && saved.mark_reference) state.description.mark_reference = saved.mark_reference;
  if (state.family->form.marks.used() && saved.magnitudes) state.description.magnitudes = saved.magnitudes;
  state.process = state.family->process(state.description);
  return state;
}

}  // namespace hawkes::detail
