// The definitions behind core/parameters.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/parameters.hpp"

namespace hawkes {

HAWKES_API Parameters::Parameters() noexcept = default;
HAWKES_API Parameters::Parameters(const Parameters& other) = default;
HAWKES_API Parameters::Parameters(Parameters&& other) noexcept = default;
HAWKES_API Parameters& Parameters::operator=(const Parameters& other) = default;
HAWKES_API Parameters& Parameters::operator=(Parameters&& other) noexcept = default;
HAWKES_API Parameters::~Parameters() = default;

HAWKES_API Parameters::Parameters(std::initializer_list<Entry> entries) {
  for (const Entry& entry : entries) {
    if (contains(entry.name)) detail::fail({"parameter ", detail::in_quotes(entry.name), " is given twice"});
    add(entry);
  }
}

HAWKES_API Parameters& Parameters::set(std::string_view name, double value) {
  const std::size_t k = position(name);
  if (k == size()) add({is_braced(name) ? numbering_->spell(name, nullptr) : std::string(name), value});
  entries_[k].value = value;
  return *this;
}

HAWKES_API Parameters Parameters::with(const Parameters& changes) const {
  if (changes.numbering_ && !(numbering_ && numbering_->agrees_with(*changes.numbering_))) return joined(changes);
  Parameters result = *this;
  for (const Entry& entry : changes) result.set(entry.name, entry.value);
  return result;
}

HAWKES_API std::vector<std::string> Parameters::types() const {
  return numbering_ ? numbering_->types() : std::vector<std::string>{};
}

HAWKES_API Parameters Parameters::for_types(const std::vector<std::string>& types) const {
  return numbered(*this, detail::number_types(types, numbering_ ? numbering_->shared() : std::vector<std::string>{}));
}

HAWKES_API bool needs_renumbering(const Parameters& values, const detail::SharedNumbering& to) {
  if (!to) return false;
  if (values.numbering_) return !to->agrees_with(*values.numbering_);
  return std::any_of(values.begin(), values.end(),
                     [](const Parameters::Entry& entry) { return entry.name.find('{') != std::string::npos; });
}

HAWKES_API Parameters numbered(Parameters values, const detail::SharedNumbering& to) {
  if (needs_renumbering(values, to)) {
    const Parameters given = std::exchange(values, {});
    for (const auto& [name, value] : given) values.set(to->spell(name, given.numbering_.get()), value);
  }
  values.numbering_ = to;
  return values;
}

HAWKES_API double Parameters::operator[](std::string_view name) const {
  const std::size_t k = position(name);
  if (k == size()) detail::fail({"no value is given for parameter ", detail::in_quotes(name)});
  return entries_[k].value;
}

HAWKES_API void Parameters::add(Entry entry) {
  entries_.push_back(std::move(entry));
  for (std::size_t k = index_.size(); size() > few && k < size(); ++k) index_[entries_[k].name] = k;
}

HAWKES_API Parameters Parameters::joined(const Parameters& changes) const {
  if (!numbering_) return numbered(*this, changes.numbering_).with(changes);
  std::vector<std::string> all = types();
  for (const std::string& type : changes.numbering_->types()) {
    if (!numbering_->has(type)) all.push_back(type);
  }
  const Parameters result = for_types(all);
  return result.with(numbered(changes, result.numbering_));
}

HAWKES_API std::size_t Parameters::position(std::string_view name) const {
  return is_braced(name) ? find(numbering_->spell(name, nullptr)) : find(name);
}

HAWKES_API std::size_t Parameters::find(std::string_view name) const {
  if (size() > few) {
    const auto found = index_.find(std::string(name));
    return found == index_.end() ? size() : found->second;
  }
  std::size_t k = 0;
  while (k < size() && entries_[k].name != name) ++k;
  return k;
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const Parameters& parameters) {
  const char* separator = "";
  for (const auto& [name, value] : parameters) {
    out << std::exchange(separator, ", ") << name << '=' << detail::format_number(value, 8);
  }
  return out;
}

namespace detail {

HAWKES_API std::vector<std::string> names_of(std::span<const Parameter> parameters) {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters) names.push_back(parameter.name);
  return names;
}

HAWKES_API std::vector<Parameter> with_types(std::vector<Parameter> parameters, const std::vector<std::string>& types,
                                             std::span<const Parameter> shared) {
  const SharedNumbering numbering = number_types(types, names_of(shared));
  for (Parameter& parameter : parameters) parameter.numbering = numbering;
  return parameters;
}

HAWKES_API Parameters matched(std::span<const Parameter> parameters, Parameters given) {
  const SharedNumbering numbering = numbering_in(parameters);
  if (!numbering) return given;
  return numbered(std::move(given), numbering);
}

HAWKES_API std::string join_some(std::vector<std::string> items) {
  constexpr std::ptrdiff_t kept = 8;
  if (std::ssize(items) > 3 * kept) {
    items[kept] = concat({std::ssize(items) - 2 * kept, " more"});
    items.erase(items.begin() + kept + 1, items.end() - kept);
  }
  return join(items);
}

HAWKES_API std::size_t index_of(std::span<const Parameter> parameters, std::string_view name, std::size_t from) {
  for (std::size_t step = 0; step < parameters.size(); ++step) {
    const std::size_t k = (from + step) % parameters.size();
    if (parameters[k].name == name) return k;
  }
  fail({"unknown parameter ", in_quotes(name), "; this model has ", join_some(names_of(parameters))});
}

HAWKES_API void check_value(const Parameter& parameter, double value) {
  if (parameter.least != 0 && parameter.domain != Domain::real) {
    const bool closed = parameter.domain == Domain::non_negative;
    if (std::isfinite(value) && (value > parameter.least || (closed && value == parameter.least))) return;
    fail(
        {parameter.name, " must be finite and ", closed ? "at least " : "above ", parameter.least, ", but is ", value});
  }
  if (parameter.domain == Domain::positive) require_positive(parameter.name, value);
  require_finite(parameter.name, value);
  if (parameter.domain == Domain::non_negative && value < 0) {
    fail({parameter.name, " must not be negative, but is ", value});
  }
}

HAWKES_API void check_values(std::span<const Parameter> parameters, std::span<const double> values) {
  if (values.size() != parameters.size()) {
    fail({values.size(), " values were given for the parameters ", join_some(names_of(parameters))});
  }
  for (std::size_t k = 0; k < values.size(); ++k) check_value(parameters[k], values[k]);
}

HAWKES_API void check_subset(std::span<const Parameter> parameters, const Parameters& given) {
  if (const SharedNumbering own = numbering_in(parameters); numbering_of(given) && needs_renumbering(given, own))
    fail({"the values are for the types ", numbering_of(given)->listed(), " in that order, but the model has ",
          own->listed()});
  std::size_t k = 0;
  for (const auto& [name, value] : given) check_value(parameters[k = index_of(parameters, name, k)], value);
}

HAWKES_API std::vector<double> ordered_values(std::span<const Parameter> parameters, const Parameters& given) {
  if (needs_renumbering(given, numbering_in(parameters))) return ordered_values(parameters, matched(parameters, given));
  check_subset(parameters, given);
  std::vector<double> values;
  std::vector<std::string> missing;
  for (const Parameter& parameter : parameters) {
    given.contains(parameter.name) ? values.push_back(given[parameter.name]) : missing.push_back(parameter.name);
  }
  if (!missing.empty()) fail({"no value is given for ", join_some(missing)});
  return values;
}

HAWKES_API Parameters named_values(std::span<const Parameter> parameters, std::span<const double> values) {
  Parameters named;
  for (std::size_t k = 0; k < parameters.size(); ++k) named.set(parameters[k].name, values[k]);
  return matched(parameters, std::move(named));
}

HAWKES_API std::string describe_values(std::span<const Parameter> parameters, std::span<const double> values) {
  std::vector<std::string> items;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    items.push_back(concat({parameters[k].name, "=", format_number(values[k], 6)}));
  }
  return join_some(items);
}

}  // namespace detail

}  // namespace hawkes
