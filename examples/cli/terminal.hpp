// What the command shows: results on standard output; notes, warnings and progress on standard error.
#pragma once

#include <hawkes/spec/analysis.hpp>
#include <string>

namespace cli {

void note(const std::string& text);
void warn(const hawkes::Warning& warning);

/// Draws a bar if standard error is a terminal; if not, long work gets a line now and then. Once the work has reported
/// progress, a first Ctrl-C cancels it and a second ends the program.
hawkes::ProgressCallback progress_bar();

/// Prints the record as JSON, with flags in the messages of its warnings, or else the text.
void print(hawkes::Analysis& analysis, bool json);

}  // namespace cli
