// The options and the result of fitting a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "hawkes/multivariate/model.hpp"
#include "hawkes/optimize/fit.hpp"

namespace hawkes {

/// The options of the estimators of a model with many types.
struct MultivariateFitOptions {
  Parameters fixed = {};                             ///< Among the kernel's parameters.
  std::optional<MultivariateParameters> start = {};  ///< Found from the data unless given.
  double l1 = 0;  ///< The log-likelihood is penalised by this times the sum of the weights.
  std::size_t max_iterations = 1000;
  double least_gain = 1e-6;  ///< As in FitOptions.
  ProgressCallback progress = {};
  /// In place of `l1`, the penalty that best predicts the last quarter of each window from the rest. It takes about six
  /// more fits.
  bool choose_l1 = false;
};

/// An estimate of a model with many types. Members that a Fit has too mean the same.
struct MultivariateFit {
  std::string method;
  FitStatus status = FitStatus::converged;
  MultivariateParameters parameters;
  /// From the observed information, given which weights are 0. Those have an infinite one, as in Estimate. They do not
  /// allow for the bias of a penalty.
  MultivariateParameters standard_errors;
  double spectral_radius = 0;
  double log_likelihood = 0;  ///< Without the penalty.
  double aic = 0;             ///< These two count the weights that are not 0.
  double bic = 0;
  std::vector<double> path;  ///< The penalised log-likelihood at the start and after each iteration.
  std::size_t iterations = 0;
  std::size_t evaluations = 0;
  std::vector<Warning> warnings;
  double l1 = 0;                   ///< The penalty that was used.
  std::vector<Rival> rivals = {};  ///< With the kernel's parameters alone, the best first.

  [[nodiscard]] bool converged() const { return status <= FitStatus::flat; }
};

namespace detail {

/// [source, target] of up to `most` positive entries, the largest first.
inline std::vector<std::pair<Eigen::Index, Eigen::Index>> largest_entries(const Eigen::MatrixXd& matrix,
                                                                          std::size_t most) {
  std::vector<double> keys(matrix.data(), matrix.data() + matrix.size());
  for (double& key : keys) key = -key;
  std::vector<std::pair<Eigen::Index, Eigen::Index>> entries;
  for (const Index k : order_of(keys)) {
    if (entries.size() < most && keys[k] < 0) entries.emplace_back(k % matrix.rows(), k / matrix.rows());
  }
  return entries;
}

inline std::string edge_label(const std::vector<std::string>& types, Eigen::Index source, Eigen::Index target) {
  return concat(
      {in_quotes(types[static_cast<std::size_t>(source)]), " -> ", in_quotes(types[static_cast<std::size_t>(target)])});
}

/// The kernel, up to 20 backgrounds and the 20 largest weights.
inline std::vector<std::vector<std::string>> fit_rows(const MultivariateFit& fit) {
  const MultivariateParameters& values = fit.parameters;
  std::vector<std::vector<std::string>> rows{{"parameter", "estimate", "std. error"}};
  const auto add = [&](std::string name, double value, double error) {
    rows.push_back({std::move(name), format_number(value, 6),
                    error == 0             ? "fixed"
                    : std::isfinite(error) ? format_number(error, 3)
                                           : "undetermined"});
  };
  for (const auto& [name, value] : values.kernel) add(name, value, fit.standard_errors.kernel[name]);
  for (std::size_t k = 0; k < std::min<std::size_t>(20, values.types.size()); ++k)
    add(concat({"background of ", in_quotes(values.types[k])}), values.background.data()[k],
        fit.standard_errors.background.data()[k]);
  for (const auto& [j, k] : largest_entries(values.weights, 20))
    add(edge_label(values.types, j, k), values.weights(j, k), fit.standard_errors.weights(j, k));
  return rows;
}

}  // namespace detail

/// The kernel, up to 20 backgrounds and the 20 largest weights, without the warnings.
inline std::string to_table(const MultivariateFit& fit) {
  using namespace detail;
  return concat({fit.method, " on ", fit.parameters.types.size(), " types: ", to_string(fit.status), " after ",
                 fit.iterations, " iterations\n", format_table(fit_rows(fit)), "spectral radius ",
                 format_number(fit.spectral_radius, 4),
                 fit.l1 > 0 ? concat({", penalty ", format_number(fit.l1, 4)}) : "", ", log-likelihood ",
                 format_fixed(fit.log_likelihood, 3), ", AIC ", format_fixed(fit.aic, 3), ", BIC ",
                 format_fixed(fit.bic, 3), "\n"});
}

/// Prints its table, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const MultivariateFit& fit) {
  return detail::print_result(out, to_table(fit), fit.warnings);
}

}  // namespace hawkes
