// The options and the result that all point estimators share.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/fit_status.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/core/plan.hpp"
#include "hawkes/core/progress.hpp"
#include "hawkes/core/units.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes {

/// How a search for a maximum climbs.
enum class Optimizer {
  automatic,  ///< Newton's method for up to 100 free parameters, L-BFGS for more.
  newton,
  lbfgs,
};

/// How the 95% intervals of a fit are made.
enum class Intervals {
  automatic,  ///< By the profile where that is cheap, for up to 12 parameters, the trigger's among them.
  /// The values at which the likelihood, maximised over the other parameters, is within 1.92 of its maximum. They
  /// follow a skewed likelihood, and take about six Hessians for each parameter.
  profile,
  wald,  ///< From the standard error, symmetric in the unconstrained parameter. They are too narrow on small samples.
};

/// The options of maximum likelihood, the posterior mode and EM.
struct FitOptions {
  Parameters fixed = {};
  Parameters start = {};  ///< Any that are missing are found from the data. The search stays near those that are given.
  Optimizer optimizer = Optimizer::automatic;
  std::size_t max_iterations = 1000;
  /// The search ends when it expects to raise the log-likelihood by less than this.
  double least_gain = 1e-7;
  ProgressCallback progress = {};
  Intervals intervals = Intervals::automatic;
  bool also_search = false;  ///< Climb from the data's own starting points as well as from `start`, and keep the best.
  /// A Newton step that expects to gain less than this ends the search if it gains what it expected. That saves the
  /// last Hessian, so standard errors are those from before the step.
  double last_step_gain = 0;
};

/// What the data say of one parameter. Only one that is `estimated` has a finite, positive standard error.
enum class Condition { estimated, fixed, lower_boundary, upper_boundary, flat, collapsed };

/// Its name, as the command prints it.
constexpr std::string_view to_string(Condition condition) {
  constexpr std::array<std::string_view, 6> names{"estimated",      "fixed", "lower-boundary",
                                                  "upper-boundary", "flat",  "collapsed"};
  return names[static_cast<std::size_t>(condition)];
}

/// With its 95% interval, which may be unbounded. A fixed parameter has a standard error of 0. One that
/// is on a boundary, flat or collapsed has an infinite one, and its whole domain for an interval.
struct Estimate {
  std::string name;
  double value = 0;
  double standard_error = 0;
  double lower = 0;
  double upper = 0;
  Condition condition = Condition::estimated;
  bool profiled = false;  ///< Whether the interval is from the profile likelihood.
};

/// Another maximum that the search found.
struct Rival {
  Parameters parameters;
  double log_likelihood = 0;
};

/// A point estimate, with its errors and the reasons to doubt it.
struct Fit {
  std::string method;
  FitStatus status = FitStatus::converged;
  Parameters parameters;  ///< Fixed ones too, so that they can go straight to a likelihood or a simulator.
  Parameters derived;
  std::vector<Estimate> estimates;
  /// In the order of `estimates`, with zeros for all but those that were estimated. Empty above 2,000 free parameters.
  Eigen::MatrixXd covariance;
  double log_likelihood = 0;
  double aic = 0;
  double bic = 0;
  std::vector<double> path;  ///< The objective at the start and after each iteration.
  std::size_t iterations = 0;
  std::size_t evaluations = 0;
  std::vector<Warning> warnings;
  std::vector<Rival> rivals = {};  ///< The best first.
  /// False if the model uses later events to explain earlier ones, as a smoother does. Its log-likelihood, AIC and BIC
  /// then flatter it beside any other model.
  bool criteria_comparable = true;
  /// Those of `derived`, such as the total branching_ratio of several terms, with errors by the delta method.
  std::vector<Estimate> derived_estimates = {};
  std::optional<SumError> sum_error = {};  ///< At the estimate, if the fit ended on far-field sums.
  // For a target with penalties: the scales that were learnt, and the number of parameters that AIC and BIC count.
  Parameters penalty_scales = {};
  std::optional<double> effective_parameters = {};

  /// Whether the search reached a maximum, though it may be on a boundary or flat.
  [[nodiscard]] bool converged() const { return status <= FitStatus::flat; }

  /// A parameter or a derived quantity. Throws InvalidInput if there is none of that name.
  HAWKES_API const Estimate& operator[](std::string_view name) const;
};

/// To be shown wherever the criteria of such a fit are.
inline constexpr std::string_view incomparable_note =
    "this background sees the future, so its log-likelihood, AIC and BIC cannot be compared with another model's; "
    "compare by a backtest";

namespace detail {

inline constexpr const char* collapse_note =
    " narrowed the kernel onto repeated values, where the likelihood grows without bound; fix it, start it elsewhere, "
    "or "
    "resample the data within its precision";
HAWKES_API void warn_if_unfinished(std::vector<Warning>& warnings, FitStatus status, std::size_t iterations);

/// Rivals within this of the best, in nats, would not be rejected by a test on two parameters at 5%.
inline constexpr double rival_margin = 3;

/// For the first rival that is near enough, after its discount. Without clear excitation every maximum is noise, and a
/// warning says so already.
HAWKES_API void warn_of_rivals(std::vector<Warning>& warnings, const Rival& rival, double behind, double discount,
                               const std::vector<std::string>& shown);

HAWKES_API std::string describe_intervals(const Fit& fit);

/// Empty without penalties.
HAWKES_API std::string describe_smoothing(const Fit& fit);

HAWKES_API std::vector<std::vector<std::string>> fit_rows(const Fit& fit);

}  // namespace detail

/// Everything but the warnings.
HAWKES_API std::string to_table(const Fit& fit, const Units& units = {});

/// Prints its table, and then its warnings.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Fit& fit);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/optimize/detail/fit_impl.hpp"
#endif
