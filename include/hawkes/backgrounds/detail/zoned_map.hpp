// A map beside zones: a density of places that is smooth within each zone and jumps at the zones' borders.
//
// A map is a mixture of B-splines B_n with weights v_n, one for each node of its lattices. With a factor g(x) that is
// constant within each zone, the density is
//
//     f(x) = g(x) · Σ_n v_n B_n(x) / E_n,   where E_n = ∫ B_n g is the exposure of node n.
//
// So the weight of a node is divided among the zones under its spline in proportion to g, and f integrates to 1 for
// every g. The sum is the local-likelihood estimate of the smooth part given g, so the likelihood of the zones'
// coefficients is a profile likelihood: the map adjusts as the coefficients move. A node within one zone does not
// depend on g, and only contrasts across borders inform the coefficients.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/place_map.hpp"
#include "hawkes/backgrounds/detail/zone_table.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Edges whose strips add up to the intersection of two outlines. A region is a signed sum of the strips under its
/// edges, and two strips share the strip under the lower of their edges. The result does not form closed rings.
inline List<Edge> strips_shared(const Outline& first, const Outline& second) {
  List<Edge> strips;
  for (const Edge& one : first.edges) {
    const Rectangle range = one.box();
    second.tree.search([&](const Rectangle& box) { return box.x0 < range.x1 && range.x0 < box.x1; },
                       [&](Index k) {
                         const Edge& other = second.edges[k];
                         const double left = std::max(range.x0, other.box().x0);
                         const double right = std::min(range.x1, other.box().x1);
                         if (!(left < right)) return;
                         const auto lower = [&](double x) {
                           return Place{x, std::min(one.height_at(x), other.height_at(x))};
                         };
                         const bool alike = (one.from.x < one.to.x) == (other.from.x < other.to.x);
                         const auto add = [&](double from, double to) {
                           if (from < to)
                             strips.push_back(alike ? Edge{lower(to), lower(from)} : Edge{lower(from), lower(to)});
                         };
                         const double a = one.height_at(left) - other.height_at(left);
                         const double b = one.height_at(right) - other.height_at(right);
                         const double crossing = a * b < 0 ? left + (right - left) * a / (a - b) : right;
                         add(left, crossing);
                         add(crossing, right);
                       });
  }
  return strips;
}

/// The factor g of each zone at some coefficients, scaled to have a mean of 1 over the zones' area.
inline Vector zone_factors(const ZoneTable& table, Values coefficients) {
  constexpr double least_log = -300;  // below the greatest, so that no exposure is 0
  Vector factors = linear_predictor(table.regressors.columns, coefficients);
  factors.resize(table.areas.size());
  double greatest = -infinity;
  for (std::size_t z = 0; z < factors.size(); ++z) {
    factors[z] += table.offsets[z];
    if (table.areas[z] > 0) greatest = std::max(greatest, factors[z]);
  }
  for (double& factor : factors) factor = std::exp(std::clamp(factor - greatest, least_log, 0.0));
  const double mean = dot(factors, table.areas) / std::accumulate(table.areas.begin(), table.areas.end(), 0.0);
  for (double& factor : factors) factor /= mean;
  return factors;
}

/// How the nodes of a map's lattices lie over the zones. It depends on the map's places, but not on their weights.
/// Nodes are numbered through all the lattices, and one last node, whose spline is 1 everywhere, is the even part.
class ZonedMap {
 public:
  /// The integral of a node's spline over one zone.
  struct Overlap {
    Index zone;
    double area;
  };

