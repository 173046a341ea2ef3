// Puts the terms of a model with many types in order.
#pragma once

#include <cstddef>
#include <vector>

#include "hawkes/estimation/detail/search/term_order.hpp"
#include "hawkes/multivariate/detail/layout.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// As a Target's `reordering`. `fixed` is by position, or empty.
inline Positions reorder_typed_terms(const TypedRecipe& recipe, const TypedLayout& layout, Values values,
                                     const std::vector<bool>& fixed) {
  if (recipe.flexible() || layout.terms == 1) return {};
  List<TermPositions> terms(layout.terms);
  for (std::size_t s = 0; s < layout.terms; ++s) {
    // The effects of marks, which the terms share, come after a term's own parameters.
    for (std::size_t n = 0; n < recipe.linear.map.triggers[s].own; ++n) {
      terms[s].positions.push_back(layout.first_kernel + recipe.terms[s][n]);
      terms[s].units.push_back(recipe.kernel[recipe.terms[s][n]].unit);
    }
    layout.each_pair(
        [&](Index /*source*/, Index /*target*/, std::size_t first) { terms[s].positions.push_back(first + s); });
  }
  return order_terms(terms, values, fixed,
                     [&](std::size_t a, std::size_t b) { return exchangeable(recipe.linear, a, b, {}, {}); });
}

}  // namespace hawkes::detail
