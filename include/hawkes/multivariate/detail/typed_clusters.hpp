// A model with many types as Clusters.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "hawkes/engine/detail/compose.hpp"
#include "hawkes/multivariate/detail/spline_pairs.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/typed_form.hpp"

namespace hawkes::detail {

/// Kernel s is that of term s, except that with flexible kernels each pair has its own.
inline Clusters typed_clusters(const TypedRecipe& recipe, const std::vector<std::string>& types,
                               const TypedPoint& point) {
  const TypedLayout& layout = *point.layout;
  const Values kernel = layout.kernel(point.values);
  Clusters clusters{with_types(recipe.linear.form(), types)};
  const Recipe alone = recipe.background_alone();
  for (Index k = 0; k < types.size(); ++k) {
    const Vector own = layout.background_of(point.values, k);
    clusters.streams.push_back(
        recipe.shaped() ? clusters_of(recipe.background_of(types[k], alone), recipe.background_values(own)).streams[0]
                        : Clusters::Stream{k, own[0]});
    clusters.streams.back().type = k;
  }
  clusters.broods.resize(types.size());
  if (recipe.flexible()) {
    const auto basis = pair_basis(recipe);
    layout.each_pair([&](Index j, Index k, std::size_t position) {
      const double total = layout.total(point.values, position);
      if (!(total > 0)) return;
      clusters.broods[j].push_back({clusters.kernels.size(), {k}, {total}});
      clusters.kernels.push_back({spline_distribution(basis, Values(point.values).subspan(position, layout.terms))});
    });
    return clusters;
  }
  for (std::size_t s = 0; s < layout.terms; ++s) {
    clusters.kernels.push_back({recipe.lags(kernel, s), recipe.squared_distances(kernel, s),
                                layout.terms > 1 ? concat({"term ", s + 1}) : "", s});
    for (List<Clusters::Brood>& broods : clusters.broods) broods.push_back({s});
    layout.each_pair([&](Index j, Index k, std::size_t position) {
      Clusters::Brood& brood = clusters.broods[j][s];
      if (point.values[position + s] > 0) brood.types.push_back(k), brood.ratios.push_back(point.values[position + s]);
    });
  }
  clusters.productivity = recipe.mark_effect(kernel, &ParameterMap::productivity);
  clusters.spread = recipe.mark_effect(kernel, &ParameterMap::spread);
  const Values effects = recipe.covariate_effects(kernel);
  clusters.effects.assign(effects.begin(), effects.end());
  if (recipe.linear.setting.boundary) clusters.shares_inside = recipe.linear.sources->shares;
  return clusters;
}

}  // namespace hawkes::detail
