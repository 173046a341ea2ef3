#include "input.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <hawkes/backends/interruptible.hpp>
#include <hawkes/io/read_windows.hpp>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "commands.hpp"

namespace cli {
namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<double> parse_numbers(const std::string& text, std::size_t count, const std::string& form) {
  std::vector<double> numbers;
  for (const std::string& part : split(text, ',')) numbers.push_back(parse_number(part, form));
  if (numbers.size() != count) throw hawkes::InvalidInput("'" + text + "' does not have the form " + form);
  return numbers;
}

std::optional<hawkes::TimeUnit> parse_unit(const std::string& name) {
  const auto* const found = std::find(hawkes::time_unit_names.begin(), hawkes::time_unit_names.end(), name);
  if (found == hawkes::time_unit_names.end()) return std::nullopt;
  return static_cast<hawkes::TimeUnit>(found - hawkes::time_unit_names.begin());
}

}  // namespace

double parse_number(const std::string& text, const std::string& what) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0') throw hawkes::InvalidInput(what + " needs a number, but has '" + text + "'");
  return value;
}

hawkes::Parameters parse_assignments(const std::vector<std::string>& assignments) {
  hawkes::Parameters parameters;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.rfind('=');
    if (equals == std::string::npos)
      throw hawkes::InvalidInput("'" + assignment + "' does not have the form NAME=VALUE");
    const std::string name = assignment.substr(0, equals);
    parameters.set(name, parse_number(assignment.substr(equals + 1), name));
  }
  return parameters;
}

hawkes::CsvOptions reading_options(const Arguments& a) {
  hawkes::CsvOptions options{a.time, a.x, a.y, a.mark, a.sequence, a.type, a.clock};
  options.time_unit = parse_unit(a.time_unit);
  options.epoch = parse_unit(a.epoch);
  options.plain_times = a.epoch == "none";
  options.rebase = true;
  if (!a.date_order.empty())
    options.date_order = a.date_order == "day-first" ? hawkes::DateOrder::day_first : hawkes::DateOrder::month_first;
  const std::string delimiter = a.delimiter == "tab" || a.delimiter == "\\t" ? "\t"
                                : a.delimiter == "space"                     ? " "
                                                                             : a.delimiter;
  if (delimiter.size() > 1)
    throw hawkes::InvalidInput("--delimiter must be one character, tab or space, but is '" + delimiter + "'");
  options.delimiter = delimiter[0];
  if (!a.decimal.empty()) options.decimal = a.decimal == "comma" || a.decimal == "," ? ',' : '.';
  if (a.no_header) options.header = false;
  options.project = a.project;
  return options;
}

void use_saved_unit(const hawkes::TimeAxis& saved, hawkes::CsvOptions& reading) {
  if (!saved.unit) return;
  if (reading.time_unit && reading.time_unit != saved.unit)
    throw hawkes::InvalidInput("the saved model counts time in " + std::string(to_string(*saved.unit)) + ", not " +
                               std::string(to_string(*reading.time_unit)));
  reading.time_unit = saved.unit;
}

hawkes::CsvResult read_events(const Arguments& a, const std::string& path, const hawkes::CsvOptions& options) {
  hawkes::CsvResult data = hawkes::read_csv(path, options);
  note("read " + data.description);
  // These two deal with coarse times already.
  if (a.time_precision.value_or(0) > 0 || a.method == "moments")
    std::erase_if(data.warnings, [](const hawkes::Warning& warning) { return warning.code == "coarse-times"; });
  warn(data.warnings);
  if (!a.windows.empty() && &path == &a.file) data.events = hawkes::read_windows(a.windows, data, options);
  return data;
}

hawkes::AnyBackend make_backend(const Arguments& a) {
  if (a.backend == "opencl") return hawkes::Interruptible{opencl_backend(a), stop_flag()};
  if (!a.devices.empty() || !a.precision.empty())
    throw hawkes::InvalidInput("--devices and --precision need --backend opencl");
  if (a.backend == "serial") return hawkes::Interruptible{hawkes::Serial{}, stop_flag()};
  return hawkes::Interruptible{hawkes::OpenMp{a.threads}, stop_flag()};
}

hawkes::Window make_window(const Arguments& a, const hawkes::TimeAxis& axis) {
  hawkes::Window window;
  if (!a.start.empty()) window.start = axis.parse(a.start);
  if (!a.end.empty()) window.end = axis.parse(a.end);
  return window;
}

