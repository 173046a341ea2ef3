// Draws from a posterior, and their summary.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/description.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/core/units.hpp"
#include "hawkes/sample/diagnostics.hpp"
#include "hawkes/sample/transition.hpp"

namespace hawkes {

namespace detail {

/// The limits that Vehtari and others (2021) advise for trusting a set of chains.
inline constexpr double largest_rhat = 1.01;
inline constexpr double least_sample_size = 400;

}  // namespace detail

/// How well the surrogate of `surrogate_metropolis` matched the posterior.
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
  std::vector<double> acceptance;  ///< The share of each chain's proposals that was accepted, or its mean accept_stat.
  std::size_t evaluations = 0;     ///< Of the target, the search for the mode and warm-up included.
  bool cancelled = false;
  std::optional<SurrogateCheck> surrogate;
  std::vector<Warning> warnings;
  /// What they are for, if the target could say. Its own `parameters` are not used.
  std::optional<SavedModel> model = {};
  std::vector<Transition> transitions = {};  ///< From the no-U-turn sampler, one for each draw; otherwise empty.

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
    Parameters values = fixed_for_types();
    for (std::size_t k = 0; k + derived < names.size(); ++k) values.set(names[k], columns[k][index]);
    return values;
  }

  /// The fixed parameters, with their types numbered as in `names`.
  [[nodiscard]] Parameters fixed_for_types() const {
    return model && !model->types.empty() ? fixed.for_types(model->types) : fixed;
  }
};

/// One row of a Summary. R-hat and the effective sample sizes are the rank-normalised ones.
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

/// The posterior of each parameter and derived quantity, and whether the chains can be trusted.
struct Summary {
  std::vector<ParameterSummary> rows;
  Parameters medians;  ///< With the fixed parameters, and without derived quantities.
  std::size_t chains = 0;
  std::size_t iterations = 0;
  std::vector<Warning> warnings;  ///< Those of the draws, and any about convergence.
  // From the no-U-turn sampler; otherwise 0.
  std::size_t divergences = 0;
  std::size_t deepest_tree = 0;
  double mean_leapfrogs = 0;

  /// Whether every R-hat is below 1.01.
  [[nodiscard]] bool converged() const {
    return std::all_of(rows.begin(), rows.end(),
                       [](const ParameterSummary& row) { return row.rhat < detail::largest_rhat; });
  }

  /// Throws InvalidInput if there is no row of that name.
  const ParameterSummary& operator[](std::string_view name) const {
    for (const ParameterSummary& row : rows) {
      if (row.name == name) return row;
    }
    detail::fail({"the summary has no parameter ", detail::in_quotes(name)});
  }
};

/// Pools the chains, and adds the warnings `high-rhat` and `low-ess` where they apply.
HAWKES_API Summary summarize(const Draws& draws);

namespace detail {

HAWKES_API std::vector<std::vector<std::string>> summary_rows(const Summary& summary);

/// Empty for the other samplers.
HAWKES_API std::string describe_trajectories(const Summary& summary);

}  // namespace detail

/// Everything but the warnings.
HAWKES_API std::string to_table(const Summary& summary, const Units& units = {});

/// Prints its table, and then its warnings.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Summary& summary);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/sample/detail/draws_impl.hpp"
#endif
