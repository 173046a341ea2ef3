// Terms with the same kernels go by their scale in time, the fastest first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "hawkes/multivariate/detail/layout.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// As a Target's `reordering`. `fixed` is by position, or empty.
inline Positions reorder_typed_terms(const TypedRecipe& recipe, const TypedLayout& layout, Values values,
                                     const std::vector<bool>& fixed) {
  if (recipe.flexible() || layout.terms == 1) return {};
  Vector medians;
  for (std::size_t s = 0; s < layout.terms; ++s) {
    if (!exchangeable(recipe.linear, 0, s, {}, {})) return {};
    medians.push_back(recipe.lags(layout.kernel(values), s).quantile(0.5));
  }
  const std::vector<Index> order = order_of(medians);
  Positions from(layout.size());
  std::iota(from.begin(), from.end(), 0);
  for (std::size_t s = 0; s < layout.terms; ++s) {
    layout.each_pair(
        [&](Index /*source*/, Index /*target*/, std::size_t position) { from[position + s] = position + order[s]; });
    for (std::size_t p = 0; p < recipe.terms[s].size(); ++p)
      from[layout.first_kernel + recipe.terms[s][p]] = layout.first_kernel + recipe.terms[order[s]][p];
  }
  for (std::size_t a = 0; a < fixed.size(); ++a) {
    if (fixed[a] != fixed[from[a]] || (fixed[a] && values[a] != values[from[a]])) return {};
  }
  return ranges::is_sorted(order) ? Positions{} : from;
}

}  // namespace hawkes::detail
