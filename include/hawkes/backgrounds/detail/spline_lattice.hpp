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
#include <vector>

#include "hawkes/geometry/boundary.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

class SplineLattice {
 public:
  /// The places lie from 2 to 2^30 spacings above and to the right of `origin`, and inside the boundary if there is
  /// one.
  SplineLattice(std::span<const double> x, std::span<const double> y, const Place& origin, double spacing,
                const std::optional<Boundary>& boundary)
      : origin_(origin), spacing_(spacing) {
    std::vector<std::pair<Key, Index>> cells;
    for (Index p = 0; p < x.size(); ++p) cells.emplace_back(locate({x[p], y[p]}).corner, p);
    std::sort(cells.begin(), cells.end());
    list_nodes(cells);
    for (const Key key : keys_)
      heights_.push_back(1 / (spacing * spacing * (boundary ? mass_inside(outline_of(*boundary), key) : 1)));
    std::array<Index, 3> rows{};
    for (const auto& [corner, p] : cells) {
      for (Key r = 0; r < 3; ++r) {
        while (keys_[rows[r]] < corner + r * row_step) ++rows[r];
      }
      const Location at = locate({x[p], y[p]});
      Member& member = members_.emplace_back(Member{p, rows, at.u, at.v});
      each_node(member, [&](Index node, double share) { member.own += share * share * heights_[node]; });
    }
  }

  std::size_t cells_used = 0;  ///< How many nodes are the nearest to some place.

  [[nodiscard]] double cell_area() const { return spacing_ * spacing_; }

  /// The estimate from `weights`, at each place without its own part. The lattice keeps it for `at` and `draw`.
  void smooth(std::span<const double> weights, Vector& out) {
    values_.assign(keys_.size(), 0);
    for (const Member& member : members_)
      each_node(member,
                [&, weight = weights[member.place]](Index node, double share) { values_[node] += weight * share; });
    for (std::size_t n = 0; n < values_.size(); ++n) values_[n] *= heights_[n];
    out.resize(members_.size());
    for (const Member& member : members_) {
      double sum = 0;
      each_node(member, [&](Index node, double share) { sum += values_[node] * share; });
      out[member.place] = std::max(0.0, sum - weights[member.place] * member.own);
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

  [[nodiscard]] double at(const Place& place) const {
    const Place position{(place.x - origin_.x) / spacing_, (place.y - origin_.y) / spacing_};
    if (!(std::min(position.x, position.y) >= 0.5 && std::max(position.x, position.y) < 0x1p31)) return 0;
    const Location found = locate(place);
    double sum = 0;
    for (Key r = 0; r < 3; ++r) {
      const Key first = found.corner + r * row_step;
      for (auto key = std::lower_bound(keys_.begin(), keys_.end(), first); key != keys_.end() && *key < first + 3;
           ++key)
        sum +=
            values_[static_cast<std::size_t>(key - keys_.begin())] * shares(found.u)[*key - first] * shares(found.v)[r];
    }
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

  void list_nodes(const std::vector<std::pair<Key, Index>>& cells) {
    std::vector<Key> row;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      cells_used += k == 0 || cells[k].first != cells[k - 1].first ? 1U : 0U;
      for (Key key = std::max(cells[k].first, row.empty() ? 0 : row.back() + 1); key < cells[k].first + 3; ++key)
        row.push_back(key);
    }
    for (int r = 0; r < 3; ++r) {
      std::vector<Key> both;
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

  /// Of a node's spline, by Green's theorem. Between the lines on which the spline's pieces meet, the integrand along
  /// an edge is of degree five, and three nodes are exact.
  [[nodiscard]] double mass_inside(const Outline& outline, Key key) const {
    const Place centre = place_of(key);
    const double reach = 1.5 * spacing_;
    const Rectangle support{centre.x - reach, centre.x + reach, centre.y - reach, centre.y + reach};
    bool crossed = false;
    outline.tree.search([&](const Rectangle& box) { return !crossed && squared_distance(box, support) == 0; },
                        [&](Index k) { crossed = crossed || squared_distance(outline.edges[k].box(), support) == 0; });
    if (!crossed) return 1;
    const GaussRule& rule = GaussRule::of(3);
    double mass = 0;
    Vector cuts;
    outline.tree.search(
        [&](const Rectangle& box) { return box.x0 < support.x1 && box.x1 > support.x0 && box.y1 > support.y0; },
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
    return std::clamp(mass, 1e-9, 1.0);
  }

  Place origin_;
  double spacing_;
  std::vector<Member> members_;  ///< In the order of their nodes.
  // By node.
  std::vector<Key> keys_;
  Vector heights_;  ///< What makes its spline a density.
  Vector values_;
  Vector totals_;
};

}  // namespace hawkes::detail
