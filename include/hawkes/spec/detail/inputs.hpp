// The events, the model and the options of its likelihood, from which every operation on a model starts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/in_frame.hpp"
#include "hawkes/core/resample.hpp"
#include "hawkes/estimation/doubts.hpp"
#include "hawkes/simulate/detail/sequence_spans.hpp"
#include "hawkes/spec/detail/choose_law.hpp"
#include "hawkes/spec/detail/choose_parts.hpp"
#include "hawkes/spec/detail/conditions.hpp"
#include "hawkes/spec/detail/model_source.hpp"
#include "hawkes/spec/records.hpp"

namespace hawkes::detail::spec {

/// Whether any factor of a background is among these names.
inline bool has_factor(const std::string& background, const std::vector<std::string>& names) {
  const std::vector<std::string> factors = split(background, '*');
  return std::find_first_of(factors.begin(), factors.end(), names.begin(), names.end()) != factors.end();
}

class Inputs : public ModelSource {
 public:
  explicit Inputs(Context& given) : ModelSource(given), backend(given.backend()) {
    if (saved) region = saved->region, options.area = saved->area;
    if (!a.region.empty()) {
      const std::vector<double> v = parse_numbers(a.region, 4, "`region=X0,X1,Y0,Y1`");
      region = {v[0], v[1], v[2], v[3]};
    }
    read();
    describe_model();
    refuse_conflicts(task);
    check_types();
    options.window = window_of(a, data);
    choose_magnitudes();
    choose_parts(context, data, values, choice);
    if (context.has_events() && !a.resample_every)
      data.events = resample(data.events, precision(), a.seed, choice.boundary);
    choice = choice_for(data.events);
    // A simulation has no events of its own to take the reference from.
    if (a.is("simulate") && (!data.events.empty() || a.mark_rate))
      choice.marks.reference = choice.marks.reference_for(data.events.marks());
    drop_total();
    settle_learnt_parts();
    choose_likelihood_options();
    describe_work();
    context.task = &task;
  }

  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  AnyBackend backend;
  CsvResult data;                          ///< It has no events if none were given.
  Events recorded;                         ///< The events before they were resampled.
  std::optional<MagnitudeFit> magnitudes;  ///< If the marks have a law.
  std::optional<Rectangle> region;
  LikelihoodOptions options;
  Task task{context, data};

  [[nodiscard]] Precision precision() const { return {a.time_precision.value_or(0), a.place_precision.value_or(0)}; }
  [[nodiscard]] std::optional<double> time_of(const std::string& text) const { return parse_time(text, data); }

  /// Returns the model of the first family.
  [[nodiscard]] AnyModel model() const { return model_in(families[0], choice); }

  [[nodiscard]] AnyModel model_in(const std::string& family, const ModelChoice& linear) const {
    if (family == "neural") return neural_family(a, neural ? neural->result<NeuralModel>() : nullptr);
    if (family == "nonlinear") return nonlinear_model();
    if (family == "linear") return task.linear_has_types ? MultivariateModel(make_model(linear)) : make_model(linear);
    NetworkFamily network{network_options(a)};
    if (!a.max_lag && values.contains("max_lag")) network.options.max_lag = values["max_lag"];
    return network;
  }

  /// With neither a saved model nor events, the types are those of the listed pairs or of the given values.
  [[nodiscard]] std::vector<std::string> types() const {
    if (saved) return saved->types;
    if (context.has_events()) return choice.structure.types_with(data.events.types().names);
    std::vector<std::string> numbers;
    if (choice.structure.pairs) {
      // If the listed names are the numbers from 0, each keeps its own number.
      const std::vector<std::string> listed = choice.structure.types_with({});
      while (numbers.size() < listed.size()) numbers.push_back(std::to_string(numbers.size()));
      return choice.structure.types_with(numbers).size() == numbers.size() ? numbers : listed;
    }
    while (values.contains(concat({"background_rate_", numbers.size()})))
      numbers.push_back(std::to_string(numbers.size()));
    return numbers;
  }

  [[nodiscard]] Likelihood likelihood(const AnyModel& model) const { return {model, data.events, backend, options}; }

