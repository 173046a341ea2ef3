// Reads the draws that write_csv wrote.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/io/numbers.hpp"
#include "hawkes/sample/draws.hpp"

namespace hawkes {
namespace detail {

inline Draws decode_draws(ByteSource bytes) {
  RecordReader records(std::move(bytes));
  const std::vector<Field>& fields = records.splitter.fields;
  if (!records.next() || fields.size() < 3 || fields[0].raw != ".chain" || fields[1].raw != ".iteration") {
    fail({"it does not begin with the columns .chain and .iteration"});
  }
  const std::size_t width = fields.size();
  const std::size_t first = fields[2].raw == ".draw" ? 3 : 2;
  Draws draws;
  for (std::size_t k = first; k < width; ++k) draws.names.push_back(fields[k].text());
  draws.derived = !draws.names.empty() && draws.names.back() == "mean_branching_ratio" ? 1 : 0;
  draws.columns.resize(draws.names.size());
  std::vector<std::size_t> lengths;
  for (std::string chain; records.next();) {
    if (records.splitter.blank()) continue;
    if (fields.size() != width)
      fail({"line ", records.splitter.line, " has ", fields.size(), " fields where ", width, " are expected"});
    if (std::exchange(chain, fields[0].raw) != fields[0].raw || lengths.empty()) lengths.push_back(0);
    ++lengths.back();
    for (std::size_t k = first; k < width; ++k) {
      const auto value = parse_plain(fields[k].raw);
      if (!value) fail({"line ", records.splitter.line, ": ", in_quotes(fields[k].raw), " is not a finite number"});
      draws.columns[k - first].push_back(*value);
    }
  }
  draws.chains = lengths.size();
  draws.iterations = lengths.empty() ? 0 : lengths[0];
  for (const std::size_t length : lengths) {
    if (length != draws.iterations) fail({"its chains differ in length: ", draws.iterations, " and ", length});
  }
  return draws;
}

}  // namespace detail

/// The file does not hold fixed parameters; put them in `Draws::fixed` before forecasting.
inline Draws read_draws(const std::string& path) {
  try {
    return detail::decode_draws(detail::open_bytes(path));
  } catch (const InvalidInput& error) {
    detail::fail({"cannot load ", detail::in_quotes(path), ": ", error.what()});
  }
}

}  // namespace hawkes
