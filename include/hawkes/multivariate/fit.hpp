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

#include <Eigen/Core>

#include "hawkes/core/units.hpp"
#include "hawkes/multivariate/model.hpp"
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

/// The number of shapes that each type's background has to itself, which is 0 if they are tied.
inline std::size_t own_shapes(const MultivariateFit& fit) {
  return fit.shape_names.empty() || fit.shared.contains(fit.shape_names[0]) ? 0 : fit.shape_names.size();
}

/// The name of the one weight that makes up an edge. It is empty if several terms do.
inline std::string name_of_edge(const MultivariateFit& fit, const EdgeEstimate& edge) {
  std::string name = concat({"weight_", edge.source, "_", edge.target});
  if (fit.terms == 1) return name;
  for (const TermWeight& each : fit.parameters.by_term) {
    if (each.source == edge.source && each.target == edge.target && each.weight == edge.weight)
      return concat({name, "_", each.term + 1});
  }
  return "";
}

/// The kernel, the tied values, up to 20 backgrounds with up to 20 of their shapes, and the 20 largest weights.
inline std::vector<std::vector<std::string>> fit_rows(const MultivariateFit& fit) {
  constexpr std::size_t most = 20;
  const MultivariateParameters& values = fit.parameters;
  const bool refitted = fit.l1 > 0 && !fit.refitted && !fit.edges.empty();
  std::vector<std::vector<std::string>> rows{{"parameter", "estimate", "std. error"}};
  const auto shown = [](double error) {
    return error == 0 ? "fixed" : std::isfinite(error) ? format_number(error, 3) : "undetermined";
  };
  // Intervals about weights that a penalty has shrunk would mislead.
  const bool intervals = !refitted && !fit.derived_estimates.empty();
  if (intervals) rows[0].insert(rows[0].end(), {"2.5%", "97.5%"});
  const auto add = [&](std::string label, double value, double error, const std::string& name) {
    rows.push_back({std::move(label), format_number(value, 6), shown(error)});
    const std::vector<Estimate>& list =
        name == "spectral_radius" || name.starts_with("rate_ratio_") ? fit.derived_estimates : fit.estimates;
    const auto found =
        intervals && error > 0 && std::isfinite(error) ? ranges::find(list, name, &Estimate::name) : list.end();
    if (found != list.end())
      rows.back().insert(rows.back().end(), {format_number(found->lower, 6), format_number(found->upper, 6)});
  };
  for (const auto& [name, value] : values.kernel) add(name, value, fit.standard_errors.kernel[name], name);
  for (const auto& [name, value] : fit.shared) add(name, value, fit.shared_errors[name], name);
  for (std::size_t k = 0; k < std::min(most, values.types.size()) && !fit.shared.contains("background_rate"); ++k) {
    add(concat({fit.shape_names.empty() ? "background of " : "background level of ", in_quotes(values.types[k])}),
        values.background.data()[k], fit.standard_errors.background.data()[k], concat({"background_rate_", k}));
    for (std::size_t b = 0; b < own_shapes(fit) && own_shapes(fit) * values.types.size() <= most; ++b)
      add(concat({fit.shape_names[b], " of ", in_quotes(values.types[k])}),
          values.shapes(signed_size(k), signed_size(b)), fit.standard_errors.shapes(signed_size(k), signed_size(b)),
          concat({fit.shape_names[b], "_type_", k}));
  }
  if (fit.edges.empty()) {
    for (const auto& [j, k] : largest_entries(values.weights, most))
      add(edge_label(values.types, j, k), values.weights(j, k), fit.standard_errors.weights(j, k), {});
  }
  if (refitted) rows[0].emplace_back("refitted");
  for (std::size_t n = 0; n < std::min(most, fit.edges.size()); ++n) {
    const EdgeEstimate& edge = fit.edges[n];
    add(edge_label(values.types, signed_size(edge.source), signed_size(edge.target)), edge.weight, edge.standard_error,
        name_of_edge(fit, edge));
    // A total over several terms, or a tied weight, has no estimate under the pair's name.
    if (intervals && rows.back().size() == 3 && edge.standard_error > 0 && std::isfinite(edge.standard_error)) {
      const double reach = 1.959963984540054 * edge.standard_error;
      const bool near_zero = edge.weight < reach;
      const double factor = std::exp(reach / edge.weight);
      rows.back().push_back(format_number(near_zero ? 0 : edge.weight / factor, 6));
      rows.back().push_back(format_number(near_zero ? edge.weight + reach : edge.weight * factor, 6));
    }
    if (refitted) rows.back().push_back(format_number(edge.refitted, 6));
  }
  for (std::size_t d = 0; d < std::min(most, fit.derived_estimates.size()) && intervals; ++d) {
    const Estimate& derived = fit.derived_estimates[d];
    add(derived.name + " (derived)", derived.value, derived.standard_error, derived.name);
  }
  for (std::vector<std::string>& row : rows) row.resize(rows[0].size());
  return rows;
}

/// The number of terms whose weights are shown one by one. Those of a flexible kernel's splines mean little so.
inline std::size_t shown_terms(const MultivariateFit& fit) {
  return fit.terms > 1 && !fit.parameters.kernel.empty() ? fit.terms : 0;
}

/// Empty without a penalty.
inline std::string describe_edges(const MultivariateFit& fit) {
  if (!(fit.l1 > 0)) return "";
  return concat({fit.edges.size(), " pairs survive the penalty",
                 fit.refitted ? " and three standard errors, and are estimated without it"
                              : ", which shrinks their weights and the radius unless they are refitted",
                 "; ", detail::ranges::count(fit.edges, true, &EdgeEstimate::clear),
                 " are clear, and the rest may be chance\n"});
}

}  // namespace detail

/// The kernel, the tied values, up to 20 backgrounds and the 20 largest weights, without the warnings.
inline std::string to_table(const MultivariateFit& fit, const Units& units = {}) {
  using namespace detail;
  return concat({fit.method,
                 " on ",
                 fit.parameters.types.size(),
                 " types: ",
                 to_string(fit.status),
                 " after ",
                 fit.iterations,
                 " iterations\n",
                 format_table(with_units(fit_rows(fit), units)),
                 own_shapes(fit) * fit.parameters.types.size() > 20
                     ? concat({"each background's ", fit.shape_names.size(), " shapes are not shown\n"})
                     : "",
                 describe_edges(fit),
                 "spectral radius ",
                 format_number(fit.spectral_radius, 4),
                 fit.l1 > 0 ? concat({", penalty ", format_number(fit.l1, 4)}) : "",
                 ", log-likelihood ",
                 format_fixed(fit.log_likelihood, 3),
                 ", AIC ",
                 format_fixed(fit.aic, 3),
                 ", BIC ",
                 format_fixed(fit.bic, 3),
                 "\n"});
}

/// Prints its table, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const MultivariateFit& fit) {
  return detail::print_result(out, to_table(fit), fit.warnings);
}

}  // namespace hawkes
