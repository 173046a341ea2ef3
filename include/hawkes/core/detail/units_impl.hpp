// The definitions behind core/units.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/units.hpp"

namespace hawkes {

HAWKES_API std::string unit_name(Unit unit, const Frame& frame) {
  if (unit == Unit::length) return frame.projection ? "km" : "";
  if (!frame.axis.unit || (unit != Unit::time && unit != Unit::rate)) return "";
  const std::string_view many = to_string(*frame.axis.unit);
  return unit == Unit::time ? std::string(many) : detail::concat({"per ", many.substr(0, many.size() - 1)});
}

HAWKES_API Units units_of(std::span<const Parameter> parameters, const Frame& frame) {
  Units units;
  const auto add = [&](const std::string& name, Unit unit) {
    if (std::string text = unit_name(unit, frame); !text.empty()) units[name] = std::move(text);
  };
  for (const Parameter& parameter : parameters) add(parameter.name, parameter.unit);
  add("lag", Unit::time);
  add("distance", Unit::length);
  add("background", Unit::rate);
  return units;
}

namespace detail {

HAWKES_API std::string unit_of_row(std::string_view label, const Units& units) {
  std::string_view name = label.substr(0, std::min(label.find(" ("), label.find(" of ")));
  if (name.starts_with("lag_q") || name.starts_with("distance_q") ||
      (name.starts_with("background_rate") && !units.contains(name)))
    name = name.substr(0, name.find('_'));
  if (name == "background level") name = "background";
  const auto found = units.find(name);
  return found != units.end() ? found->second : "";
}

HAWKES_API std::vector<std::vector<std::string>> with_units(std::vector<std::vector<std::string>> rows,
                                                            const Units& units) {
  std::vector<std::string> column;
  for (const auto& row : rows) column.push_back(unit_of_row(row[0], units));
  if (std::all_of(column.begin(), column.end(), [](const std::string& unit) { return unit.empty(); })) return rows;
  column[0] = std::string("unit");
  for (std::size_t r = 0; r < rows.size(); ++r) rows[r].push_back(column[r]);
  return rows;
}

}  // namespace detail

}  // namespace hawkes
