// The text of a saved model. docs/files.md describes it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/description.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/store/detail/document.hpp"
#include "hawkes/store/detail/setting_format.hpp"

namespace hawkes::detail {

inline void write_axis(DocumentWriter& out, const TimeAxis& axis) {
  if (axis.unit) out.text("time_unit", to_string(*axis.unit));
  out.text("time_origin", std::to_string(axis.origin)).numbers("time_origin_fraction", {axis.origin_fraction});
}

inline TimeAxis read_axis(const Document& in) {
  TimeAxis axis;
  if (in.has("time_unit")) {
    const auto* const unit = std::find(time_unit_names.begin(), time_unit_names.end(), in.text("time_unit"));
    if (unit == time_unit_names.end()) fail({"its time unit ", in_quotes(in.text("time_unit")), " is not known"});
    axis.unit = static_cast<TimeUnit>(unit - time_unit_names.begin());
  }
  const double limit = axis.unit ? 1e12 : 4.6e18;
  require_between("time_origin", in.number("time_origin"), -limit, limit);
  const Exact origin = parse_exact(in.text("time_origin")).value_or(Exact{});
  axis.origin = origin.whole + static_cast<std::int64_t>(origin.rest);
  axis.origin_fraction = in.number("time_origin_fraction");
  require_between("time_origin_fraction", axis.origin_fraction, -1e6, 1e6);
  return axis;
}

inline void write_window(DocumentWriter& out, const Window& window) {
  if (window.start) out.numbers("window_start", {*window.start});
  if (window.end) out.numbers("window_end", {*window.end});
}

inline Window read_window(const Document& in) {
  Window window;
  if (in.has("window_start")) window.start = in.number("window_start");
  if (in.has("window_end")) window.end = in.number("window_end");
  if (window.start && window.end) check_interval(*window.start, *window.end);
  return window;
}

inline constexpr std::array<std::pair<std::string_view, std::string ColumnNames::*>, 5> column_keys{{
    {"type_column", &ColumnNames::type},
    {"mark_column", &ColumnNames::mark},
    {"x_column", &ColumnNames::x},
    {"y_column", &ColumnNames::y},
    {"sequence_column", &ColumnNames::sequence},
}};

/// A SavedModel or a SavedNeural.
template <class Saved>
concept KeepsOrigin = requires(Saved saved) {
  saved.status, saved.warnings, saved.columns;
};

/// Whether `write_origin` has anything to write.
template <KeepsOrigin Saved>
bool has_origin(const Saved& saved) {
  return saved.status != FitStatus::converged || !saved.warnings.empty() || saved.columns != ColumnNames{};
}

/// Writes where the values came from: the columns of the events, and the fit's status and warnings.
template <KeepsOrigin Saved>
void write_origin(DocumentWriter& out, const Saved& saved) {
  for (const auto& [key, name] : column_keys) {
    if (!(saved.columns.*name).empty()) out.text(key, saved.columns.*name);
  }
  if (saved.status != FitStatus::converged) out.text("status", to_string(saved.status));
  for (const Warning& warning : saved.warnings) {
    out.text("warning", warning.code)
        .text("message", warning.message)
        .text("remedies", concat({warning.remedy.size()}));
    for (const OptionValue& each : warning.remedy)
      out.text("remedy_option", each.option).text("remedy_value", each.value);
  }
}

inline std::vector<Warning> read_warnings(const Document& in) {
  const std::vector<std::string> codes = in.texts("warning");
  const std::vector<std::string> messages = in.texts("message");
  const std::vector<std::string> counts = in.texts("remedies");
  const std::vector<std::string> options = in.texts("remedy_option");
  const std::vector<std::string> values = in.texts("remedy_value");
  if (messages.size() != codes.size() || counts.size() != codes.size())
    fail({"it has ", codes.size(), " warnings, but ", messages.size(), " messages and ", counts.size(),
          " counts of remedies"});
  if (options.size() != values.size())
    fail({"its remedies have ", options.size(), " options, but ", values.size(), " values"});
  std::vector<Warning> warnings;
  std::size_t next = 0;
  for (std::size_t k = 0; k < codes.size(); ++k) {
    Remedy& remedy = warnings.emplace_back(Warning{codes[k], messages[k]}).remedy;
    const double count = parse_plain(counts[k]).value_or(-1);
    if (!(count >= 0 && count <= static_cast<double>(options.size() - next) && count == std::floor(count)))
      fail({"its warning ", in_quotes(codes[k]), " has ", in_quotes(counts[k]), " remedies, but ",
            options.size() - next, " follow"});
    for (; remedy.size() < static_cast<std::size_t>(count); ++next) remedy.push_back({options[next], values[next]});
  }
  if (next < options.size()) fail({"its remedy ", in_quotes(options[next]), " belongs to no warning"});
  return warnings;
}

template <KeepsOrigin Saved>
void read_origin(const Document& in, Saved& saved) {
  for (const auto& [key, name] : column_keys) {
    if (in.has(key)) saved.columns.*name = in.text(key);
  }
  if (in.has("status")) {
    const auto* const status = std::find(fit_status_names.begin(), fit_status_names.end(), in.text("status"));
    if (status == fit_status_names.end()) fail({"its status ", in_quotes(in.text("status")), " is not known"});
    saved.status = static_cast<FitStatus>(status - fit_status_names.begin());
  }
  saved.warnings = read_warnings(in);
}

inline constexpr std::string_view model_title = "hawkes-model";
inline constexpr int model_version = 7;

/// Whether it has types, and more than a constant background and one kernel for a full matrix of them.
inline bool has_rich_types(const SavedModel& model) {
  const std::size_t types = model.types.size();
  if (types == 0 || ranges::count(model.name, '/') != 2 || model.parameters.contains("branching_ratio")) return false;
  return model.setting || model.mark_reference || !model.name.ends_with("/none") ||
         !model.parameters.contains("weight_0_0") || model.parameters.size() < types * (types + 1);
}

/// Whether it combines parts that version 6 could not, though it needs no new line for them.
inline bool has_new_combination(const SavedModel& model) {
  if (!model.setting) return false;
  const Setting& setting = *setting_of(model);
  return setting.structure.tie_shapes || (setting.map && setting.zones) ||
         (!model.types.empty() && !setting.productivity.empty());
}

/// Not finished, so that more lines can follow.
inline DocumentWriter begin_model(const SavedModel& model) {
  // A model that an older release can read in full stays in the version that it reads.
  const bool knots = model.setting && !model.setting->knots.empty();
  DocumentWriter out(model_title, has_origin(model) || has_new_combination(model) ? 7
                                  : has_rich_types(model)                         ? 6
                                  : knots                                         ? 5
                                  : model.magnitudes                              ? 4
                                  : model.setting || model.boundary               ? 3
                                                                                  : 2);
  out.text("model", model.name);
  for (const auto& [name, value] : model.types.empty() ? model.parameters : model.parameters.for_types(model.types)) {
    require_finite(name, value);
    out.text("parameter", concat({name, " ", value}));
  }
  if (model.area) out.numbers("area", {*model.area});
  if (model.elapsed_from) out.numbers("elapsed_from", {*model.elapsed_from});
  if (model.mark_reference) out.numbers("mark_reference", {*model.mark_reference});
  if (const auto& law = model.magnitudes) {
    law->check();
    out.numbers("magnitudes", {law->b_value, law->threshold, law->bin, law->upper, law->b_error});
  }
  const auto rectangle = [&](std::string_view key, const Rectangle& r) { out.numbers(key, {r.x0, r.x1, r.y0, r.y1}); };
  if (model.region) rectangle("region", *model.region);
  if (model.grid) {
    rectangle("grid_region", model.grid->region());
    out.text("grid_columns", concat({model.grid->columns()})).text("grid_rows", concat({model.grid->rows()}));
  }
  write_axis(out, model.axis);
  if (model.projection) out.numbers("projection", {model.projection->longitude, model.projection->latitude});
  for (const std::string& type : model.types) out.text("type", type);
  write_window(out, model.window);
  if (model.boundary) write_shape(out, "boundary", *model.boundary);
  if (model.setting) write_setting(out, *setting_of(model));
  write_origin(out, model);
  return out;
}

inline SavedModel decode_model(std::string_view text) {
  const Document in(text, model_title, model_version);
  SavedModel model{in.text("model")};
  std::vector<std::string> names;
  for (const std::string& line : in.texts("parameter")) {
    const std::size_t space = line.rfind(' ');
    const auto value =
        space != std::string::npos ? parse_plain(std::string_view(line).substr(space + 1)) : std::nullopt;
    if (!value) fail({"its parameter ", in_quotes(line), " is not a name and a finite number"});
    model.parameters.set(names.emplace_back(line.substr(0, space)), *value);
  }
  refuse_repeats("parameter", names);
  if (in.has("area")) require_positive("area", *(model.area = in.number("area")));
  if (in.has("elapsed_from")) model.elapsed_from = in.number("elapsed_from");
  if (in.has("mark_reference")) model.mark_reference = in.number("mark_reference");
  if (in.has("magnitudes")) {
    const std::vector<double> v = in.numbers("magnitudes", 5);
    model.magnitudes.emplace(GutenbergRichter{v[0], v[1], v[2], v[3], v[4]}).check();
  }
  const auto rectangle = [&](std::string_view key) {
    const std::vector<double> v = in.numbers(key, 4);
    check_rectangle({v[0], v[1], v[2], v[3]});
    return Rectangle{v[0], v[1], v[2], v[3]};
  };
  if (in.has("region")) model.region = rectangle("region");
  if (in.has("grid_region"))
    model.grid = Grid(rectangle("grid_region"), in.count("grid_columns", 1, 1e7), in.count("grid_rows", 1, 1e7));
  model.axis = read_axis(in);
  if (in.has("projection")) model.projection = {in.numbers("projection", 2)[0], in.numbers("projection", 2)[1]};
  model.types = in.names("type");
  if (!model.types.empty()) model.parameters = model.parameters.for_types(model.types);
  if (model.parameters.size() < names.size()) fail({"it has a parameter twice, by a type's name and by its number"});
  model.window = read_window(in);
  if (in.has("boundary")) model.boundary = read_shape("boundary", in.text("boundary"));
  model.setting = read_setting(in, model);
  read_origin(in, model);
  return model;
}

}  // namespace hawkes::detail
