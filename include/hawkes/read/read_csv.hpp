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

/// One pass, with memory for the chosen columns only. Messages and remedies name the options of a Spec, most of which
/// are members of CsvOptions too. `epoch=none` is CsvOptions::plain_times, and `spatial=none` is `places =
/// Want::never`.
HAWKES_API CsvResult read_csv(std::istream& input, const CsvOptions& options = {});

/// "-" is standard input.
HAWKES_API CsvResult read_csv(const std::string& path, const CsvOptions& options = {});

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/read/detail/read_csv_impl.hpp"
#endif
