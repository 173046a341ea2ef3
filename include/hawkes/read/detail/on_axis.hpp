// Reads a column of times that belongs with some events, such as the starts of windows or of periods.
#pragma once

#include <string>
#include <string_view>

#include "hawkes/read/read_csv.hpp"

namespace hawkes::detail {

inline CsvOptions options_on_axis(const char* column, const TimeAxis& axis, const CsvOptions& given) {
  return {.time = column,
          .places = Want::never,
          .epoch = given.epoch,
          .plain_times = given.plain_times,
          .axis = axis,
          .date_order = axis.order != DateOrder::automatic ? axis.order : given.date_order,
          .decimal = given.decimal};
}

/// `thing` is what each row is.
inline void require_every_row(const std::string& path, const CsvResult& result, std::string_view thing) {
  for (const Warning& warning : result.warnings) {
    if (warning.code == "rows-skipped") fail({in_quotes(path), ": ", thing, " is incomplete: ", warning.message});
  }
}

}  // namespace hawkes::detail
