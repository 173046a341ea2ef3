// A kernel estimate at one width, in time that is linear in the number of places whatever the width.
//
// Each place shares its weight among the nine nearest nodes of a square lattice by a quadratic B-spline, and each node
// spreads its weight by the same spline. That kernel is symmetric, nearly Gaussian with a standard deviation of 0.7
// spacings, and has a mass of exactly 1. Within a boundary each node's spline is scaled to have that mass inside, which
// also undoes the fall of the estimate towards the edge.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/geometry/boundary.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/geometry/detail/outline.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

/// False only if no edge of the outline passes through the rectangle.
inline bool may_cross(const Outline& outline, const Rectangle& rectangle) {
  bool crossed = false;
  outline.tree.search([&](const Rectangle& box) { return !crossed && squared_distance(box, rectangle) == 0; },
                      [&](Index k) { crossed = crossed || squared_distance(outline.edges[k].box(), rectangle) == 0; });
  return crossed;
}

class SplineLattice {
 public:
  /// The places lie from 2 to 2^30 spacings above and to the right of `origin`, and inside the boundary if there is
  /// one.
  SplineLattice(std::span<const double> x, std::span<const double> y, const Place& origin, double spacing,
                const std::optional<Boundary>& boundary)
      : origin_(origin), spacing_(spacing) {
    List<std::pair<Key, Index>> cells;
    for (Index p = 0; p < x.size(); ++p) cells.emplace_back(locate({x[p], y[p]}).corner, p);
    std::sort(cells.begin(), cells.end());
    list_nodes(cells);
    for (std::size_t n = 0; n < nodes(); ++n) {
      const bool cut = boundary && may_cross(outline_of(*boundary), support(n));
      heights_.push_back(1 /
                         (spacing * spacing * (cut ? std::clamp(mass_under(outline_of(*boundary), n), 1e-9, 1.0) : 1)));
    }
    std::array<Index, 3> rows{};
    for (const auto& [corner, p] : cells) {
      for (Key r = 0; r < 3; ++r) {
        while (keys_[rows[r]] < corner + r * row_step) ++rows[r];
      }
      const Location at = locate({x[p], y[p]});
      Member& member = members_.emplace_back(Member{p, rows, at.u, at.v});
      member.own = own_kernel(member, heights_);
    }
  }

  std::size_t cells_used = 0;  ///< How many nodes are the nearest to some place.

  [[nodiscard]] double cell_area() const { return spacing_ * spacing_; }
  [[nodiscard]] std::size_t nodes() const { return keys_.size(); }
  /// The weight that the last estimate gave to each node.
  [[nodiscard]] const Vector& node_weights() const { return weights_; }

  /// The square outside which a node's spline is 0.
  [[nodiscard]] Rectangle support(std::size_t node) const {
    const Place centre = place_of(keys_[node]);
    const double reach = 1.5 * spacing_;
    return {centre.x - reach, centre.x + reach, centre.y - reach, centre.y + reach};
  }

  /// The estimate from `weights`, at each place without its own part. The lattice keeps it for `at` and `draw`.
  /// `heights`, if they are given, scale each node's spline in place of the factors that make it a density.
  void smooth(std::span<const double> weights, Vector& out, std::span<const double> heights = {}) {
    weights_.assign(keys_.size(), 0);
    for (const Member& member : members_)
      each_node(member,
                [&, weight = weights[member.place]](Index node, double share) { weights_[node] += weight * share; });
    const std::span<const double> used = heights.empty() ? std::span<const double>(heights_) : heights;
    values_.resize(keys_.size());
    for (std::size_t n = 0; n < values_.size(); ++n) values_[n] = weights_[n] * used[n];
    out.resize(members_.size());
    for (const Member& member : members_) {
      double sum = 0;
      each_node(member, [&](Index node, double share) { sum += values_[node] * share; });
      out[member.place] =
          std::max(0.0, sum - weights[member.place] * (heights.empty() ? member.own : own_kernel(member, heights)));
    }
  }

