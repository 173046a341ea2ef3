// The definitions behind spec/options.hpp.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "hawkes/spec/detail/option_lookup.hpp"
#include "hawkes/spec/options.hpp"

namespace hawkes {
namespace detail::spec {

template <std::default_initializable... T>
bool holds_one_of(const OptionRow& row) {
  return (std::holds_alternative<T Arguments::*>(row.member) || ...);
}

inline OptionType type_of(const OptionRow& row) {
  if ((row.traits & trait::input) != 0) return OptionType::input_file;
  if ((row.traits & trait::output) != 0) return OptionType::output_file;
  if (holds_one_of<bool>(row)) return OptionType::toggle;
  if (holds_one_of<std::optional<double>, std::vector<double>>(row)) return OptionType::number;
  return holds_one_of<std::string, std::vector<std::string>>(row) ? OptionType::text : OptionType::count;
}

}  // namespace detail::spec

HAWKES_API std::vector<Operation> operations() {
  std::vector<Operation> all;
  for (const auto& [name, description] : detail::spec::operation_table)
    all.push_back({std::string(name), std::string(description)});
  return all;
}

HAWKES_API std::vector<Option> options_of(std::string_view operation) {
  using namespace detail::spec;
  const unsigned bit = operation_bit(operation);
  std::vector<Option> options;
  std::string_view group;
  for (const OptionRow& row : option_table) {
    if (row.operations == 0) group = row.name;
    if ((row.operations & bit) == 0) continue;
    Option& option = options.emplace_back();
    option.name = row.name;
    option.type = type_of(row);
    option.list = holds_one_of<std::vector<std::string>, std::vector<std::size_t>, std::vector<double>>(row);
    option.required = (row.traits & trait::required) != 0;
    option.group = group;
    option.choices = choices_of(row);
    if (option.choices.empty()) option.placeholder = row.placeholder;
    option.help = row.help;
    if (row.help.starts_with('%')) option.help = detail::concat({detail::join(policies_of(row)), row.help.substr(1)});
    option.default_value = row.default_value;
  }
  return options;
}

}  // namespace hawkes
