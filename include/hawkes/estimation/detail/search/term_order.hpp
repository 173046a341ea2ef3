// The order of a trigger's terms.
//
// Terms with the same kernels can swap their parameters without changing the likelihood, which is known for mixtures as
// label switching (Stephens 2000). An ordering constraint removes the ambiguity: the fastest term comes first.
// A term whose weights have vanished has arbitrary scales, so it comes last.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// A search on logarithms leaves a weight whose maximum is at 0 below this.
inline constexpr double vanished_weight = 1e-5;

/// Where one term's parameters lie among all the values of a model.
struct TermPositions {
  std::vector<std::size_t> positions;  ///< Those of its kernels, and then those of its weights.
  std::vector<Unit> units;             ///< One for each parameter of its kernels.

  /// What terms are ordered by: whether they have vanished, their scales in time, then in space, and then their other
  /// parameters.
  [[nodiscard]] std::vector<double> key(std::span<const double> values) const {
    double weight = 0;
    for (std::size_t n = units.size(); n < positions.size(); ++n) weight += std::abs(values[positions[n]]);
    std::vector<double> found{weight < vanished_weight ? 1.0 : 0.0};
    for (const Unit unit : {Unit::time, Unit::rate, Unit::length, Unit::none}) {
      for (std::size_t n = 0; n < units.size(); ++n) {
        if (units[n] == unit) found.push_back(unit == Unit::rate ? -values[positions[n]] : values[positions[n]]);
      }
    }
    return found;
  }
};

/// Returns nothing if the terms are in order, and otherwise for each position the one whose value belongs there. Two
/// terms swap only if they have `same_kernels`, and if that changes no fixed value. `fixed` is by position, or empty.
inline std::vector<std::size_t> order_terms(std::span<const TermPositions> terms, std::span<const double> values,
                                            const std::vector<bool>& fixed,
                                            const Function<bool(std::size_t, std::size_t)>& same_kernels) {
  const auto may_swap = [&](std::size_t a, std::size_t b) {
    if (!same_kernels(a, b)) return false;
    for (std::size_t n = 0; n < terms[a].positions.size() && !fixed.empty(); ++n) {
      const std::size_t k = terms[a].positions[n];
      const std::size_t l = terms[b].positions[n];
      if (fixed[k] != fixed[l] || (fixed[k] && values[k] != values[l])) return false;
    }
    return true;
  };
  std::vector<std::size_t> order(terms.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::vector<double>> keys;
  for (const TermPositions& term : terms) keys.push_back(term.key(values));
  for (std::size_t a = 0; a < order.size(); ++a) {
    for (std::size_t b = a + 1; b < order.size(); ++b) {
      if (keys[order[b]] < keys[order[a]] && may_swap(a, b)) std::swap(order[a], order[b]);
    }
  }
  if (std::is_sorted(order.begin(), order.end())) return {};
  std::vector<std::size_t> from(values.size());
  std::iota(from.begin(), from.end(), 0);
  for (std::size_t t = 0; t < order.size(); ++t) {
    for (std::size_t n = 0; n < terms[t].positions.size(); ++n)
      from[terms[t].positions[n]] = terms[order[t]].positions[n];
  }
  return from;
}

}  // namespace hawkes::detail
