// Compares models by their forecasts from nested training sets.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/forecast.hpp"

namespace hawkes {

/// One of the models that a backtest compares.
struct Candidate {
  std::string name;
  AnyModel model;  ///< Of any family.
  Parameters fixed = {};
  Parameters start = {};  ///< One more place for the first fit to climb from.
  /// For a model that is shaped by the data, as a grid over the events' extent is: makes it again from each origin's
  /// training events, with the parameters of `model`. A later event outside that grid takes its nearest cell's rate.
  std::function<AnyModel(const Events& training)> remake = {};
};

/// The options of `backtest`. Only the horizon must be given.
struct BacktestOptions {
  std::optional<double> first_origin = {};  ///< Half way through the window unless given.
  std::optional<double> step = {};          ///< Between origins. The horizon unless given.
  double horizon = 0;
  std::size_t paths = 1000;
  double level = 0.9;
  /// Training windows start at its start. Origins go on while their horizon ends by its end.
  LikelihoodOptions likelihood = {};
  std::uint64_t seed = 1;
  std::size_t max_events = default_max_events;
  ProgressCallback progress = {};
  bool steady_level = false;  ///< As in ForecastOptions.
};

namespace detail {

HAWKES_API Backtest run_backtest(const std::vector<Candidate>& candidates, const Events& events,
                                 const BacktestOptions& options, const Executor& executor);

}  // namespace detail

/// At each origin, fits each candidate as `fit` does to the events so far, starting from its last fit, and scores it on
/// the horizon that follows. A step that fails is recorded, and the rest go on.
///
/// Several sequences share the origins, and are fitted and scored together, each within its own window. A sequence with
/// no stated start takes part from the first origin after its first event, and one with no stated end is taken as
/// observed until the last event of any.
///
/// Throws InvalidInput for origins outside the window, and for candidates that do not all
/// predict the same things: places, and types where the events have several.
template <Backend Where = OpenMp>
Backtest backtest(const std::vector<Candidate>& candidates, const Events& events, const BacktestOptions& options,
                  const Where& backend = {}) {
  return detail::run_backtest(candidates, events, options, executor_of(backend));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/backtest_impl.hpp"
#endif

// Programs may count on this header for these too.
#include "hawkes/linear/held_out.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"
