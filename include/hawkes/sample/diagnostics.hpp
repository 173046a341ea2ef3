// Rank-normalised split R-hat and effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/normal.hpp"

namespace hawkes {

/// With fewer than 6 draws a chain, or draws that never change, R-hat is infinite and the sizes are 0.
struct Diagnostics {
  double rhat = std::numeric_limits<double>::infinity();
  double ess_bulk = 0;
  double ess_tail = 0;
};

namespace detail {

/// Chains of equal length, one after another.
struct Series {
  Vector values;
  std::size_t chains = 0;

  [[nodiscard]] std::size_t length() const { return values.size() / chains; }
  [[nodiscard]] std::span<const double> chain(std::size_t c) const { return {&values[c * length()], length()}; }
  [[nodiscard]] bool varies() const {
    return std::any_of(values.begin(), values.end(), [&](double value) { return value != values[0]; });
  }
};

inline double mean_of(std::span<const double> values) {
  double total = 0;
  for (const double value : values) total += value - values[0];
  return values[0] + total / static_cast<double>(values.size());
}

/// With divisor n - 1; 0 for one value.
inline double variance_of(std::span<const double> values) {
  const double mean = mean_of(values);
  double total = 0;
  for (const double value : values) total += (value - mean) * (value - mean);
  return total / static_cast<double>(std::max<std::size_t>(values.size(), 2) - 1);
}

/// Each chain as two. The middle draw of an odd length is dropped.
HAWKES_API Series split_chains(const Series& series);

/// The normal scores of the ranks. Equal values share the mean of their ranks.
HAWKES_API Series rank_normalise(const Series& series);

struct Variances {
  double within = 0;
  double pooled = 0;  ///< Within and between chains.

  explicit Variances(const Series& series) {
    Vector means;
    for (std::size_t c = 0; c < series.chains; ++c) {
      means.push_back(mean_of(series.chain(c)));
      within += variance_of(series.chain(c)) / static_cast<double>(series.chains);
    }
    pooled = within * (1 - 1 / static_cast<double>(series.length())) + variance_of(means);
  }
};

inline double scale_reduction(const Series& series) {
  const Variances variances(series);
  return series.varies() ? std::sqrt(variances.pooled / variances.within) : 1;
}

/// The mean over the chains of the autocovariance at each lag, with divisor n. O(n log n).
HAWKES_API Vector autocovariances(const Series& series);

/// Autocorrelations are summed in pairs while these stay positive, each pair held to at most the one before (Geyer).
HAWKES_API double effective_size(const Series& series);

}  // namespace detail

/// `draws` holds the chains one after another, all of the same length.
HAWKES_API Diagnostics diagnose(std::span<const double> draws, std::size_t chains);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/sample/detail/diagnostics_impl.hpp"
#endif