  /// Keeps only what `at` and `draw` need, and returns the last estimate's mass over the whole plane.
  double finish() {
    members_ = {};
    double total = 0;
    for (std::size_t n = 0; n < values_.size(); ++n) heights_[n] = total += values_[n] * spacing_ * spacing_;
    totals_ = std::move(heights_);
    return total;
  }

  /// Calls `visit(node, value of its spline)` for each node whose spline reaches a place.
  template <std::invocable<std::size_t, double> Visit>
  void each_node_at(const Place& place, const Visit& visit) const {
    const Place position{(place.x - origin_.x) / spacing_, (place.y - origin_.y) / spacing_};
    if (!(std::min(position.x, position.y) >= 0.5 && std::max(position.x, position.y) < 0x1p31)) return;
    const Location found = locate(place);
    for (Key r = 0; r < 3; ++r) {
      const Key first = found.corner + r * row_step;
      for (auto key = std::lower_bound(keys_.begin(), keys_.end(), first); key != keys_.end() && *key < first + 3;
           ++key)
        visit(static_cast<std::size_t>(key - keys_.begin()), shares(found.v)[r] * shares(found.u)[*key - first]);
    }
  }

  [[nodiscard]] double at(const Place& place) const {
    double sum = 0;
    each_node_at(place, [&](std::size_t node, double share) { sum += values_[node] * share; });
    return sum;
  }

  /// Over the whole plane. The spline is the density of a sum of three uniform numbers.
  Place draw(Random& random) const {
    const auto node = std::upper_bound(totals_.begin(), totals_.end() - 1, random.uniform() * totals_.back());
    Place place = place_of(keys_[static_cast<std::size_t>(node - totals_.begin())]);
    for (int k = 0; k < 3; ++k) {
      place.x += spacing_ * (random.uniform() - 0.5);
      place.y += spacing_ * (random.uniform() - 0.5);
    }
    return place;
  }

  /// A place from one node's spline, given that it lies in a box that meets the spline's support.
  Place draw_within(std::size_t node, const Rectangle& box, Random& random) const {
    const auto along = [&](double centre, double from, double to) {
      const double low = std::clamp((from - centre) / spacing_, -1.5, 1.5);
      const double high = std::clamp((to - centre) / spacing_, -1.5, 1.5);
      for (const double peak = spline(std::clamp(0.0, low, high));;) {
        const double u = random.uniform(low, high);
        if (random.uniform() * peak <= spline(u)) return centre + spacing_ * u;
      }
    };
    const Place centre = place_of(keys_[node]);
    return {along(centre.x, box.x0, box.x1), along(centre.y, box.y0, box.y1)};
  }

  /// The share of a node's spline that lies within an outline, by Green's theorem. Between the lines on which the
  /// spline's pieces meet, the integrand along an edge is of degree five, and three nodes are exact.
  [[nodiscard]] double mass_under(const Outline& outline, std::size_t node) const {
    const Place centre = place_of(keys_[node]);
    const Rectangle square = support(node);
    const GaussRule& rule = GaussRule::of(3);
    double mass = 0;
    Vector cuts;
    outline.tree.search(
        [&](const Rectangle& box) { return box.x0 < square.x1 && box.x1 > square.x0 && box.y1 > square.y0; },
        [&](Index k) {
          const Edge& edge = outline.edges[k];
          const Place from{(edge.from.x - centre.x) / spacing_, (edge.from.y - centre.y) / spacing_};
          const Place along{(edge.to.x - edge.from.x) / spacing_, (edge.to.y - edge.from.y) / spacing_};
          cuts = {0, 1};
          for (const double line : {-1.5, -0.5, 0.5, 1.5}) {
            for (const double cut : {(line - from.x) / along.x, (line - from.y) / along.y}) {
              if (cut > 0 && cut < 1) cuts.insert(std::upper_bound(cuts.begin(), cuts.end(), cut), cut);
            }
          }
          for (std::size_t n = 0; n < 3 * (cuts.size() - 1); ++n) {
            const double width = cuts[n / 3 + 1] - cuts[n / 3];
            const double s = cuts[n / 3] + width * rule.node[n % 3];
            mass -= along.x * width * rule.weight[n % 3] * spline(from.x + s * along.x) *
                    spline_integral(from.y + s * along.y);
          }
        });
    return mass;
  }

