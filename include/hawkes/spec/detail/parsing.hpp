// Numbers, lists and parameter values from the text of options.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/core/parameters.hpp"

namespace hawkes::detail::spec {

/// Returns the pieces between separators. A last piece that is empty is left out.
inline std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(separator), text.size());
    pieces.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

inline bool is_among(std::string_view name, const std::vector<std::string>& names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

inline std::string in_lower_case(std::string text) {
  for (char& letter : text) letter = lower(letter);
  return text;
}

/// Formats a number for a reader, with six significant digits unless others are asked for.
inline std::string show(double value, int digits = 6) { return format_number(value, digits); }

/// `what` is the subject of the error message. Infinities and NaN are read, so that the check on the value can name it.
inline double parse_number(const std::string& text, std::string_view what) {
  if (const auto plain = parse_plain(text)) return *plain;
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0') fail({what, " needs a number, but has ", in_quotes(text)});
  return value;
}

/// `form` shows the list's entries in the error message, as "NX,NY" does.
inline std::vector<double> parse_numbers(const std::string& text, std::size_t count, std::string_view form) {
  std::vector<double> numbers;
  for (const std::string& piece : split(text, ',')) numbers.push_back(parse_number(piece, form));
  if (numbers.size() != count) fail({in_quotes(text), " does not have the form ", form});
  return numbers;
}

inline Parameters parse_assignments(const std::vector<std::string>& assignments) {
  Parameters parameters;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.rfind('=');
    if (equals == std::string::npos) fail({in_quotes(assignment), " does not have the form NAME=VALUE"});
    const std::string name = assignment.substr(0, equals);
    parameters.set(name, parse_number(assignment.substr(equals + 1), name));
  }
  return parameters;
}

}  // namespace hawkes::detail::spec