  [[nodiscard]] MultivariateLikelihood typed_likelihood(const MultivariateModel& model) const {
    return {model,
            data.events,
            backend,
            {options.window, types(), options.tolerance, options.condition_on_first, options.area, fixed}};
  }

  /// Returns the model as it would be for these events alone, whose extent shapes a grid.
  [[nodiscard]] ModelChoice choice_for(const Events& events) const {
    ModelChoice shaped = choice;
    if (has_factor(choice.background, policy_names().gridded) && !(saved && saved->grid) && choice.spatial != "none")
      shaped.grid = make_grid(a.grid.empty() ? "8,8" : a.grid, events);
    return shaped;
  }

  /// Returns "NX,NY" cells over the region, the boundary or else the places of the events.
  [[nodiscard]] Grid make_grid(const std::string& cells, const Events& events) const {
    const std::vector<double> counts = parse_numbers(cells, 2, "NX,NY");
    for (const double count : counts) {
      if (!(count >= 1 && count <= 1e15 && count == std::floor(count)))
        fail({in_quotes(cells), " is not two counts of cells from 1 up"});
    }
    return {extent_of(events), static_cast<std::size_t>(counts[0]), static_cast<std::size_t>(counts[1])};
  }

 private:
  [[nodiscard]] Rectangle extent_of(const Events& events) const {
    if (region) return *region;
    if (choice.boundary) return choice.boundary->bounds();
    if (!events.has_places() || events.empty()) fail({"a grid needs places, or `region`"});
    const auto [x0, x1] = std::minmax_element(events.x().begin(), events.x().end());
    const auto [y0, y1] = std::minmax_element(events.y().begin(), events.y().end());
    // Places that are resampled again must stay inside.
    const double margin = a.resample_every ? precision().place / 2 : 0;
    return {*x0 - margin, *x1 + margin, *y0 - margin, *y1 + margin};
  }

  [[nodiscard]] AnyModel nonlinear_model() const {
    const bool stored = saved && families[0] == "nonlinear";
    if (stored && a.transfer.empty()) return model_of(*saved);
    AnyModel made = make_nonlinear_model(a.transfer.empty() ? "softplus" : a.transfer);
    if (stored && made.name() != saved->name) refuse_beside_saved(in_quotes(a.transfer));
    return made;
  }

  [[nodiscard]] bool all_linear() const {
    return std::count(families.begin(), families.end(), "linear") == std::ssize(families);
  }

  /// Whether some option or value makes sense only with places.
  [[nodiscard]] bool needs_places() const {
    const Parameters named = values.with(initial);
    return named.contains("space_scale") || named.contains("space_scale_1") || !a.boundary.empty() ||
           !a.zones.empty() || has_factor(choice.background, policy_names().placed);
  }

  [[nodiscard]] CsvOptions columns_to_read() const {
    CsvOptions reading = reading_options(a);
    reading.places = !choice.spatial.empty() || needs_places() ? Want::always : Want::if_found;
    // With types, places are used only if the model asks for them.
    const bool has_types = context.options.events ? context.options.events->has_types() : !a.type.empty();
    if (choice.spatial == "none" || (has_types && reading.places != Want::always)) {
      reading.places = Want::never;
      reading.x = reading.y = "";
      reading.project = false;
    }
    if (!all_linear() && !saved) reading.types = Want::if_found;
    if (families[0] == "neural" || (saved && !saved->columns.sequence.empty())) reading.sequences = Want::if_found;
    if (choice.marks.used() || wants_law(a)) reading.marks = Want::always;
    want_covariates(a, choice, reading);
    if (!saved) return reading;
    use_saved_unit(saved->axis, reading, source());
    if (a.project && !saved->projection) fail({source(), " was fitted without `project`"});
    reading.projection = saved->projection;
    reading.preferred = saved->columns;
    if (!saved->types.empty()) reading.types = saved->types.size() > 1 || all_linear() ? Want::always : Want::never;
    return reading;
  }

