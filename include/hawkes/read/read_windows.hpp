// Reads when each sequence was observed.
#pragma once

#include <string>

#include "hawkes/read/read_csv.hpp"

namespace hawkes {

/// The events of `data`, with each sequence's own window from a file with the columns `start`, `end` and the one that
/// names the sequences in `data` (or `sequence`). A sequence that is listed and has no events is added. Rows may
/// repeat, so the file of events itself will do if it has those columns. Of `options`, only the order of dates and the
/// marks of numbers are used.
///
/// Throws InvalidInput if a sequence has no window or two different ones, or if a row lacks a value.
HAWKES_API Events read_windows(const std::string& path, const CsvResult& data, const CsvOptions& options = {});

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/read/detail/read_windows_impl.hpp"
#endif
