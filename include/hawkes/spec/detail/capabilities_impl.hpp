// The definitions behind spec/capabilities.hpp.
#pragma once

#include <cstddef>
#include <string>

#include "hawkes/spec/capabilities.hpp"
#include "hawkes/spec/detail/capability_table.hpp"

namespace hawkes {

HAWKES_API CapabilityTable capabilities() {
  using namespace detail::spec;
  CapabilityTable table;
  for (const CapabilityColumn& column : capability_columns) table.columns.emplace_back(column.name);
  for (const CapabilityRow& row : capability_rows) {
    table.rows.push_back({std::string(row.feature), std::string(row.option), {}});
    for (std::size_t k = 0; k < capability_columns.size(); ++k) table.rows.back().support.push_back(row.support(k));
  }
  return table;
}

}  // namespace hawkes
