// The options of `fit`, which are the same for every family of models.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/optimize/fit.hpp"

namespace hawkes {

/// A family uses those that apply to it. The estimators of each family have more.
struct FitSettings {
  Window window = {};
  /// Where an even background falls, in the fit and in what is simulated from it. The convex hull unless given.
  std::optional<Rectangle> region = {};
  std::optional<double> area = {};  ///< That of the region unless given.
  Parameters fixed = {};
  Parameters start = {};
  std::vector<std::string> types = {};  ///< For a family with types: those of the events unless given.

  // As in LikelihoodOptions.
  bool condition_on_first = false;
  double tolerance = LikelihoodOptions{}.tolerance;
  Summation summation = Summation::automatic;

  // As in FitOptions.
  Intervals intervals = Intervals::automatic;
  std::size_t max_iterations = FitOptions{}.max_iterations;
  double least_gain = FitOptions{}.least_gain;
  bool also_search = false;
  ProgressCallback progress = {};

  /// As in LikelihoodOptions. Events before it are history unless the window has a start.
  std::optional<double> elapsed_from = {};
  std::size_t basis_bytes = LikelihoodOptions{}.basis_bytes;  ///< As in LikelihoodOptions.
  double last_step_gain = 0;                                  ///< As in FitOptions.
};

namespace detail {

inline FitOptions fit_options_of(const FitSettings& settings) {
  return {settings.fixed,    settings.start,     Optimizer::automatic, settings.max_iterations, settings.least_gain,
          settings.progress, settings.intervals, settings.also_search, settings.last_step_gain};
}

/// For a family whose parameters cannot be held or started by name.
inline void refuse_values(const FitSettings& settings, std::string_view family) {
  for (const auto& [name, value] : settings.fixed.with(settings.start))
    fail({family, " takes no fixed or starting values, but ", in_quotes(name), " is given"});
}

inline FitSettings settings_of(const LikelihoodOptions& options) {
  return {.window = options.window,
          .area = options.area,
          .condition_on_first = options.condition_on_first,
          .tolerance = options.tolerance,
          .summation = options.summation,
          .elapsed_from = options.elapsed_from,
          .basis_bytes = options.basis_bytes};
}

/// The area is that of the region only for a model that `uses_area`.
inline LikelihoodOptions likelihood_options_of(const FitSettings& settings, bool uses_area) {
  if (settings.region) check_rectangle(*settings.region);
  return {settings.window,
          !settings.area && settings.region && uses_area ? settings.region->area() : settings.area,
          settings.tolerance,
          settings.summation,
          settings.condition_on_first,
          settings.elapsed_from,
          settings.fixed,
          settings.start,
          settings.basis_bytes};
}

}  // namespace detail

}  // namespace hawkes
