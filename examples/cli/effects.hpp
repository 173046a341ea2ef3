// Which flags have an effect on which runs. Every flag has a rule here, or the command refuses to start, so a new one
// cannot be dropped in silence.
#pragma once

#include <hawkes/read/csv_options.hpp>
#include <string>

#include "arguments.hpp"

namespace cli {

/// What a run is about to do, once its file and its saved model are known.
struct Run {
  const Arguments& a;
  const hawkes::CsvResult& data;
  bool typed = false;  ///< Its model has types.
  bool spatial = false;
  bool marked = false;
  bool saved_grid = false;
  std::string background = {};
  bool fits = false;  ///< It makes a point estimate.
  bool samples = false;
  bool backtests = false;
  bool gap = false;                                 ///< Its origin is after --end, or after the last event.
  std::vector<std::string> families = {a.command};  ///< Of its models. `network` and `neural` have their own.
  bool bounded = false;
  bool drifts = false;    ///< Its forecasts allow for a level that moves.
  bool even = true;       ///< Its background has no shape in space.
  bool flexible = false;  ///< One of its models has a flexible kernel.
  std::size_t terms = 1;
};

bool has_rule(const std::string& flag);

/// Warns, as `ignored-option`, of each flag that was given and has no effect.
void warn_of_ignored_flags(const Run& run);

}  // namespace cli
