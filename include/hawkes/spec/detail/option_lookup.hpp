// Finds rows of the option table, and turns an option's text into its member of Arguments.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <numeric>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <variant>
#include <vector>

#include "hawkes/linear/by_name.hpp"
#include "hawkes/spec/detail/option_table.hpp"
#include "hawkes/spec/detail/parsing.hpp"

namespace hawkes::detail::spec {

/// Returns the Levenshtein distance: the fewest insertions, deletions and changes that turn one text into the other.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t k = 1; k < row.size(); ++k)
      diagonal = std::exchange(row[k], std::min({row[k] + 1, row[k - 1] + 1, diagonal + (letter == b[k - 1] ? 0 : 1)}));
  }
  return row.back();
}

inline unsigned operation_bit(std::string_view operation) {
  std::vector<std::string> names;
  for (const OperationRow& row : operation_table) {
    if (row.name == operation) return 1U << names.size();
    names.emplace_back(row.name);
  }
  fail({"unknown operation ", in_quotes(operation), "; the choices are ", join(names)});
}

/// Returns null if the operation has no such option.
inline const OptionRow* find_option(std::string_view operation, std::string_view name) {
  const unsigned bit = operation_bit(operation);
  for (const OptionRow& row : option_table) {
    if (row.name == name && (row.operations & bit) != 0) return &row;
  }
  return nullptr;
}

inline const OptionRow& option_row(std::string_view operation, std::string_view name) {
  if (const OptionRow* const row = find_option(operation, name)) return *row;
  const unsigned bit = operation_bit(operation);
  std::pair<std::size_t, std::string_view> nearest{std::string_view::npos, {}};
  for (const OptionRow& row : option_table) {
    if ((row.operations & bit) != 0) nearest = std::min(nearest, {edit_distance(name, row.name), row.name});
  }
  fail({in_quotes(operation), " has no option ", in_quotes(name), "; the nearest is `", nearest.second, "`"});
}

inline std::vector<std::string> choices_of(const OptionRow& row) {
  return split(row.placeholder.find('|') != std::string_view::npos ? row.placeholder : "", '|');
}

/// The built-in policies that `background`, `temporal` or `spatial` may name.
inline std::vector<std::string> policies_of(const OptionRow& row) {
  PolicyNames names = policy_names();
  names.backgrounds.emplace_back("gaussian-process");
  return row.name == "background" ? names.backgrounds : row.name == "temporal" ? names.temporal : names.spatial;
}

/// Reads the text of one option into a member of whichever type it has.
class OptionReader {
 public:
  OptionReader(const OptionRow& row, const std::string& text) : row_(row), text_(text) {}

  void read_into(Arguments& arguments) const {
    std::visit(
        [&](auto member) {
          if constexpr (!std::same_as<decltype(member), std::monostate>) read(text_, arguments.*member);
        },
        row_.member);
  }

 private:
  [[noreturn]] void refuse(const std::string& text, std::string_view wanted) const {
    fail({"`", row_.name, "`: ", in_quotes(text), " is not ", wanted});
  }

  void require_among(const std::string& text, const std::vector<std::string>& choices) const {
    if (!is_among(text, choices)) refuse(text, "one of " + join(choices));
  }

  void read(const std::string& text, bool& value) const {
    require_among(text, {"true", "false"});
    value = text == "true";
  }

  void read(const std::string& text, std::string& value) const {
    if (const std::vector<std::string> choices = choices_of(row_); !choices.empty()) require_among(text, choices);
    if (row_.help.starts_with('%') && row_.name != "temporal") {
      for (const std::string& part : split_names(text, row_.name == "background" ? '*' : '+'))
        require_among(part, policies_of(row_));
    }
    value = text;
  }

  void read(const std::string& text, std::size_t& value) const {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) refuse(text, "a whole number from 0 up");
  }

  void read(const std::string& text, double& value) const { value = parse_number(text, concat({"`", row_.name, "`"})); }

  template <std::default_initializable T>
  void read(const std::string& text, std::optional<T>& value) const {
    read(text, value.emplace());
  }

  template <std::default_initializable T>
  void read(const std::string& text, std::vector<T>& values) const {
    for (const std::string& piece : split(text, ',')) {
      if (!piece.empty()) read(piece, values.emplace_back());
    }
  }

  const OptionRow& row_;
  const std::string& text_;
};

/// A toggle that is false and a text that is empty count as not given.
inline Arguments read_arguments(const std::string& operation, const std::vector<OptionValue>& values) {
  Arguments arguments;
  arguments.operation = operation;
  for (const auto& [name, value] : values) {
    const OptionRow& row = option_row(operation, name);
    OptionReader(row, value).read_into(arguments);
    const bool off = std::holds_alternative<bool Arguments::*>(row.member) && value == "false";
    if (!off && !value.empty()) arguments.given.push_back(name);
  }
  return arguments;
}

}  // namespace hawkes::detail::spec