 private:
  using Key = std::uint64_t;  ///< A node's row, and then its column.
  static constexpr Key row_step = Key{1} << 32;

  /// The lowest of a place's nine nodes, and its offset from the middle one in spacings.
  struct Location {
    Key corner;
    double u;
    double v;
  };

  struct Member {
    Index place;
    std::array<Index, 3> rows;  ///< The first of its three nodes in each.
    double u;
    double v;
    double own = 0;  ///< The kernel at its own place.
  };

  [[nodiscard]] Location locate(const Place& place) const {
    const double x = (place.x - origin_.x) / spacing_;
    const double y = (place.y - origin_.y) / spacing_;
    const double column = std::floor(x + 0.5);
    const double row = std::floor(y + 0.5);
    return {static_cast<Key>(row - 1) * row_step + static_cast<Key>(column - 1), x - column, y - row};
  }

  [[nodiscard]] Place place_of(Key key) const {
    return {origin_.x + spacing_ * static_cast<double>(key % row_step),
            origin_.y + spacing_ * static_cast<double>(key >> 32)};
  }

  static std::array<double, 3> shares(double u) {
    return {(0.5 - u) * (0.5 - u) / 2, 0.75 - u * u, (0.5 + u) * (0.5 + u) / 2};
  }

  template <std::invocable<Index, double> Visit>
  HAWKES_INLINE static void each_node(const Member& member, const Visit& visit) {
    const std::array across = shares(member.u);
    const std::array up = shares(member.v);
    HAWKES_UNROLL
    for (Index n = 0; n < 9; ++n) visit(member.rows[n / 3] + n % 3, up[n / 3] * across[n % 3]);
  }

  /// The kernel of a place at that place itself.
  static double own_kernel(const Member& member, std::span<const double> heights) {
    double own = 0;
    each_node(member, [&](Index node, double share) { own += share * share * heights[node]; });
    return own;
  }

  void list_nodes(const List<std::pair<Key, Index>>& cells) {
    List<Key> row;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      cells_used += k == 0 || cells[k].first != cells[k - 1].first ? 1U : 0U;
      for (Key key = std::max(cells[k].first, row.empty() ? 0 : row.back() + 1); key < cells[k].first + 3; ++key)
        row.push_back(key);
    }
    for (int r = 0; r < 3; ++r) {
      List<Key> both;
      std::set_union(keys_.begin(), keys_.end(), row.begin(), row.end(), std::back_inserter(both));
      keys_ = std::move(both);
      for (Key& key : row) key += row_step;
    }
  }

  static double spline(double u) {
    return std::abs(u) < 0.5 ? 0.75 - u * u : std::pow(std::max(0.0, 1.5 - std::abs(u)), 2) / 2;
  }

  static double spline_integral(double v) {
    const double tail = std::pow(std::max(0.0, 1.5 - std::abs(v)), 3) / 6;
    return std::abs(v) < 0.5 ? 0.5 + v * (0.75 - v * v / 3) : v < 0 ? tail : 1 - tail;
  }

  Place origin_;
  double spacing_;
  List<Member> members_;  ///< In the order of their nodes.
  // By node.
  List<Key> keys_;
  Vector heights_;  ///< What makes its spline a density.
  Vector weights_;
  Vector values_;
  Vector totals_;
};

}  // namespace hawkes::detail
