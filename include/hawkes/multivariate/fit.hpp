// The options and the result of fitting a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/units.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/optimize/fit.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes {

/// The options of the estimators of a model with many types.
struct MultivariateFitOptions {
  Parameters fixed = {};                             ///< Any of the values, by the names of `to_named`.
  std::optional<MultivariateParameters> start = {};  ///< Found from the data unless given.
  double l1 = 0;  ///< The log-likelihood is penalised by this times the sum of the weights.
  std::size_t max_iterations = 1000;
  double least_gain = 1e-6;  ///< As in FitOptions.
  ProgressCallback progress = {};
  /// In place of `l1`, the penalty that best predicts the last quarter of each window from the rest. It takes from six
  /// to twenty more rough fits.
  bool choose_l1 = false;
  /// The penalty only picks the pairs, which are then estimated without it, and so are not shrunk; any under three
  /// standard errors are dropped too. `choose_l1` then judges penalties by that estimate. With over 24 sources for each
  /// target, it does this by itself if it predicts better.
  bool refit = false;
  /// Starting values by the names of `to_named`, which need not be complete. They override those of `start`.
  Parameters initial = {};

  // These two are not named as in FitOptions, so that a braced list with its names still picks the estimator for any
  // Target.

  /// As FitOptions::intervals, except that `automatic` gives Wald intervals to a model with several types. With an L1
  /// penalty, flexible kernels or over 2,000 parameters there is no profile, and asking for one gets a warning.
  Intervals interval_method = Intervals::automatic;
  bool also_own_starts = false;  ///< As FitOptions::also_search.
};

/// A pair of types that has a weight. Weights are totals over the terms.
struct EdgeEstimate {
  std::size_t source;
  std::size_t target;
  double weight;
  /// From a fit of these pairs alone with no penalty, which is the fit itself if that had none. Neither allows for the
  /// pair having been picked from many.
  double refitted;
  double standard_error;
  bool clear = false;  ///< It is over √(4 log K) of those errors, which chance is unlikely to reach in K² pairs.
};

/// An estimate of a model with many types. Members that a Fit has too mean the same.
struct MultivariateFit {
  std::string method;
  FitStatus status = FitStatus::converged;
  MultivariateParameters parameters;
  /// From the observed information, given which weights are 0. Those have an infinite one, as in Estimate. They do not
  /// allow for the bias of a penalty.
  MultivariateParameters standard_errors;
  double spectral_radius = 0;  ///< With marks, for parents with those that their types have.
  double log_likelihood = 0;   ///< Without the penalty.
  double aic = 0;              ///< These two count the weights that are not 0.
  double bic = 0;
  std::vector<double> path;  ///< The penalised log-likelihood at the start and after each iteration.
  std::size_t iterations = 0;
  std::size_t evaluations = 0;
  std::vector<Warning> warnings;
  double l1 = 0;                   ///< The penalty that was used.
  std::vector<Rival> rivals = {};  ///< With the kernel's parameters alone, the best first.
  bool refitted = false;           ///< Whether `l1` only picked the pairs.
  std::size_t terms = 1;
  std::vector<EdgeEstimate> edges = {};  ///< The largest first.
  Parameters shared = {};                ///< The tied values, by name.
  Parameters shared_errors = {};
  std::vector<std::string> shape_names = {};  ///< Of the columns of `parameters.shapes`.
  /// For flexible kernels: how far a pair's shape may stray from the common one between neighbouring splines.
  std::optional<double> roughness = {};
  /// With intervals and conditions, in the order and with the names of `to_named`. A weight of 0 is on its boundary.
  std::vector<Estimate> estimates = {};
  /// The `spectral_radius`, and a rate ratio for each covariate's coefficient, with errors by the delta method.
  std::vector<Estimate> derived_estimates = {};

  [[nodiscard]] bool converged() const { return status <= FitStatus::flat; }

  /// Returns a parameter or a derived quantity. Throws InvalidInput if there is none of that name.
  const Estimate& operator[](std::string_view name) const {
    for (const std::vector<Estimate>* list : {&derived_estimates, &estimates}) {
      if (const auto found = detail::ranges::find(*list, name, &Estimate::name); found != list->end()) return *found;
    }
    detail::fail({"the fit has no parameter ", detail::in_quotes(name)});
  }
};

namespace detail {

/// [source, target] of up to `most` positive entries, the largest first.
HAWKES_API std::vector<std::pair<Eigen::Index, Eigen::Index>> largest_entries(const Eigen::MatrixXd& matrix,
                                                                              std::size_t most);

HAWKES_API std::string edge_label(const std::vector<std::string>& types, Eigen::Index source, Eigen::Index target);

/// The number of shapes that each type's background has to itself, which is 0 if they are tied.
inline std::size_t own_shapes(const MultivariateFit& fit) {
  return fit.shape_names.empty() || fit.shared.contains(fit.shape_names[0]) ? 0 : fit.shape_names.size();
}

/// The kernel, the tied values, up to 20 backgrounds with up to 20 of their shapes, and the 20 largest weights.
HAWKES_API std::vector<std::vector<std::string>> fit_rows(const MultivariateFit& fit);

/// The number of terms whose weights are shown one by one. Those of a flexible kernel's splines mean little so.
inline std::size_t shown_terms(const MultivariateFit& fit) {
  return fit.terms > 1 && !fit.parameters.kernel.empty() ? fit.terms : 0;
}

/// Empty without a penalty.
HAWKES_API std::string describe_edges(const MultivariateFit& fit);

}  // namespace detail

/// The kernel, the tied values, up to 20 backgrounds and the 20 largest weights, without the warnings.
HAWKES_API std::string to_table(const MultivariateFit& fit, const Units& units = {});

/// Prints its table, and then its warnings.
HAWKES_API std::ostream& operator<<(std::ostream& out, const MultivariateFit& fit);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/fit_impl.hpp"
#endif
