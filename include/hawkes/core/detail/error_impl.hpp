// The definitions behind core/error.hpp.
#pragma once

#include <algorithm>
#include <ostream>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes {

HAWKES_API bool detail::needs_the_same_standard_library(const std::vector<std::string>* /*unused*/) { return true; }

HAWKES_API std::string detail::spell_remedy(const Remedy& remedy) {
  std::string added = "try";
  std::string removed;
  for (const auto& [option, value] : remedy) {
    const bool bare = value.empty() || value == "true";
    if (value == "false") {
      removed += concat({removed.empty() ? " without `" : " or `", option, "`"});
    } else {
      added += concat({" `", option, bare ? "" : "=", bare ? std::string_view() : value, "`"});
    }
  }
  return added + removed;
}

HAWKES_API std::string to_string(const Warning& warning) {
  return warning.remedy.empty() ? warning.message
                                : detail::concat({warning.message, " (", detail::spell_remedy(warning.remedy), ")"});
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const Warning& warning) {
  return out << "warning: " << to_string(warning) << '\n';
}

HAWKES_API bool has_warning(const std::vector<Warning>& warnings, std::string_view code) {
  return std::any_of(warnings.begin(), warnings.end(), [&](const Warning& warning) { return warning.code == code; });
}

namespace detail {

HAWKES_API void file_failure(std::string_view action, std::string_view path, int code) {
  fail<FileError>({"cannot ", action, " ", in_quotes(path), ": ", std::generic_category().message(code)});
}

HAWKES_API void append(std::vector<Warning>& warnings, const std::vector<Warning>& more) {
  for (const Warning& warning : more) warnings.push_back(warning);
}

HAWKES_API std::ostream& print_result(std::ostream& out, const std::string& table,
                                      const std::vector<Warning>& warnings) {
  out << table;
  for (const Warning& warning : warnings) out << warning;
  return out;
}

HAWKES_API void drop_warning(std::vector<Warning>& warnings, std::string_view code) {
  std::erase_if(warnings, [&](const Warning& warning) { return warning.code == code; });
}

}  // namespace detail

}  // namespace hawkes
