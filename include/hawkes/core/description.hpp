// What a set of parameter values is for.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/column_names.hpp"
#include "hawkes/core/fit_status.hpp"
#include "hawkes/core/frame.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/core/type_structure.hpp"
#include "hawkes/geometry/boundary.hpp"
#include "hawkes/geometry/grid.hpp"
#include "hawkes/magnitudes/gutenberg_richter.hpp"

namespace hawkes {

namespace detail {

/// Of a flexible kernel. Each list is empty unless the kernel has that use for it.
struct Knots {
  std::vector<double> lags = {};
  std::vector<double> distances = {};
  std::vector<double> anchors = {};  ///< The lags at which a kernel that depends on the lag has its profiles in space.

  [[nodiscard]] bool empty() const { return lags.empty() && distances.empty(); }
  bool operator==(const Knots&) const = default;
};

/// What the layers below the backgrounds know of a Setting.
struct SettingSummary {
  /// In words, so that two can be compared and a difference shown. It leaves out what is learnt from events.
  std::vector<std::string> outline;
  Window span;  ///< Of a trend's knots.
  Knots knots = {};
  TypeStructure structure = {};  ///< For a model with types.
};

}  // namespace detail

/// The parameters, and all that gives them their meaning. A Fitted and posterior Draws each hold one, and save_model
/// stores it.
struct SavedModel {
  /// As AnyModel::name gives it. Whether marks are used shows in the parameters.
  std::string name;
  Parameters parameters = {};
  std::optional<double> area = {};
  std::optional<double> mark_reference = {};
  std::optional<Grid> grid = {};
  std::optional<Rectangle> region = {};  ///< Where to simulate an even background.
  TimeAxis axis = {};
  std::optional<Projection> projection = {};
  std::vector<std::string> types = {};  ///< For a model with many types, which its parameters refer to by number.
  /// That of the fit. For several sequences it has only the ends that were given for all of them.
  Window window = {};
  /// For a fit to one sequence: the time that a background such as `decaying` counts from, on any later events too.
  std::optional<double> elapsed_from = {};
  std::optional<Boundary> boundary = {};
  /// The cycles, trend, zones, periods, map, covariates and knots of a linear model that has any. `choice_of` gives
  /// them out.
  std::shared_ptr<const detail::SettingSummary> setting = {};
  std::optional<GutenbergRichter> magnitudes = {};
  /// How the fit ended, and its warnings. Results from the model warn `doubtful-fit` if these leave a doubt.
  FitStatus status = FitStatus::converged;
  std::vector<Warning> warnings = {};
  /// The columns that were named when the fit's events were read. Give them to `CsvOptions::preferred`.
  ColumnNames columns = {};
};

}  // namespace hawkes
