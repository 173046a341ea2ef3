// Covariates as the terms of a regression.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/events.hpp"

namespace hawkes {

/// The most levels that a covariate of text may have. Each but the first is a parameter.
inline constexpr std::size_t most_levels = 64;

namespace detail {

/// Of a column, to scale its prior by. One that does not vary counts as having a standard deviation of 1.
struct Spread {
  double mean = 0;
  double sd = 1;

  explicit Spread(std::span<const double> values) {
    const auto count = static_cast<double>(values.size());
    double variance = 0;
    for (const double value : values) mean += value / count;
    for (const double value : values) variance += (value - mean) * (value - mean) / count;
    if (variance > 1e-20 * mean * mean) sd = std::sqrt(variance);
  }
};

}  // namespace detail

/// How a covariate enters a model: by one coefficient, or by one for each of its levels but the first.
struct CovariateTerm {
  std::string name;
  std::vector<std::string> levels = {};  ///< Empty for numbers.
  double reference = 0;                  ///< Numbers count from this.

  /// With the levels that occur, in the order of their bytes. Throws InvalidInput if there are too many.
  ///
  /// Numbers whose mean is over ten standard deviations from 0, as years are, count from the one nearest to 0, since a
  /// rate at 0 could not be estimated. Saved zones rely on this rule.
  HAWKES_API static CovariateTerm of(const Covariate& covariate);
};

/// The terms of some of the events' covariates. Throws InvalidInput if the events lack one.
HAWKES_API std::vector<CovariateTerm> terms_of(const Events& events, const std::vector<std::string>& names);

namespace detail {

using Columns = std::vector<std::vector<double>>;

/// One for each of the term's columns.
HAWKES_API std::vector<std::string> coefficient_names(std::string_view prefix, const CovariateTerm& term);

/// Adds the term's columns, at some positions of the covariate.
HAWKES_API void add_columns(const CovariateTerm& term, const Covariate& covariate,
                            std::span<const std::uint32_t> positions, Columns& columns);

HAWKES_API Columns columns_of(const std::vector<CovariateTerm>& terms, const Events& events,
                              std::span<const std::uint32_t> positions);

/// Each row of the columns times the coefficients. Empty if there are no columns.
HAWKES_API std::vector<double> linear_predictor(const Columns& columns, std::span<const double> coefficients);

/// The covariates of some zones or periods, as columns with the names of their coefficients.
struct Regressors {
  std::vector<CovariateTerm> terms;
  std::vector<std::string> names;
  Columns columns;

  /// The terms are those of the covariates unless some are `given`.
  HAWKES_API Regressors(const std::vector<Covariate>& covariates, std::size_t count, std::string_view things,
                        const std::vector<CovariateTerm>& given = {});
};

/// `what` names its zone or period. No rate is e^100 times another.
inline void check_offset(std::string_view what, double offset) {
  if (!(std::abs(offset) <= 100))
    fail({"the offset of ", what, " is ", offset, ", but it is a logarithm, and must be from -100 to 100"});
}

}  // namespace detail

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/covariates_impl.hpp"
#endif
