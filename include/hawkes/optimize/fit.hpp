// The options and the result that all point estimators share.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/core/progress.hpp"

namespace hawkes {

enum class Optimizer {
  automatic,  ///< Newton's method for up to 100 free parameters, L-BFGS for more.
  newton,
  lbfgs,
};

struct FitOptions {
  Parameters fixed = {};
  Parameters start = {};  ///< Any that are missing are found from the data.
  Optimizer optimizer = Optimizer::automatic;
  std::size_t max_iterations = 1000;
  /// The search ends when it expects to raise the log-likelihood by less than this.
  double least_gain = 1e-7;
  ProgressCallback progress = {};
};

enum class FitStatus {
  converged,
  boundary,   ///< The maximum was reached, with some parameter at 0 or running to infinity.
  flat,       ///< The maximum was reached, but it does not determine some parameter.
  collapsed,  ///< There is no maximum nearby: a scale shrank onto repeated values.
  iteration_limit,
  stalled,  ///< No step uphill could be found.
  cancelled,
};

constexpr std::string_view to_string(FitStatus status) {
  constexpr std::array<std::string_view, 7> names{"converged",       "boundary", "flat",     "collapsed",
                                                  "iteration-limit", "stalled",  "cancelled"};
  return names[static_cast<std::size_t>(status)];
}

enum class Condition { estimated, fixed, lower_boundary, upper_boundary, flat, collapsed };

constexpr std::string_view to_string(Condition condition) {
  constexpr std::array<std::string_view, 6> names{"estimated",      "fixed", "lower-boundary",
                                                  "upper-boundary", "flat",  "collapsed"};
  return names[static_cast<std::size_t>(condition)];
}

/// The 95% interval is symmetric in the unconstrained parameter. A fixed parameter has a standard error of 0. One that
/// is on a boundary, flat or collapsed has an infinite one, and its whole domain for an interval.
struct Estimate {
  std::string name;
  double value = 0;
  double standard_error = 0;
  double lower = 0;
  double upper = 0;
  Condition condition = Condition::estimated;
};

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

  /// Whether the search reached a maximum, though it may be on a boundary or flat.
  [[nodiscard]] bool converged() const { return status <= FitStatus::flat; }

  const Estimate& operator[](std::string_view name) const {
    for (const Estimate& estimate : estimates) {
      if (estimate.name == name) return estimate;
    }
    detail::fail({"the fit has no parameter ", detail::in_quotes(name)});
  }
};

namespace detail {

inline std::vector<std::vector<std::string>> fit_rows(const Fit& fit) {
  std::vector<std::vector<std::string>> rows{{"parameter", "estimate", "std. error", "2.5%", "97.5%"}};
  for (const Estimate& e : fit.estimates) {
    const bool known = e.condition == Condition::estimated;
    rows.push_back({e.name, format_number(e.value, 6),
                    known ? format_number(e.standard_error, 3) : std::string(to_string(e.condition))});
    for (const double end : {e.lower, e.upper}) rows.back().push_back(known ? format_number(end, 6) : "");
  }
  for (const auto& [name, value] : fit.derived) rows.push_back({name, format_number(value, 6), "derived"});
  return rows;
}

}  // namespace detail

/// Everything but the warnings.
inline std::string to_table(const Fit& fit) {
  using namespace detail;
  return concat({fit.method, ": ", to_string(fit.status), " after ", fit.iterations, " iterations\n",
                 format_table(fit_rows(fit)), "log-likelihood ", format_fixed(fit.log_likelihood, 3), ", AIC ",
                 format_fixed(fit.aic, 3), ", BIC ", format_fixed(fit.bic, 3), "\n"});
}

inline std::ostream& operator<<(std::ostream& out, const Fit& fit) {
  out << to_table(fit);
  for (const Warning& warning : fit.warnings) out << warning;
  return out;
}

}  // namespace hawkes
