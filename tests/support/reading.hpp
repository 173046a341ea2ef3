// Events from text.
#pragma once

#include <sstream>
#include <string>
#include <vector>

#include "support/test.hpp"

inline CsvResult read_text(const std::string& text, const CsvOptions& options = {}) {
  std::istringstream stream(text);
  return read_csv(stream, options);
}

/// Hours since the first.
inline std::vector<double> hours_of(const std::string& rows, CsvOptions options = {}) {
  options.time_unit = TimeUnit::hours;
  return copy_of(read_text(rows, options).events.time());
}

/// With its remedy. Empty if there is none.
inline std::string message_of(const CsvResult& result, const std::string& code) {
  for (const Warning& warning : result.warnings) {
    if (warning.code == code) return to_string(warning);
  }
  return "";
}

/// Thirty rows, in which # stands for the row's number from 10 and @ for a digit that wanders.
inline std::string rows_like(const std::string& header, const std::string& pattern) {
  std::string text = header + "\n";
  for (int row = 10; row < 40; ++row) {
    for (const char c : pattern)
      text += c == '#' ? std::to_string(row) : c == '@' ? std::to_string(row * row % 7) : std::string(1, c);
    text += '\n';
  }
  return text;
}