  void read() {
    if (!all_linear() && choice.spatial.empty()) {
      choice.spatial = concat({"none"});
      if (is_among("linear", families) && a.type.empty())
        context.note("places are not read, since only the linear family could use them");
    }
    if (!context.has_events()) {
      if (saved) data.axis = saved->axis;
      data.events = data.events.with_frame({data.axis, saved ? saved->projection : std::nullopt});
      if (choice.spatial.empty()) choice.spatial = concat({region || needs_places() ? "gaussian" : "none"});
      return;
    }
    const CsvOptions reading = columns_to_read();
    data = own_events(context, reading);
    if (saved) align_with_saved();
    recorded = data.events;
    if (choice.spatial.empty())
      choice.spatial = concat({data.events.has_places() && reading.places != Want::never ? "gaussian" : "none"});
  }

  /// Puts the events on the saved model's axis, where its values depend on that.
  void align_with_saved() {
    const bool alike = saved->axis.unit.has_value() == data.axis.unit.has_value();
    if (draws && draws->model && !alike && a.time_unit.empty())
      context.add_warning(Warning{
          "unchecked-draws",
          "the times are dates in only one of the draws' data and this file, so nothing says that their units agree"});
    if (follows_calendar(choice) && !alike && data.axis.unit)
      fail({source(), " is ", saved->name, " on plain numbers, which cannot be lined up with this file's dates"});
    // Events that a program gave have not been read in the saved unit and projection.
    if (context.options.events) {
      data.events = reframed(data.events, {saved->axis, saved->projection}, choice.spatial != "none");
      data.axis = data.events.frame().axis;
    }
    // A network's background is tied to the calendar too, so every other family counts time from the saved origin.
    if (!alike || (all_linear() && !follows_calendar(choice))) return;
    if (data.axis.unit && data.axis.origin != saved->axis.origin)
      context.note(concat({"times count from ", saved->axis.format(0), ", as in ", source()}));
    data.axis.origin = saved->axis.origin;
    data.axis.origin_fraction = saved->axis.origin_fraction;
    data.events = in_frame(data.events, {data.axis, data.events.frame().projection});
  }

  void describe_model() {
    const bool stored = saved && (saved->types.size() > 1 || (families[0] == "linear" && !saved->types.empty()));
    task.families = families;
    task.linear_has_types =
        data.events.has_types() || !a.type.empty() || stored || (!a.edges.empty() && !context.has_events());
    task.typed = families[0] != "linear" || task.linear_has_types;
    task.spatial = families[0] == "linear" && choice.spatial != "none";
    task.marks = choice.marks;
    task.background = choice.background;
    task.flexible =
        concat({choice.temporal, choice.spatial, join(a.temporal)}).find(Flexible::name) != std::string::npos;
    task.terms = std::max(split(choice.temporal, '+').size(), split(choice.spatial, '+').size());
  }

  void check_types() {
    if (!task.typed) return;
    if (draws && !(draws->model && !draws->model->types.empty()))
      fail({"`posterior` does not apply to events with types, since these draws are for a model without them"});
    if (saved && saved->types.empty()) fail({"the saved model has no types, so it does not go with `type`"});
    if (saved || !context.has_events()) return;
    std::vector<Warning> warnings;
    warn_if_numbered(warnings, values.with(initial), types());
    context.add_warnings(warnings);
  }

  /// The law is that of the events that a fit would see.
  void choose_magnitudes() {
    if (!wants_law(a) && !choice.marks.law) return;
    Window window = options.window;
    for (const std::string* end : {&a.origin, &a.from}) {
      if (const auto time = time_of(*end)) window.end = std::min(*time, window.end.value_or(*time));
    }
    magnitudes = choose_law(context, saved, window, choice.marks.reference, data);
    choice.marks.law = magnitudes->law;
    if (!a.is("simulate")) options.window = magnitudes->law.watched(recorded, options.window);
    recorded = data.events;
  }

  /// A fit lists the total of several terms among its parameters, so that list must be accepted as values.
  void drop_total() {
    const std::optional<double> total = total_of_terms(values);
    if (!total || !values.contains("branching_ratio")) return;
    // Six digits are printed.
    if (!(std::abs(values["branching_ratio"] - *total) <= 2e-5 * *total))
      fail({"branching_ratio is the total over the terms, ", show(*total), ", and cannot be set to ",
            show(values["branching_ratio"])});
    Parameters rest;
    for (const auto& [name, value] : values) {
      if (name != "branching_ratio") rest.set(name, value);
    }
    values = numbered(rest, numbering_of(values));
  }

