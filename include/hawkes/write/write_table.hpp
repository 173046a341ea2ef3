// Any Table as CSV.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>

#include "hawkes/core/table.hpp"
#include "hawkes/write/detail/csv_writer.hpp"

namespace hawkes {

/// Writes a header and a line for each row. A missing number is an empty cell. Throws InvalidInput if the columns
/// differ in length, and FileError if the file cannot be written; an earlier file is then left whole.
inline void write_csv(const std::string& path, const Table& table) {
  detail::check_table(table);
  detail::CsvWriter out(path);
  for (const TableColumn& column : table.columns) out << column.name;
  for (std::size_t i = 0; out.end_row(), i < table.rows(); ++i) {
    for (const TableColumn& column : table.columns)
      column.is_text() ? out << column.texts[i] : std::isnan(column.numbers[i]) ? out << "" : out << column.numbers[i];
  }
  out.commit();
}

}  // namespace hawkes
