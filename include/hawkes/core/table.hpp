// A result as named, typed columns, of which text, CSV and a data frame are views.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// One column of a Table. It holds either numbers or text.
struct TableColumn {
  std::string name;
  std::vector<double> numbers = {};  ///< A missing number is NaN, as in a data frame.
  std::vector<std::string> texts = {};

  [[nodiscard]] bool is_text() const { return !texts.empty(); }
  [[nodiscard]] std::size_t size() const { return is_text() ? texts.size() : numbers.size(); }
};

/// Columns of equal length.
struct Table {
  std::vector<TableColumn> columns;

  [[nodiscard]] std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }

  /// Throws InvalidInput if there is no column of that name.
  const TableColumn& operator[](std::string_view name) const {
    for (const TableColumn& column : columns) {
      if (column.name == name) return column;
    }
    detail::fail({"the table has no column ", detail::in_quotes(name)});
  }
};

namespace detail {

inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

inline void check_table(const Table& table) {
  for (const TableColumn& column : table.columns) {
    if (column.size() != table.rows())
      fail({"the table has ", table.rows(), " rows, but its column ", in_quotes(column.name), " has ", column.size()});
  }
}

/// Fills a table row by row. The first row names the columns.
class TableBuilder {
 public:
  template <class T>
  requires std::integral<T> || std::floating_point<T> TableBuilder& operator<<(T number) {
    table_.columns.at(next_++).numbers.push_back(static_cast<double>(number));
    return *this;
  }

  TableBuilder& operator<<(std::string_view text) {
    if (named_) {
      table_.columns.at(next_++).texts.emplace_back(text);
    } else {
      table_.columns.push_back({std::string(text)});
    }
    return *this;
  }

  TableBuilder& cells(std::initializer_list<std::string_view> texts) {
    for (const std::string_view text : texts) *this << text;
    return *this;
  }

  void end_row() {
    named_ = true;
    next_ = 0;
  }

  Table finish() { return std::move(table_); }

 private:
  Table table_;
  bool named_ = false;
  std::size_t next_ = 0;
};

}  // namespace detail

/// Returns the table as aligned text, with six significant digits. Throws InvalidInput if its columns differ in length.
inline std::string to_table(const Table& table) {
  detail::check_table(table);
  std::vector<std::vector<std::string>> rows(table.rows() + 1);
  for (const TableColumn& column : table.columns) {
    rows[0].push_back(column.name);
    for (std::size_t i = 0; i < column.size(); ++i) {
      rows[i + 1].push_back(column.is_text()                ? column.texts[i]
                            : std::isnan(column.numbers[i]) ? std::string()
                                                            : detail::format_number(column.numbers[i], 6));
    }
  }
  return detail::format_table(rows);
}

}  // namespace hawkes
