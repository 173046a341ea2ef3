// The facts about an analysis that decide which of its options can act.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/kernels/marks.hpp"
#include "hawkes/read/csv_options.hpp"
#include "hawkes/spec/detail/context.hpp"
#include "hawkes/spec/detail/parsing.hpp"

namespace hawkes::detail::spec {

/// What the options, the events and any saved model settle about an analysis.
struct TaskFacts {
  /// The families of its models. The operations `network` and `neural` have their own.
  std::vector<std::string> families;
  bool linear_has_types = false;
  bool typed = false;  ///< The model of the first family has types.
  bool spatial = false;
  Marks marks = {};
  std::string background = {};
  bool flexible = false;  ///< One of its models has a flexible kernel.
  std::size_t terms = 1;

  // The members below are known only when the model has been made, so no refusal may depend on them.
  bool fits = false;  ///< It makes a point estimate.
  bool samples = false;
  bool backtests = false;
  bool gap = false;  ///< Its origin is after the end of some sequence's observation.
  bool saved_grid = false;
  bool bounded = false;
  bool drifts = false;  ///< Its forecasts allow for a background level that moves.
  bool even = true;     ///< Its background has no shape in space.
  bool shaped = false;  ///< Its background has a cycle, a trend or covariates.
};

/// What an analysis is about to do, once its events and its saved model are known.
struct Task : TaskFacts {
  Task(const Context& own, const CsvResult& read)
      : TaskFacts{{own.arguments.operation}}, context(own), data(read), a(own.arguments) {}

  /// Copies a task, and gives it other options.
  Task(const Task& other, const Arguments& changed)
      : TaskFacts(other), context(other.context), data(other.data), a(changed) {}

  const Context& context;
  const CsvResult& data;
  const Arguments& a;

  [[nodiscard]] bool has(std::string_view family) const { return is_among(family, families); }
  [[nodiscard]] bool gives(std::string_view option) const { return is_among(option, a.given); }
  [[nodiscard]] bool has_factor(std::string_view name) const { return is_among(name, split(background, '*')); }
};

/// Whether any option asks for a law of magnitudes.
inline bool wants_law(const Arguments& a) {
  return !a.min_magnitude.empty() || a.max_magnitude || a.magnitude_bin || a.b_value || !a.magnitudes.empty() ||
         !a.catalogues_out.empty();
}

}  // namespace hawkes::detail::spec
