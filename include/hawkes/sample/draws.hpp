// Draws from a posterior, and their summary.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/sample/diagnostics.hpp"

namespace hawkes {

struct SurrogateCheck {
  bool used = false;  ///< If not, the draws are from the exact sampler.
  /// The largest difference from the exact log-posterior that was found, in nats; infinite if no fit could be made.
  double error = 0;
};

/// Warm-up is not included.
struct Draws {
  std::vector<std::string> names;  ///< The free parameters, then any derived quantities.
  std::size_t derived = 0;         ///< How many of the names are derived.
  Parameters fixed;
  std::size_t chains = 0;
  std::size_t iterations = 0;  ///< In each chain.
  /// For each name, its draws with the chains one after another.
  std::vector<std::vector<double>> columns;
  std::vector<double> acceptance;  ///< The share of each chain's proposals that was accepted.
  std::size_t evaluations = 0;     ///< Of the target, the search for the mode and warm-up included.
  bool cancelled = false;
  std::optional<SurrogateCheck> surrogate;
  std::vector<Warning> warnings;

  [[nodiscard]] std::size_t size() const { return chains * iterations; }

  std::span<const double> operator[](std::string_view name) const {
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (names[k] == name) return columns[k];
    }
    detail::fail({"there are no draws of ", detail::in_quotes(name), ", only of ", detail::join(names)});
  }

  /// Draw `index`, counted across the chains, with the fixed parameters.
  [[nodiscard]] Parameters at(std::size_t index) const {
    if (index >= size()) detail::fail({"there is no draw ", index, " among ", size()});
    Parameters values = fixed;
    for (std::size_t k = 0; k + derived < names.size(); ++k) values.set(names[k], columns[k][index]);
    return values;
  }
};

struct ParameterSummary {
  std::string name;
  double mean = 0;
  double sd = 0;
  double median = 0;
  double lower = 0;  ///< The 2.5% quantile.
  double upper = 0;  ///< The 97.5% quantile.
  double rhat = 0;
  double ess_bulk = 0;
  double ess_tail = 0;
};

struct Summary {
  std::vector<ParameterSummary> rows;
  Parameters medians;  ///< With the fixed parameters, and without derived quantities.
  std::size_t chains = 0;
  std::size_t iterations = 0;
  std::vector<Warning> warnings;  ///< Those of the draws, and any about convergence.

  /// Whether every R-hat is below 1.01.
  [[nodiscard]] bool converged() const {
    return std::all_of(rows.begin(), rows.end(), [](const ParameterSummary& row) { return row.rhat < 1.01; });
  }

  const ParameterSummary& operator[](std::string_view name) const {
    for (const ParameterSummary& row : rows) {
      if (row.name == name) return row;
    }
    detail::fail({"the summary has no parameter ", detail::in_quotes(name)});
  }
};

inline Summary summarize(const Draws& draws) {
  using namespace detail;
  if (draws.size() == 0)
    fail({"there are no draws to summarise", draws.cancelled ? ": sampling was cancelled before the first" : ""});
  Summary summary{{}, draws.fixed, draws.chains, draws.iterations, draws.warnings};
  double worst_rhat = 0;
  double least_size = std::numeric_limits<double>::infinity();
  for (std::size_t k = 0; k < draws.names.size(); ++k) {
    const Vector& column = draws.columns[k];
    const Diagnostics diagnostics = diagnose(column, draws.chains);
    const Vector ordered = sorted(column);
    summary.rows.push_back({draws.names[k], mean_of(column), std::sqrt(variance_of(column)), quantile(ordered, 0.5),
                            quantile(ordered, 0.025), quantile(ordered, 0.975), diagnostics.rhat, diagnostics.ess_bulk,
                            diagnostics.ess_tail});
    if (k + draws.derived < draws.names.size()) summary.medians.set(draws.names[k], summary.rows.back().median);
    worst_rhat = std::max(worst_rhat, diagnostics.rhat);
    least_size = std::min({least_size, diagnostics.ess_bulk, diagnostics.ess_tail});
  }
  if (!summary.converged()) {
    warn(summary.warnings, "high-rhat",
         {"R-hat reaches ", format_fixed(worst_rhat, 3), ", not below 1.01: the chains disagree; take more draws"});
  }
  if (least_size < 400) {
    warn(summary.warnings, "low-ess",
         {"an effective sample size is only ", std::floor(least_size), ", below 400; take more draws"});
  }
  return summary;
}

namespace detail {

inline std::vector<std::vector<std::string>> summary_rows(const Summary& summary) {
  std::vector<std::vector<std::string>> rows{
      {"parameter", "mean", "sd", "median", "2.5%", "97.5%", "R-hat", "bulk ESS", "tail ESS"}};
  for (const ParameterSummary& row : summary.rows) {
    rows.push_back({row.name, format_number(row.mean, 5), format_number(row.sd, 3)});
    for (const double value : {row.median, row.lower, row.upper}) rows.back().push_back(format_number(value, 5));
    rows.back().push_back(format_fixed(row.rhat, 3));
    for (const double size : {row.ess_bulk, row.ess_tail}) rows.back().push_back(format_fixed(size, 0));
  }
  return rows;
}

}  // namespace detail

/// Everything but the warnings.
inline std::string to_table(const Summary& summary) {
  return detail::concat({"posterior: ", summary.chains, summary.chains == 1 ? " chain of " : " chains of ",
                         summary.iterations, " draws\n", detail::format_table(detail::summary_rows(summary))});
}

inline std::ostream& operator<<(std::ostream& out, const Summary& summary) {
  out << to_table(summary);
  for (const Warning& warning : summary.warnings) out << warning;
  return out;
}

}  // namespace hawkes