  /// Checks the options against a saved model's parts, and says from which values a map is to be learnt.
  void settle_learnt_parts() {
    for (const std::string& option : split(
             "cycle trend trend_pieces periods_file boundary zones zone zone_covariates productivity edges tie", ' ')) {
      if (saved && !choice.learnt && task.gives(option)) refuse_beside_saved(concat({"`", option, "`"}));
    }
    if (a.is("loglik")) options.map_fixed = values;
    if (!a.is("fit") && !a.is("sample")) return;
    if (choice.learnt) (void)model();
    choice.learnt = nullptr;
    options.map_fixed = fixed;
    options.map_start = initial;
  }

  void choose_likelihood_options() {
    if (!a.region.empty() && !choice.boundary && model().uses_area()) options.area = region->area();
    if (a.area && !choice.boundary) options.area = a.area;
    options.condition_on_first = a.condition_on_first;
    options.tolerance = a.tolerance.value_or(options.tolerance);
    if (a.basis_memory) {
      if (!(*a.basis_memory >= 0 && *a.basis_memory <= 1e9))
        fail({"`basis_memory` must be from 0 to 1e9, but is ", show(*a.basis_memory)});
      options.basis_bytes = static_cast<std::size_t>(*a.basis_memory * (1 << 20));
    }
    if (a.summation == "neighbours") options.summation = Summation::neighbours;
    if (a.summation == "far-field") options.summation = Summation::far_field;
    if (a.summation == "exact") options.summation = Summation::exact;
  }

  /// Whether the observation of any sequence ends before this time.
  [[nodiscard]] bool has_gap_before(double origin) const {
    const Events& events = data.events;
    if (has_several_sequences(events)) {
      List<SequenceRecord> records = sequence_records(events, choice.boundary);
      for (SequenceRecord& record : records) record.window.end = intersect(record.window, {{}, options.window.end}).end;
      return std::any_of(records.begin(), records.end(),
                         [&](const SequenceRecord& record) { return record.own_end().value_or(origin) < origin; });
    }
    const auto end = intersect(options.window, events.windows().empty() ? Window{} : events.windows()[0]).end;
    const auto times = events.time();
    return end ? *end < origin : std::all_of(times.begin(), times.end(), [&](double time) { return time < origin; });
  }

  void describe_work() {
    // The options that made some draws may be given again.
    task.saved_grid = saved && saved->grid &&
                      !(a.model.empty() && a.grid == concat({saved->grid->columns(), ",", saved->grid->rows()}));
    task.even = !has_factor(choice.background, policy_names().placed) && !choice.zones;
    task.bounded = choice.boundary.has_value();
    task.shaped = follows_calendar(choice) || (choice.zones && !choice.zones->covariates.empty());
    task.drifts = !task.typed && (follows_calendar(choice) || choice.zones || task.has_factor("map")) &&
                  choice.background.find("smooth") == std::string::npos;
    // A report describes a saved model as it stands, unless it is asked to estimate.
    const bool reports_anew = a.is("report") && (a.model.empty() || !a.method.empty());
    task.fits = a.is("fit") || reports_anew;
    task.samples = a.is("sample") || (reports_anew && families[0] == "linear" && a.posterior.empty() &&
                                      (task.typed ? a.method == "sample" : a.method != "ml"));
    task.backtests = a.is("backtest") || a.backtest;
    if (const auto origin = time_of(a.origin)) task.gap = has_gap_before(*origin);
    if ((a.is("forecast") || a.is("score") || a.is("residuals")) && a.posterior.empty()) {
      const std::size_t needed = model().parameters(std::max<std::size_t>(1, types().size())).size();
      task.fits = needed > 0 ? values.size() < needed : !saved && !values.contains("max_lag");
    }
    if (task.has("network") && (task.fits || task.backtests) && !a.max_lag && !saved)
      fail({"`family=network` needs `max_lag`"});
  }
};

}  // namespace hawkes::detail::spec