  ZonedMap(const PlaceMap& map, std::shared_ptr<const ZoneTable> zones, const Executor& executor)
      : table(std::move(zones)) {
    std::vector<Rectangle> boxes;
    for (const Zone& zone : table->zones()) {
      const Outline& outline = outline_of(zone.shape);
      const double inside = table->boundary ? outline_of(*table->boundary).share_of(outline.edges) : 1;
      Piece& piece = pieces_.emplace_back();
      if (inside > 0) piece.stated = table->areas[boxes.size()] / (inside * zone.shape.area());
      if (inside > 0 && inside < 1 - 1e-9) piece.cut.emplace(strips_shared(outline, outline_of(*table->boundary)));
      boxes.push_back(zone.shape.bounds());
    }
    const BoxTree tree(boxes);
    for (const SplineLattice& lattice : map.lattices) {
      List<List<Overlap>> found(lattice.nodes());
      executor.for_ranges(found.size(), 256, [&](std::size_t begin, std::size_t end) {
        for (std::size_t n = begin; n < end; ++n) found[n] = overlaps_of(lattice, n, tree);
      });
      first_node_.push_back(coverage_.size());
      for (const List<Overlap>& overlaps : found) add_node(overlaps, lattice.cell_area());
    }
    first_node_.push_back(coverage_.size());
    List<Overlap> whole;
    for (Index z = 0; z < table->areas.size(); ++z) {
      if (table->areas[z] > 0) whole.push_back({z, table->areas[z]});
    }
    add_node(whole, 0);
  }

  /// The geometry of a map's nodes, which is worked out once for each map.
  static std::shared_ptr<const ZonedMap> of(const PlaceMap& map, const std::shared_ptr<const ZoneTable>& zones,
                                            const Executor& executor) {
    const std::scoped_lock hold(map.zoned->lock);
    if (!map.zoned->geometry) map.zoned->geometry = std::make_shared<const ZonedMap>(map, zones, executor);
    return map.zoned->geometry;
  }

  std::shared_ptr<const ZoneTable> table;

  [[nodiscard]] std::size_t nodes() const { return coverage_.size(); }

  /// Empty for a node that lies outside all the zones.
  [[nodiscard]] std::span<const Overlap> overlaps(std::size_t node) const {
    return std::span(overlaps_).subspan(first_overlap_[node], first_overlap_[node + 1] - first_overlap_[node]);
  }

  /// E_n, given the factor of each zone.
  [[nodiscard]] double exposure(std::size_t node, Values factors) const {
    double total = 0;
    for (const Overlap& overlap : overlaps(node)) total += overlap.area * factors[overlap.zone];
    return total;
  }

  /// v_n, as the map stands. They add up to 1, since the even part takes the weight of the nodes outside all the zones.
  [[nodiscard]] Vector weights(const PlaceMap& map) const {
    Vector all;
    for (const SplineLattice& lattice : map.lattices)
      all.insert(all.end(), lattice.node_weights().begin(), lattice.node_weights().end());
    all.push_back(map.even_weight());
    for (std::size_t n = 0; n + 1 < all.size(); ++n) {
      if (overlaps(n).empty()) all.back() += std::exchange(all[n], 0.0);
    }
    return all;
  }

  /// Calls `visit(n, v_n B_n(place))` for each node that reaches a place in the given zone. A place that the map was
  /// learnt from is left out of v_n.
  template <std::invocable<std::size_t, double> Visit>
  void each_term(const PlaceMap& map, Values weights, const Place& place, Index zone, const Visit& visit) const {
    const MapSources& sources = map.sources;
    const std::size_t p = map.find(place);
    // A small exposure corrects for the zones' outer edge. Beyond that edge it would inflate the density without bound.
    const bool stray = !table->zones()[zone].shape.contains(place.x, place.y);
    for (std::size_t l = 0; l < map.lattices.size(); ++l) {
      const double own = p < sources.x.size() ? sources.weights[p] * sources.blends[sources.crowds[p]][l] : 0;
      map.lattices[l].each_node_at(place, [&](std::size_t node, double spline) {
        const std::size_t n = first_node_[l] + node;
        const double others = weights[n] - own * spline;
        if (weights[n] > 0 && others > 1e-12 * weights[n]) visit(n, others * spline * (stray ? coverage_[n] : 1));
      });
    }
    visit(nodes() - 1, weights.back());
  }

  /// Makes the map's own density the smooth part given these factors, f / g, so that a learner blends widths for that.
  void adapt(PlaceMap& map, const Vector& factors, const Executor& executor) const {
    PlaceMap::ZoneWeighting next{std::vector<Vector>(map.lattices.size()), exposure(nodes() - 1, factors), factors};
    for (std::size_t l = 0; l < map.lattices.size(); ++l) {
      for (std::size_t n = first_node_[l]; n < first_node_[l + 1]; ++n)
        next.heights[l].push_back(overlaps(n).empty() ? 0 : 1 / exposure(n, factors));
    }
    for (std::size_t z = 0; z < factors.size() && map.weighting; ++z)
      next.moved += std::abs(std::log(factors[z] / map.weighting->factors[z])) / static_cast<double>(factors.size());
    map.weighting = std::move(next);
    map.smooth(executor);
  }

