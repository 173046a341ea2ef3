// The options and the result of carrying out a Spec.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/progress.hpp"
#include "hawkes/core/record.hpp"
#include "hawkes/core/score.hpp"
#include "hawkes/estimation/fitted.hpp"
#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/forecast/uniformity.hpp"

namespace hawkes {

/// What a program gives to `analyse` beside the Spec: events that are in no file, and ways to watch and stop the work.
struct AnalysisOptions {
  /// Events in place of the option `file`. Their places, types and sequences are used as a file's would be if the
  /// options named those columns. Marks are used if `mark_effect` or an option for magnitudes asks for them.
  std::optional<Events> events = {};
  ProgressCallback progress = {};
  /// Stops the work within one step once another thread sets it, as for an Interruptible backend.
  const std::atomic<bool>* interrupt = nullptr;
  /// These two are called with each note and each new warning as it arises, which may be long before the result.
  std::function<void(const std::string&)> on_note = {};
  std::function<void(const Warning&)> on_warning = {};
  /// Whether only the text will be shown. The record then lacks the parts that can be large.
  bool text_only = false;
};

/// The result of any operation.
struct Analysis {
  Record record;                   ///< Every figure by name, as the command prints them in JSON.
  std::string text;                ///< The main figures for a reader, without the notes and the warnings.
  std::vector<std::string> notes;  ///< What was read, and what was chosen.
  std::vector<Warning> warnings;   ///< Those of every step.
  bool cancelled = false;          ///< If so, the results are those that had been finished.

  // The objects behind the record, where the operation made them.
  std::optional<Fitted> fitted = {};
  std::optional<Simulation> simulation = {};
  std::optional<Forecast> forecast = {};
  std::optional<Score> score = {};
  std::optional<Residuals> residuals = {};
  std::optional<Backtest> backtest = {};
};

}  // namespace hawkes
