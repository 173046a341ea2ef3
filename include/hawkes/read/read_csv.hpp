// Reads events from delimited text. docs/files.md lists the forms that it takes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <istream>
#include <string>

#include "hawkes/read/csv_options.hpp"
#include "hawkes/read/records.hpp"

namespace hawkes {

/// One pass, with memory for the chosen columns only. Messages name options as the `hawkes` command spells them:
/// --date-order is CsvOptions::date_order.
HAWKES_API CsvResult read_csv(std::istream& input, const CsvOptions& options = {});

/// "-" is standard input.
HAWKES_API CsvResult read_csv(const std::string& path, const CsvOptions& options = {});

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/read/detail/read_csv_impl.hpp"
#endif
