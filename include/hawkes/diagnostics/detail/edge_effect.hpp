// The children that fall beyond the edge of the observed region.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

#include "hawkes/diagnostics/detail/subject.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The expected number of children of each of some parents through one kernel, anywhere in the plane.
inline Vector children_through(const Clusters& clusters, std::size_t kernel, const Catalogue& catalogue,
                               const std::vector<Index>& parents) {
  Vector ratios(clusters.broods.size());
  for (std::size_t type = 0; type < ratios.size(); ++type) {
    for (const Clusters::Brood& brood : clusters.broods[type])
      ratios[type] += brood.kernel == kernel ? brood.ratio() : 0;
  }
  Columns profiles;
  for (const Vector& column : catalogue.covariates) profiles.push_back(gather(column, parents));
  Vector children = clusters.boosts(profiles);
  children.resize(parents.size(), 1);
  for (std::size_t n = 0; n < parents.size(); ++n) {
    const Birth parent = birth_at(catalogue, parents[n]);
    children[n] *= ratios[parent.type] * clusters.fertility(parent.mark);
  }
  return children;
}

/// The share of all children that fall inside the model's boundary, from a sample of the parents.
inline double share_inside(const Clusters& clusters, const Catalogue& catalogue) {
  const std::vector<Index> parents = sample_scored(catalogue, 2048);
  if (parents.empty()) return 1;
  Points points = targets_among(catalogue, parents);
  if (catalogue.has_marks()) points.mark = gather_padded(catalogue.mark, parents);
  double all = 0;
  double inside = 0;
  for (std::size_t k = 0; k < clusters.kernels.size(); ++k) {
    const Vector children = children_through(clusters, k, catalogue, parents);
    all += std::accumulate(children.begin(), children.end(), 0.0);
    inside += dot(children, clusters.shares_inside(*clusters.form.boundary, clusters.kernels[k].squared_distance,
                                                   points, clusters.spread, {}));
  }
  return std::isnormal(all) ? inside / all : 1;
}

/// Draws children of a sample of the events, and counts those beyond the convex hull of all. If children could be seen
/// anywhere, that would be about as many as the hull has corners.
inline void review_edges(const Subject& subject, const Clusters& clusters, std::vector<Warning>& warnings) {
  constexpr std::size_t draws = 8192;  // for each term; a share of 1% then has an error of a tenth
  const Catalogue& catalogue = subject.catalogue;
  if (subject.places == nullptr || subject.setting.boundary || !(subject.places->hull_area > 0)) return;
  const List<Place>& hull = subject.places->hull;
  const std::vector<Index> parents = sample_scored(catalogue, draws);
  const Vector masses = subject.masses();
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
    const Vector children_of = children_through(clusters, k, catalogue, parents);
    double all = 0;
    double beyond = 0;
    for (std::size_t n = 0; n < draws; ++n) {
      const Birth parent = birth_at(catalogue, parents[n % parents.size()]);
      const double weight = children_of[n % parents.size()];
      const double squared = clusters.stretch(parent.mark) * clusters.kernels[k].squared_distance.draw(random);
      all += weight;
      beyond += is_seen(displaced(parent.place, squared, random)) ? 0 : weight;
    }
    const double mass = clusters.kernels[k].share * masses[1 + clusters.kernels[k].term];
    children += mass;
    lost += all > 0 ? mass * beyond / all : 0;
  }
  // The count of children has an error of about its square root.
  if (!(lost > std::max({zoned ? 10 : 2 * static_cast<double>(hull.size()) + 5, std::sqrt(children), 0.01 * children})))
    return;
  warn(warnings, "edge-effect",
       {"about ", format_fixed(100 * lost / children, 0), "% of the children would fall beyond ",
        zoned ? "the zones" : "the outermost events",
        ", where none was seen, so the branching ratio and the spatial scale are too low; give the observed region"},
       {{"boundary"}});
}

}  // namespace hawkes::detail
