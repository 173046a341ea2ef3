// Writes a CSV file cell by cell.
#pragma once

#include <concepts>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "hawkes/read/detail/numbers.hpp"
#include "hawkes/time/time_axis.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes::detail {

/// Numbers are written so that they read back as the same doubles. Nothing appears at the path before `commit`.
class CsvWriter {
 public:
  explicit CsvWriter(const std::string& path) : file_(path) {}

  template <class T>
  requires std::integral<T> || std::floating_point<T> CsvWriter& operator<<(T number) {
    return raw(format_number(static_cast<double>(number)));
  }

  /// Text that a spreadsheet would run as a formula gets an apostrophe in front, which marks it as text there.
  CsvWriter& operator<<(std::string_view text) {
    const bool formula = looks_like_formula(text);
    if (!formula && trim(text) == text && text.find_first_of(",;\"\r\n\t#") == std::string_view::npos) return raw(text);
    std::string cell = formula ? "\"'" : "\"";
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    return raw(cell + '"');
  }

  /// A time on an axis that counts ticks gets all the digits of its clock reading. Any other is written as `otherwise`.
  CsvWriter& time(const TimeAxis& axis, double value, double otherwise) {
    return counts_ticks(axis) ? raw(axis.format(value)) : *this << otherwise;
  }

  CsvWriter& cells(std::initializer_list<std::string_view> texts) {
    for (const std::string_view text : texts) *this << text;
    return *this;
  }

  void end_row() {
    file_ << "\n";
    separator_ = "";
  }

  [[nodiscard]] bool is_direct() const { return file_.is_direct(); }
  void commit() { file_.commit(); }

 private:
  CsvWriter& raw(std::string_view cell) {
    file_ << std::exchange(separator_, ",") << cell;
    return *this;
  }

  OutputFile file_;
  const char* separator_ = "";
};

}  // namespace hawkes::detail
