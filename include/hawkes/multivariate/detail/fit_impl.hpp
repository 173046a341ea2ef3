// The definitions behind multivariate/fit.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/fit.hpp"

namespace hawkes {

namespace detail {

HAWKES_API std::vector<std::pair<Eigen::Index, Eigen::Index>> largest_entries(const Eigen::MatrixXd& matrix,
                                                                              std::size_t most) {
  std::vector<double> keys(matrix.data(), matrix.data() + matrix.size());
  for (double& key : keys) key = -key;
  std::vector<std::pair<Eigen::Index, Eigen::Index>> entries;
  for (const Index k : order_of(keys)) {
    if (entries.size() < most && keys[k] < 0) entries.emplace_back(k % matrix.rows(), k / matrix.rows());
  }
  return entries;
}

HAWKES_API std::string edge_label(const std::vector<std::string>& types, Eigen::Index source, Eigen::Index target) {
  return concat(
      {in_quotes(types[static_cast<std::size_t>(source)]), " -> ", in_quotes(types[static_cast<std::size_t>(target)])});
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

HAWKES_API std::vector<std::vector<std::string>> fit_rows(const MultivariateFit& fit) {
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

HAWKES_API std::string describe_edges(const MultivariateFit& fit) {
  if (!(fit.l1 > 0)) return "";
  return concat({fit.edges.size(), " pairs survive the penalty",
                 fit.refitted ? " and three standard errors, and are estimated without it"
                              : ", which shrinks their weights and the radius unless they are refitted",
                 "; ", detail::ranges::count(fit.edges, true, &EdgeEstimate::clear),
                 " are clear, and the rest may be chance\n"});
}

}  // namespace detail

HAWKES_API std::string to_table(const MultivariateFit& fit, const Units& units) {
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

HAWKES_API std::ostream& operator<<(std::ostream& out, const MultivariateFit& fit) {
  return detail::print_result(out, to_table(fit), fit.warnings);
}

}  // namespace hawkes