Input::Input(const Arguments& given)
    : arguments(given),
      precision{given.time_precision.value_or(0), given.place_precision.value_or(0)},
      fixed(parse_assignments(given.fix)),
      initial(parse_assignments(given.initial)),
      backend(make_backend(given)) {
  if (!arguments.model_file.empty()) {
    saved = hawkes::load_model(arguments.model_file);
    values = saved->parameters;
    initial = values.with(initial);
    region = saved->region;
    options.area = saved->area;
  }
  values = values.with(fixed).with(parse_assignments(arguments.set));
  if (!arguments.region.empty()) {
    const std::vector<double> v = parse_numbers(arguments.region, 4, "--region X0,X1,Y0,Y1");
    region = {v[0], v[1], v[2], v[3]};
  }
  choose_policies();
  choose_marks();
  read();
  choice = choice_for(data.events);
  if (!arguments.grid.empty() && choice.background != "grid")
    throw hawkes::InvalidInput("--grid needs --background grid");

  options.window = make_window(arguments, data.axis);
  const bool even_in_space =
      choice.spatial != "none" && choice.background != "grid" && choice.background != "smooth-space-time";
  if (!arguments.region.empty() && even_in_space) options.area = region->area();
  if (arguments.area) options.area = arguments.area;
  options.condition_on_first = arguments.condition_on_first;
  options.tolerance = arguments.tolerance.value_or(options.tolerance);
  if (arguments.summation == "neighbours") options.summation = hawkes::Summation::neighbours;
}

void Input::choose_policies() {
  const bool compares = arguments.command == "backtest" || arguments.with_backtest;
  if (arguments.temporal.size() > 1 && !compares)
    throw hawkes::InvalidInput("--temporal takes several kernels only in a backtest");
  choice = {arguments.background, arguments.temporal.empty() ? "" : arguments.temporal[0], arguments.spatial, {}, {}};
  const std::vector<std::string> names =
      saved ? split(saved->name, '/') : std::vector<std::string>{"constant", "exponential", ""};
  if (names.size() != 3)
    throw hawkes::InvalidInput("the saved model '" + saved->name + "' is not one that this command knows");
  std::size_t k = 0;
  for (std::string* name : {&choice.background, &choice.temporal, &choice.spatial}) {
    if (saved && !name->empty() && *name != names[k])
      throw hawkes::InvalidInput("the saved model is " + saved->name + ", which does not go with '" + *name + "'");
    if (name->empty()) *name = names[k];
    ++k;
  }
  if (saved) choice.grid = saved->grid;
}

void Input::choose_marks() {
  const hawkes::Parameters named = values.with(initial);
  hawkes::Marks& marks = choice.marks;
  const std::string& effect = arguments.mark_effect;
  marks.spread = effect.empty() ? named.contains("mark_spread") : effect != "productivity";
  // Values that name a spread alone describe a model with no productivity.
  const bool spread_alone = marks.spread && (saved || !arguments.set.empty());
  marks.productivity = effect.empty()
                           ? named.contains("mark_productivity") || (!arguments.mark.empty() && !spread_alone)
                           : effect != "spread";
  marks.reference = saved && !arguments.mark_reference ? saved->mark_reference : arguments.mark_reference;
}

void Input::read() {
  const bool names_space = values.with(initial).contains("space_scale") || choice.background == "grid" ||
                           choice.background == "smooth-space-time";
  if (arguments.file.empty()) {
    if (saved) data.axis = saved->axis;
    if (choice.spatial.empty()) choice.spatial = region || names_space ? "gaussian" : "none";
    return;
  }
  hawkes::CsvOptions reading = reading_options(arguments);
  reading.places = !choice.spatial.empty() || names_space ? hawkes::Want::always : hawkes::Want::if_found;
  if (choice.spatial == "none" || !arguments.type.empty() || (saved && !saved->types.empty())) {
    reading.places = hawkes::Want::never;
    reading.x = reading.y = "";
    reading.project = false;
  }
  if (choice.marks.used()) reading.marks = hawkes::Want::always;
  if (saved) {
    use_saved_unit(saved->axis, reading);
    if (arguments.project && !saved->projection)
      throw hawkes::InvalidInput("the saved model was fitted without --project");
    reading.projection = saved->projection;
    if (!saved->types.empty()) reading.types = hawkes::Want::always;
  }
  data = read_events(arguments, arguments.file, reading);
  recorded = data.events;
  if (choice.spatial.empty()) choice.spatial = data.events.has_places() ? "gaussian" : "none";
  if (!arguments.resample_every) data.events = hawkes::resample(data.events, precision, arguments.seed);
}

