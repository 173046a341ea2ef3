// What a report shows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/per_event.hpp"
#include "hawkes/diagnostics/skipped_check.hpp"
#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/by_type.hpp"
#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/forecast/kernel_bands.hpp"
#include "hawkes/forecast/spatial_residuals.hpp"
#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/multivariate/network/posterior.hpp"

namespace hawkes {

/// A kernel's density at some lags or distances.
struct KernelCurve {
  std::string title;
  std::string argument;
  std::vector<double> x;
  std::vector<double> density;
};

/// The kernels of one model, as `kernel_bands` gives them.
struct NamedBands {
  std::string name;
  std::vector<KernelBand> bands;
};

/// How the background varies in time.
struct BackgroundCurve {
  std::string title;        ///< Curves with the same one share a plot.
  std::string name = {};    ///< Among those.
  std::string height = {};  ///< What `y` is.
  /// For a cycle, whose `x` is the time since a turn began. Otherwise `x` is a time.
  double period = 0;
  std::vector<double> x = {};
  std::vector<double> y = {};
};

/// The background's events for each unit of time and area, on average over the window.
struct BackgroundMap {
  Grid grid;
  std::vector<double> rates;  ///< By cell.
};

/// Each part that is given becomes a section. All text is shown as text, whatever it holds.
struct Report {
  std::string title = "Hawkes process";
  std::string description = {};
  Events events = {};
  TimeAxis axis = {};
  std::string x_name = "x";  ///< Of the time, if the events have no places.
  std::string y_name = "y";
  std::optional<Fit> fit = {};
  std::optional<MultivariateFit> multivariate_fit = {};
  std::optional<NetworkPosterior> network = {};
  std::optional<Draws> draws = {};
  std::vector<KernelCurve> kernels = {};
  std::optional<EventRates> rates = {};  ///< Of `events`, for the map.
  std::optional<Residuals> residuals = {};
  std::optional<SpatialResiduals> spatial_residuals = {};
  std::optional<Forecast> forecast = {};
  std::optional<Backtest> backtest = {};
  std::vector<Warning> warnings = {};  ///< Beside those that the parts carry.
  /// Shown as the estimates of a model that has none of the results above, such as a neural or a loaded one.
  std::string summary = {};
  /// Shown on logarithmic axes: the first as a band, and up to five more as curves over it.
  std::vector<NamedBands> bands = {};
  /// Shown on logarithmic axes, six to a plot.
  std::vector<PairCurve> pair_curves = {};
  /// Plain sentences to open with. The page adds one on what to doubt.
  std::vector<std::string> findings = {};
  std::vector<BackgroundCurve> background = {};
  std::optional<BackgroundMap> background_map = {};
  Units units = {};                               ///< Of the parameters, and of a "distance" if that is known.
  std::vector<SkippedCheck> skipped_checks = {};  ///< The opening sentences name them.
};

}  // namespace hawkes
