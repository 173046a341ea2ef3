// Whether a fit without a boundary loses enough children over the edge of its data to matter.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/diagnostics/detail/review.hpp"

namespace hawkes::detail {

/// Draws children of a sample of the events, and counts those beyond the convex hull of all. If children could be seen
/// anywhere, that would be about as many as the hull has corners.
inline void review_edges(Engine& engine, Values values, const Clusters& clusters, std::vector<Warning>& warnings) {
  constexpr std::size_t draws = 8192;  // for each term; a share of 1% then has an error of a tenth
  const Catalogue& catalogue = engine.catalogue();
  if (!engine.recipe().spatial || engine.recipe().setting.boundary || !(engine.survey().hull_area > 0)) return;
  const std::vector<Place>& hull = engine.survey().hull;
  const std::vector<Index> parents = sample_scored(catalogue, draws);
  const std::vector<TermState> terms = engine.states(values);
  const Vector boosts = clusters.boosts(catalogue.covariates);
  // Zones mark the edge better than the hull does, if they hold all but a few of the events.
  const std::optional<Zoning>& zoning = clusters.form.zoning;
  const auto in_zones = [&](Index i) { return zoning->covers({catalogue.x[i], catalogue.y[i]}); };
  const bool zoned =
      zoning &&
      200 * static_cast<std::size_t>(std::count_if(parents.begin(), parents.end(), in_zones)) >= 199 * parents.size();
  const auto is_seen = [&](const Place& place) { return zoned ? zoning->covers(place) : in_hull(hull, place); };
  Random random(1);
  double children = 0;
  double lost = 0;
  for (std::size_t k = 0; k < clusters.kernels.size(); ++k) {
    double all = 0;
    double beyond = 0;
    for (std::size_t n = 0; n < draws; ++n) {
      const Birth parent = birth_at(catalogue, parents[n % parents.size()]);
      const double weight = clusters.fertility(parent.mark) * (boosts.empty() ? 1 : boosts[parent.profile]);
      const double squared = clusters.stretch(parent.mark) * clusters.kernels[k].squared_distance.draw(random);
      all += weight;
      beyond += is_seen(displaced(parent.place, squared, random)) ? 0 : weight;
    }
    const double mass = clusters.kernels[k].share * terms[1 + clusters.kernels[k].term].mass();
    children += mass;
    lost += mass * beyond / all;
  }
  // The count of children has an error of about its square root.
  if (!(lost > std::max({zoned ? 10 : 2 * static_cast<double>(hull.size()) + 5, std::sqrt(children), 0.01 * children})))
    return;
  warn(warnings, "edge-effect",
       {"about ", format_fixed(100 * lost / children, 0), "% of the children would fall beyond ",
        zoned ? "the zones" : "the outermost events",
        ", where none was seen, so the branching ratio and the spatial scale are too low",
        "; give the observed region with --boundary"});
}

}  // namespace hawkes::detail
