#include "input.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "families.hpp"
#include "magnitudes.hpp"
#include "setting.hpp"

namespace cli {

bool has_factor(const std::string& background, const std::vector<std::string>& names) {
  const std::vector<std::string> factors = split(background, '*');
  return std::find_first_of(factors.begin(), factors.end(), names.begin(), names.end()) != factors.end();
}

Input::Input(const Arguments& given)
    : arguments(given),
      precision{given.time_precision.value_or(0), given.place_precision.value_or(0)},
      fixed(parse_assignments(given.fix)),
      initial(parse_assignments(given.initial)),
      backend(make_backend(given)) {
  load();
  values = values.with(fixed).with(parse_assignments(arguments.set));
  if (!arguments.region.empty()) {
    const std::vector<double> v = parse_numbers(arguments.region, 4, "--region X0,X1,Y0,Y1");
    region = {v[0], v[1], v[2], v[3]};
  }
  choose_families();
  choose_policies();
  choose_marks();
  read();
  if (typed()) refuse_what_types_lack();
  if ((!arguments.edges.empty() || !arguments.ties.empty()) && !linear_has_types())
    throw hawkes::InvalidInput(std::string(arguments.edges.empty() ? "--tie" : "--edges") + " needs --type" +
                               (arguments.file.empty() ? " and a file, or --edges" : ""));
  options.window = make_window(arguments, data);
  choose_magnitudes();
  choose_setting(arguments, data, values, choice);
  if (!arguments.file.empty() && !arguments.resample_every)
    data.events = hawkes::resample(data.events, precision, arguments.seed, choice.boundary);
  choice = choice_for(data.events);
  if (!arguments.grid.empty() && !has_factor(choice.background, hawkes::policy_names().gridded))
    throw hawkes::InvalidInput("--grid needs --background grid");

  // A simulation has no events of its own to take it from.
  if (arguments.command == "simulate" && (!data.events.empty() || arguments.mark_rate))
    choice.marks.reference = choice.marks.reference_for(data.events.marks());
  drop_total();
  settle_setting();
  if (!arguments.region.empty() && !choice.boundary && model().uses_area()) options.area = region->area();
  if (arguments.area && !choice.boundary) options.area = arguments.area;
  options.condition_on_first = arguments.condition_on_first;
  options.tolerance = arguments.tolerance.value_or(options.tolerance);
  if (const auto megabytes = arguments.basis_memory) {
    if (!(*megabytes >= 0 && *megabytes <= 1e9))
      throw hawkes::InvalidInput("--basis-memory must be from 0 to 1e9, but is " + show(*megabytes));
    options.basis_bytes = static_cast<std::size_t>(*megabytes * (1 << 20));
  }
  if (arguments.summation == "neighbours") options.summation = hawkes::Summation::neighbours;
  if (arguments.summation == "far-field") options.summation = hawkes::Summation::far_field;
  if (arguments.summation == "exact") options.summation = hawkes::Summation::exact;
}

std::string Input::source() const {
  return arguments.model_file.empty() ? "the model of the draws" : "the saved model";
}

void Input::load() {
  if (hawkes::holds_neural_model(arguments.model_file)) {
    saved = neural.emplace(hawkes::load_fitted(arguments.model_file)).description();
  } else if (!arguments.model_file.empty()) {
    saved = hawkes::load_model(arguments.model_file);
    initial = saved->parameters.with(initial);
  }
  if (!arguments.posterior.empty()) {
    draws = hawkes::read_draws(arguments.posterior);
    warn(draws->warnings);
    if (saved && draws->model && draws->model->name != saved->name)
      throw hawkes::InvalidInput("the draws are for the model '" + draws->model->name + "', but the saved model is '" +
                                 saved->name + "'");
    if (!saved) saved = draws->model;
  }
  if (saved) {
    values = saved->parameters;
    region = saved->region;
    options.area = saved->area;
  }
  if (!draws) return;
  const hawkes::Parameters held = fixed.with(parse_assignments(arguments.set));
  if (arguments.model_file.empty()) fixed = draws->fixed.with(fixed);
  draws->fixed = values.with(draws->fixed).with(held);
  for (std::size_t k = draws->names.size() - draws->derived; k-- > 0;) {
    if (!held.contains(draws->names[k])) continue;
    draws->names.erase(draws->names.begin() + static_cast<std::ptrdiff_t>(k));
    draws->columns.erase(draws->columns.begin() + static_cast<std::ptrdiff_t>(k));
  }
}

void Input::read() {
  const hawkes::Parameters named = values.with(initial);
  const bool names_space = named.contains("space_scale") || named.contains("space_scale_1") ||
                           !arguments.boundary.empty() || !arguments.zones.empty() ||
                           has_factor(choice.background, hawkes::policy_names().placed);
  const bool linear = std::count(families.begin(), families.end(), "linear") == std::ssize(families);
  if (!linear && choice.spatial.empty()) {
    choice.spatial = "none";
    if (mixes_with_untyped()) note("places are not read, since only the linear family could use them");
  }
  if (arguments.file.empty()) {
    if (saved) data.axis = saved->axis;
    data.events = data.events.with_frame({data.axis, saved ? saved->projection : std::nullopt});
    if (choice.spatial.empty()) choice.spatial = region || names_space ? "gaussian" : "none";
    return;
  }
  hawkes::CsvOptions reading = reading_options(arguments);
  reading.places = !choice.spatial.empty() || names_space ? hawkes::Want::always : hawkes::Want::if_found;
  // With types, places are used only if the model asks for them.
  if (choice.spatial == "none" || (!arguments.type.empty() && reading.places != hawkes::Want::always)) {
    reading.places = hawkes::Want::never;
    reading.x = reading.y = "";
    reading.project = false;
  }
  if (!linear && !saved) reading.types = hawkes::Want::if_found;
  if (families[0] == "neural") reading.sequences = hawkes::Want::if_found;
  if (choice.marks.used() || wants_law(arguments)) reading.marks = hawkes::Want::always;
  want_covariates(arguments, choice, reading);
  if (saved) {
    use_saved_unit(saved->axis, reading, source());
    if (arguments.project && !saved->projection) throw hawkes::InvalidInput(source() + " was fitted without --project");
    reading.projection = saved->projection;
    if (!saved->types.empty())
      reading.types = saved->types.size() > 1 || linear ? hawkes::Want::always : hawkes::Want::never;
  }
  data = read_own_events(arguments, reading);
  const bool alike = saved && saved->axis.unit.has_value() == data.axis.unit.has_value();
  if (draws && draws->model && !alike && arguments.time_unit.empty())
    warn(
        {{"unchecked-draws",
          "the times are dates in only one of the draws' data and this file, so nothing says that their units agree"}});
  if (follows_calendar(choice) && !alike && data.axis.unit)
    throw hawkes::InvalidInput(source() + " is " + saved->name +
                               " on plain numbers, which cannot be lined up with this file's dates");
  // A network's background is tied to the calendar too, so the other families count time from the saved origin.
  if (alike && (!linear || follows_calendar(choice))) {
    if (data.axis.unit && data.axis.origin != saved->axis.origin)
      note("times count from " + saved->axis.format(0) + ", as in " + source());
    data.axis.origin = saved->axis.origin;
    data.axis.origin_fraction = saved->axis.origin_fraction;
    data.events = hawkes::in_frame(data.events, {data.axis, data.events.frame().projection});
  }
  recorded = data.events;
  if (choice.spatial.empty()) choice.spatial = data.events.has_places() ? "gaussian" : "none";
}

/// Checks it against a saved one, and says what a map is to be learnt from.
void Input::settle_setting() {
  const std::string flag = setting_flag(arguments);
  if (saved && !choice.learnt && !flag.empty())
    throw hawkes::InvalidInput(source() + " is " + saved->name + ", which does not go with " + flag);
  if (arguments.command == "loglik") return void(options.map_fixed = values);
  if (arguments.command != "fit" && arguments.command != "sample") return;
  if (choice.learnt) (void)model();
  choice.learnt = nullptr;
  options.map_fixed = fixed;
  options.map_start = initial;
}

/// A fit lists the total of several terms among its parameters, so that list can be given back.
void Input::drop_total() {
  if (!values.contains("branching_ratio") || !total_of_terms(values)) return;
  const double total = *total_of_terms(values);
  hawkes::Parameters rest;
  for (const auto& [name, value] : values) {
    if (name != "branching_ratio") rest.set(name, value);
  }
  // Six digits are printed.
  if (!(std::abs(values["branching_ratio"] - total) <= 2e-5 * total))
    throw hawkes::InvalidInput("branching_ratio is the total over the terms, " + show(total) +
                               ", and cannot be set to " + show(values["branching_ratio"]));
  values = rest;
}

bool Input::mixes_with_untyped() const {
  return !linear_has_types() && std::find(families.begin(), families.end(), "linear") != families.end();
}

hawkes::AnyModel Input::model_in(const std::string& family, const hawkes::ModelChoice& linear) const {
  if (family != "linear") return other_family(family, *this);
  return linear_has_types() ? hawkes::AnyModel(hawkes::MultivariateModel(hawkes::make_model(linear)))
                            : hawkes::make_model(linear);
}

/// With neither a saved model nor a file, they are numbered as the values of --set number them.
std::vector<std::string> Input::types() const {
  if (saved) return saved->types;
  if (!arguments.file.empty()) return choice.structure.types_with(data.events.types().names);
  if (choice.structure.pairs) {
    // If the list's names are those numbers, each keeps its own.
    const std::vector<std::string> listed = choice.structure.types_with({});
    std::vector<std::string> own;
    while (own.size() < listed.size()) own.push_back(std::to_string(own.size()));
    return choice.structure.types_with(own).size() == own.size() ? own : listed;
  }
  std::vector<std::string> numbers;
  while (values.contains("background_rate_" + std::to_string(numbers.size())))
    numbers.push_back(std::to_string(numbers.size()));
  return numbers;
}

hawkes::Likelihood Input::likelihood() const { return {model(), data.events, backend, options}; }

hawkes::MultivariateLikelihood Input::typed_likelihood(const hawkes::MultivariateModel& model) const {
  return {model,
          data.events,
          backend,
          {options.window, types(), options.tolerance, options.condition_on_first, options.area, fixed}};
}

std::optional<double> Input::parse_time(const std::string& text) const {
  return text.empty() ? std::nullopt : std::optional(data.axis.parse(text));
}

bool Input::linear_has_types() const {
  const bool stored = saved && (saved->types.size() > 1 || (families[0] == "linear" && !saved->types.empty()));
  return data.events.has_types() || !arguments.type.empty() || stored ||
         (!arguments.edges.empty() && arguments.file.empty());
}

bool Input::typed() const { return families[0] != "linear" || linear_has_types(); }

hawkes::ModelChoice Input::choice_for(const hawkes::Events& events) const {
  hawkes::ModelChoice shaped = choice;
  if (has_factor(choice.background, hawkes::policy_names().gridded) && !(saved && saved->grid) &&
      choice.spatial != "none")
    shaped.grid = make_grid(arguments.grid.empty() ? "8,8" : arguments.grid, events);
  return shaped;
}

hawkes::Grid Input::make_grid(const std::string& cells, const hawkes::Events& events) const {
  const std::vector<double> counts = parse_numbers(cells, 2, "NX,NY");
  for (const double count : counts) {
    if (!(count >= 1 && count <= 1e7 && count == std::floor(count)))
      throw hawkes::InvalidInput("'" + cells + "' is not two counts of cells from 1 up");
  }
  if (!region && choice.boundary)
    return {choice.boundary->bounds(), static_cast<std::size_t>(counts[0]), static_cast<std::size_t>(counts[1])};
  if (!region && (!events.has_places() || events.empty()))
    throw hawkes::InvalidInput("a grid needs places, or --region");
  const auto [x0, x1] = std::minmax_element(events.x().begin(), events.x().end());
  const auto [y0, y1] = std::minmax_element(events.y().begin(), events.y().end());
  // Places that are resampled again must stay inside.
  const double margin = arguments.resample_every ? precision.place / 2 : 0;
  return {region ? *region : hawkes::Rectangle{*x0 - margin, *x1 + margin, *y0 - margin, *y1 + margin},
          static_cast<std::size_t>(counts[0]), static_cast<std::size_t>(counts[1])};
}

}  // namespace cli
