// The definitions behind read/read_periods.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <sstream>
#include <string>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/read/detail/layout.hpp"
#include "hawkes/read/detail/on_axis.hpp"
#include "hawkes/read/read_periods.hpp"

namespace hawkes {

HAWKES_API Periods read_periods(const std::string& path, const TimeAxis& axis, const CsvOptions& options) {
  using namespace detail;
  if (path == "-") fail({"the periods cannot come from standard input"});
  const std::string text = read_file(path);
  const auto read = [&](const char* column) {
    CsvOptions reading = options_on_axis(column, axis, options);
    reading.other_columns = true;
    std::istringstream stream(text);
    CsvResult result;
    try {
      result = read_csv(stream, reading);
    } catch (const InvalidInput& error) {
      fail({in_quotes(path), ": ", error.what()});
    }
    require_every_row(path, result, "a period");
    return result;
  };
  const CsvResult starts = read("start");
  const CsvResult ends = read("end");
  if (starts.events.empty()) fail({in_quotes(path), " has no period"});
  const std::vector<Index> order = order_of(starts.events.time());
  Periods periods{.edges = {starts.events.time()[order[0]]}, .axis = axis};
  for (std::size_t k = 0; k < order.size(); ++k) {
    const double start = starts.events.time()[order[k]];
    const double end = ends.events.time()[order[k]];
    const std::size_t row = starts.rows[order[k]];
    if (!(start < end))
      fail({in_quotes(path), ": the period in row ", row, " starts at ", axis.format(start), " and ends at ",
            axis.format(end)});
    if (const double last = periods.edges.back(); std::abs(start - last) > 1e-9 * (end - start))
      fail({in_quotes(path), ": the periods in rows ", starts.rows[order[k - 1]], " and ", row,
            start > last ? " leave a gap from " : " overlap from ", axis.format(std::min(start, last)), " to ",
            axis.format(std::max(start, last)), "; each must end where the next starts"});
    periods.edges.push_back(end);
  }
  const Events rows = starts.events.select(std::vector<std::size_t>(order.begin(), order.end()));
  for (const std::string& name : rows.covariate_names()) {
    const Covariate& covariate = rows.covariate(name);
    if (name == ends.time) continue;
    if (simplify(name) != "offset") {
      periods.covariates.push_back(covariate);
    } else if (covariate.is_text()) {
      fail({in_quotes(path), ": the column ", in_quotes(name), " must hold numbers, but has ",
            join_some(covariate.labels.names)});
    } else {
      periods.offsets = covariate.values;
    }
  }
  return periods;
}

}  // namespace hawkes