  /// A place from B_n g / E_n. It is empty in the rare case that the zone drawn is too thin a sliver of the spline to
  /// be hit.
  std::optional<Place> draw(const PlaceMap& map, std::size_t node, Values factors, Random& random) const {
    constexpr int most_tries = 100000;
    const std::span<const Overlap> under = overlaps(node);
    std::size_t chosen = 0;
    for (double left = random.uniform() * exposure(node, factors); chosen + 1 < under.size(); ++chosen) {
      if ((left -= under[chosen].area * factors[under[chosen].zone]) < 0) break;
    }
    const Boundary& shape = table->zones()[under[chosen].zone].shape;
    const auto l =
        static_cast<std::size_t>(std::upper_bound(first_node_.begin(), first_node_.end(), node) - first_node_.begin()) -
        1;
    for (int tries = 0; tries < most_tries; ++tries) {
      Place place;
      if (l < map.lattices.size()) {
        place = map.lattices[l].draw_within(node - first_node_[l], shape.bounds(), random);
        if (!shape.contains(place.x, place.y)) continue;
      } else {
        const auto [x, y] = shape.draw(random);
        place = {x, y};
      }
      if (!table->boundary || table->boundary->contains(place.x, place.y)) return place;
    }
    return std::nullopt;
  }

 private:
  /// A node with less of its spline than this in the zones counts as outside them.
  static constexpr double least_coverage = 1e-6;

  /// The part of a zone that lies within the boundary.
  struct Piece {
    double stated = 0;           ///< Its area in the model over that of its shape; 0 if it lies outside.
    std::optional<Outline> cut;  ///< Its strips, if the boundary cuts the zone.
  };

  [[nodiscard]] List<Overlap> overlaps_of(const SplineLattice& lattice, std::size_t node, const BoxTree& tree) const {
    const Rectangle support = lattice.support(node);
    const Place centre{(support.x0 + support.x1) / 2, (support.y0 + support.y1) / 2};
    const auto meets = [&](const Rectangle& box) { return squared_distance(box, support) == 0; };
    List<Overlap> found;
    tree.search(meets, [&](Index z) {
      const Outline& zone = outline_of(table->zones()[z].shape);
      const Piece& piece = pieces_[z];
      if (piece.stated == 0 || !meets(zone.tree.bounds())) return;
      const Outline* const boundary = piece.cut ? &outline_of(*table->boundary) : nullptr;
      double mass = 0;
      if (may_cross(zone, support) || (boundary != nullptr && may_cross(*boundary, support))) {
        mass = lattice.mass_under(piece.cut ? *piece.cut : zone, node);
      } else if (zone.contains(centre) && (boundary == nullptr || boundary->contains(centre))) {
        mass = 1;
      }
      if (mass > 1e-13) found.push_back({z, mass * lattice.cell_area() * piece.stated});
    });
    return found;
  }

  /// `whole` is the integral of the node's spline over the plane, or 0 for the even part.
  void add_node(const List<Overlap>& overlaps, double whole) {
    double covered = 0;
    for (const Overlap& overlap : overlaps) covered += overlap.area / pieces_[overlap.zone].stated;
    coverage_.push_back(whole > 0 ? std::min(1.0, covered / whole) : 1);
    if (coverage_.back() >= least_coverage) overlaps_.append(overlaps.begin(), overlaps.end());
    first_overlap_.push_back(overlaps_.size());
  }

  List<Piece> pieces_;                   ///< By zone.
  std::vector<std::size_t> first_node_;  ///< Of each lattice, and then the even part's node.
  Vector coverage_;                      ///< By node: the share of its spline that lies in the zones.
  std::vector<std::size_t> first_overlap_{0};
  List<Overlap> overlaps_;
};

}  // namespace hawkes::detail