hawkes::Likelihood Input::likelihood() const { return {model(), data.events, backend, options}; }

std::optional<double> Input::parse_time(const std::string& text) const {
  return text.empty() ? std::nullopt : std::optional(data.axis.parse(text));
}

bool Input::typed() const {
  return data.events.has_types() || !arguments.type.empty() || (saved && !saved->types.empty());
}

Run Input::run() const {
  const Arguments& a = arguments;
  Run planned{a,
              data,
              typed(),
              !typed() && choice.spatial != "none",
              choice.marks.used(),
              saved && saved->grid,
              choice.background};
  // A report describes a saved model as it stands, unless it is asked to estimate.
  const bool reports_anew = a.command == "report" && (!saved || !a.method.empty());
  planned.fits = a.command == "fit" || reports_anew;
  planned.samples = a.command == "sample" || (reports_anew && !typed() && a.method != "ml" && a.posterior.empty());
  planned.backtests = a.command == "backtest" || a.with_backtest;
  if (const auto origin = parse_time(a.origin)) {
    const auto times = data.events.time();
    planned.gap = options.window.end
                      ? *origin > *options.window.end
                      : std::all_of(times.begin(), times.end(), [&](double time) { return time < *origin; });
  }
  if (a.command == "forecast" && a.posterior.empty()) {
    const std::size_t types = saved ? saved->types.size() : data.events.types().names.size();
    planned.fits = values.size() <
                   (typed() ? types * (types + 1) + make_multivariate_model(choice.temporal).kernel_parameters().size()
                            : model().parameters().size());
  }
  return planned;
}

ModelChoice Input::choice_for(const hawkes::Events& events) const {
  ModelChoice shaped = choice;
  if (choice.background == "grid" && !(saved && saved->grid) && choice.spatial != "none")
    shaped.grid = make_grid(arguments.grid.empty() ? "8,8" : arguments.grid, events);
  return shaped;
}

hawkes::Grid Input::make_grid(const std::string& cells, const hawkes::Events& events) const {
  const std::vector<double> counts = parse_numbers(cells, 2, "NX,NY");
  for (const double count : counts) {
    if (!(count >= 1 && count <= 1e7 && count == std::floor(count)))
      throw hawkes::InvalidInput("'" + cells + "' is not two counts of cells from 1 up");
  }
  if (!region && (!events.has_places() || events.empty()))
    throw hawkes::InvalidInput("a grid needs places, or --region");
  const auto [x0, x1] = std::minmax_element(events.x().begin(), events.x().end());
  const auto [y0, y1] = std::minmax_element(events.y().begin(), events.y().end());
  // Places that are resampled again must stay inside.
  const double margin = arguments.resample_every ? precision.place / 2 : 0;
  return {region ? *region : hawkes::Rectangle{*x0 - margin, *x1 + margin, *y0 - margin, *y1 + margin},
          static_cast<std::size_t>(counts[0]), static_cast<std::size_t>(counts[1])};
}

Json Input::describe(const hawkes::Likelihood& likelihood) const {
  Json json{{"model", likelihood.model_name()},         {"events", likelihood.observations()},
            {"history", likelihood.history()},          {"left_out", likelihood.left_out()},
            {"rows_skipped", data.rows_skipped},        {"start", data.axis.number(likelihood.start())},
            {"end", data.axis.number(likelihood.end())}};
  if (data.axis.unit) {
    json["time_unit"] = to_string(*data.axis.unit);
    json["time_origin"] = data.axis.format(0);
  }
  if (likelihood.area()) json["area"] = *likelihood.area();
  if (choice.marks.used()) json["mark_reference"] = likelihood.mark_reference();
  return json;
}

std::string Input::heading(const hawkes::Likelihood& likelihood) const {
  std::string text = likelihood.model_name() + " on " + std::to_string(likelihood.observations()) + " events from " +
                     data.axis.format(likelihood.start()) + " to " + data.axis.format(likelihood.end());
  if (likelihood.history() > 0) text += ", after " + std::to_string(likelihood.history()) + " of history";
  if (likelihood.area()) text += "; area " + show(*likelihood.area()) + (options.area ? "" : " (convex hull)");
  if (choice.marks.used()) text += "; reference mark " + show(likelihood.mark_reference());
  return text + "\n";
}

}  // namespace cli
