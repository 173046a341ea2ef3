// How much of a radial kernel about each of some places lies inside a boundary.
//
// With F the kernel's mass within a distance, that share is the integral of F over the angle that the edges subtend,
// and what is lost is the same integral of 1 - F. F is smooth in the logarithm of the distance, so within a ring about
// the place it is a short Chebyshev series. The integrals of those polynomials along the edges do not depend on the
// kernel. They are made once, for the rings that some kernel reaches, and a share is then a few short dot products.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/boundary.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

/// The places that a kernel carries across the boundary, and for each the share that stays inside.
struct InsideShares {
  std::span<const Index> near;  ///< The share of any other place is 1.
  Vector components;            ///< For each of those in turn, its share and then the derivatives.
};

/// Shares are right to about 1e-9.
class EdgeTable {
 public:
  /// Writes component c of F at `count` squared distances to out + c · stride.
  using Cdf = std::function<void(const double* squared, std::size_t count, double* out, std::size_t stride)>;

  /// The places are inside the boundary. O(N log edges).
  EdgeTable(Boundary boundary, std::span<const double> x, std::span<const double> y, Executor executor)
      : boundary_(std::move(boundary)),
        outline_(outline_of(boundary_)),
        executor_(std::move(executor)),
        widest_(squared_diagonal(boundary_.bounds())) {
    Vector distances(x.size());
    executor_.for_ranges(x.size(), 4096, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) distances[i] = outline_.squared_distance_to({x[i], y[i]});
    });
    order_ = order_of(distances);
    distances_ = gather(distances, order_);
    for (const Index i : order_) places_.push_back({x[i], y[i]});
    const double touching = outline_.slack * outline_.slack;
    while (angles_.size() < places_.size() && distances_[angles_.size()] <= touching)
      angles_.push_back(angle_inside(places_[angles_.size()]));
    least_ = std::max(touching, distances_.empty() ? widest_ : distances_[0]);
  }

  /// `stretches` multiply the kernel's squared distances at each place, or are empty. The result is valid as long as
  /// this table. Throws NumericalError if the kernel is too abrupt.
  InsideShares shares(const Cdf& cdf, std::size_t components, std::span<const double> stretches) {
    const double widest = stretches.empty() ? 1 : *std::max_element(stretches.begin(), stretches.end());
    std::size_t fineness = 0;
    std::vector<Series> series;
    while (!(series = expand(cdf, components, fineness, widest)).empty() && !is_resolved(series, components)) {
      if (++fineness == finenesses)
        fail<NumericalError>({"the spatial kernel changes too abruptly to be integrated along the boundary"});
    }
    // Rings from `first` inwards are in reach. With all of them, F itself keeps a tiny share accurate.
    std::size_t first = 0;
    const std::size_t count = series.size() / components;
    while (first < count && std::abs(1 - value_at_inner_edge(series[first * components])) < negligible) ++first;
    const bool by_loss = first > 0;
    InsideShares result{
        std::span(order_).first(std::max(angles_.size(), first < count ? members_within(radius(first, fineness)) : 0)),
        {}};
    result.components.resize(result.near.size() * components);
    for (std::size_t k = 0; k < result.near.size() && by_loss; ++k)
      result.components[k * components] = k < angles_.size() ? angles_[k] : 1;
    for (std::size_t r = first; r < count; ++r) {
      const std::vector<Series>& moments = ring(r, fineness);
      executor_.for_ranges(moments.size(), stretches.empty() ? 8192 : 256, [&](std::size_t begin, std::size_t end) {
        std::vector<Series> own(&series[r * components], &series[r * components] + components);
        for (std::size_t k = begin; k < end; ++k) {
          if (!stretches.empty()) expand_ring(cdf, r, fineness, stretches[order_[k]], own);
          double* const share = &result.components[k * components];
          for (std::size_t c = 0; c < components; ++c) share[c] += product(own[c], moments[k]);
          if (by_loss) share[0] -= moments[k][0];
        }
      });
    }
    return result;
  }

 private:
  static constexpr std::size_t terms = 16;
  /// At the coarsest, each ring doubles the distance. That suits a Gaussian; each finer kind has twice as many.
  static constexpr std::size_t finenesses = 6;
  static constexpr double negligible = 1e-10;
  using Series = std::array<double, terms>;

  /// Nodes along the edges about one place, as squared distances with the angles that they stand for.
  struct Nodes {
    Vector squared;
    Vector angles;
  };

  /// The outer one of a ring, squared. Ring 0 reaches across the whole region.
  [[nodiscard]] double radius(std::size_t ring, std::size_t fineness) const {
    return widest_ * std::exp2(-std::ldexp(2.0 * static_cast<double>(ring), -static_cast<int>(fineness)));
  }

  [[nodiscard]] std::size_t members_within(double squared) const {
    return static_cast<std::size_t>(std::lower_bound(distances_.begin(), distances_.end(), squared) -
                                    distances_.begin());
  }

  /// Four sums, so that the additions overlap.
  static double product(const Series& a, const Series& b) {
    std::array<double, 4> sums{};
    for (std::size_t n = 0; n < terms; n += 4) {
      HAWKES_UNROLL
      for (std::size_t k = 0; k < 4; ++k) sums[k] += a[n + k] * b[n + k];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  static double value_at_inner_edge(const Series& series) {
    double value = 0;
    for (std::size_t n = 0; n < terms; ++n) value += n % 2 == 0 ? series[n] : -series[n];
    return value;
  }

  /// Row n has polynomial n at each node.
  static const std::array<Series, terms>& polynomials() {
    static const auto table = [] {
      std::array<Series, terms> rows{};
      for (std::size_t n = 0; n < terms; ++n) {
        for (std::size_t k = 0; k < terms; ++k)
          rows[n][k] = std::cos(std::numbers::pi * static_cast<double>(n) * (static_cast<double>(k) + 0.5) / terms);
      }
      return rows;
    }();
    return table;
  }

  /// One series for each component.
  void expand_ring(const Cdf& cdf, std::size_t ring, std::size_t fineness, double stretch,
                   std::span<Series> out) const {
    const double outer = radius(ring, fineness) / stretch;
    const double half = std::ldexp(1.0, -static_cast<int>(fineness));
    Series squared{};
    for (std::size_t k = 0; k < terms; ++k) squared[k] = outer * std::exp2(half * (polynomials()[1][k] - 1));
    Vector values(out.size() * terms);
    cdf(squared.data(), terms, values.data(), terms);
    for (std::size_t c = 0; c < out.size(); ++c) {
      Series own{};
      // Where F is 1 its derivatives are 0, though a formula may overflow on the way to that.
      for (std::size_t k = 0; k < terms; ++k) own[k] = c > 0 && values[k] == 1 ? 0 : values[c * terms + k];
      for (std::size_t n = 0; n < terms; ++n) out[c][n] = product(own, polynomials()[n]) * (n == 0 ? 1.0 : 2.0) / terms;
    }
  }

  /// By ring, then component, down to the nearest edge of any place.
  [[nodiscard]] std::vector<Series> expand(const Cdf& cdf, std::size_t components, std::size_t fineness,
                                           double stretch) const {
    std::vector<Series> series;
    for (std::size_t ring = 0; radius(ring, fineness) > least_; ++ring) {
      series.resize(series.size() + components);
      expand_ring(cdf, ring, fineness, stretch, std::span(series).last(components));
    }
    return series;
  }

  static bool is_resolved(const std::vector<Series>& series, std::size_t components) {
    for (std::size_t k = 0; k < series.size(); k += components) {
      if (!(std::abs(series[k][terms - 1]) + std::abs(series[k][terms - 2]) < 1e-8)) return false;
    }
    return true;
  }

  [[nodiscard]] bool touches(const Edge& edge, const Place& place) const {
    return edge.squared_distance_to(place) <= outline_.slack * outline_.slack;
  }

  /// For a place on the boundary: the share of the directions from it that lead inside.
  [[nodiscard]] double angle_inside(const Place& place) const {
    double total = 0;
    for (const Edge& edge : outline_.edges) {
      if (touches(edge, place)) continue;
      total += std::atan2(turn(place, edge.from, edge.to), (edge.from.x - place.x) * (edge.to.x - place.x) +
                                                               (edge.from.y - place.y) * (edge.to.y - place.y));
    }
    return total / (2 * std::numbers::pi);
  }

  /// For each place that an edge comes within the ring of, the integral of each polynomial over the angle, in turns.
  const std::vector<Series>& ring(std::size_t number, std::size_t fineness) {
    std::vector<std::vector<Series>>& rings = rings_[fineness];
    if (rings.size() <= number) rings.resize(number + 1);
    if (!rings[number].empty()) return rings[number];
    const double outer = radius(number, fineness);
    const double inner = radius(number + 1, fineness);
    std::vector<Series> moments(members_within(outer));
    executor_.for_ranges(moments.size(), 64, [&](std::size_t begin, std::size_t end) {
      Nodes nodes;
      for (std::size_t k = begin; k < end; ++k) {
        const Place& p = places_[k];
        const auto meets = [&](const Rectangle& box) {
          const Place furthest{std::max(p.x - box.x0, box.x1 - p.x), std::max(p.y - box.y0, box.y1 - p.y)};
          return squared_distance({p.x, p.x, p.y, p.y}, box) < outer && squared_distance(furthest, Place{}) > inner;
        };
        outline_.tree.search(meets, [&](Index e) {
          if (k >= angles_.size() || !touches(outline_.edges[e], p))
            add_nodes(outline_.edges[e], p, inner, outer, fineness, nodes);
        });
        moments[k] = integrate(nodes, inner, outer);
      }
    });
    return rings[number] = std::move(moments);
  }

  /// For the parts of an edge within a ring. It has one on each side of the foot of the perpendicular.
  static void add_nodes(const Edge& edge, const Place& p, double inner, double outer, std::size_t fineness,
                        Nodes& nodes) {
    // The longest piece, over its distance, that each number of nodes integrates to 1e-10 or so.
    static const auto longest = [] {
      std::array<double, GaussRule::most + 1> ratios{};
      for (std::size_t n = 1; n < ratios.size(); ++n) ratios[n] = 1.4 / std::sinh(11 / static_cast<double>(n));
      return ratios;
    }();
    const double length = std::sqrt(squared_distance(edge.from, edge.to));
    const double height = turn(p, edge.from, edge.to) / length;
    const double start =
        ((edge.from.x - p.x) * (edge.to.x - edge.from.x) + (edge.from.y - p.y) * (edge.to.y - edge.from.y)) / length;
    if (!(height * height < outer) || height == 0) return;
    const double nearest = std::sqrt(std::max(0.0, inner - height * height));
    const double furthest = std::sqrt(outer - height * height);
    for (const double first : {start, -start - length}) {
      const double from = std::max(nearest, first);
      const double width = std::min(furthest, first + length) - from;
      if (!(width > 0)) continue;
      const double ratio =
          static_cast<double>(std::size_t{1} << fineness) * width / std::sqrt(height * height + from * from);
      std::size_t size = 2;
      while (size < GaussRule::most && longest[size] < ratio) ++size;
      const GaussRule& rule = GaussRule::of(size);
      for (std::size_t n = 0; n < size; ++n) {
        const double along = from + width * rule.node[n];
        nodes.squared.push_back(height * height + along * along);
        nodes.angles.push_back(height * width * rule.weight[n]);  // yet to be divided by the squared distance
      }
    }
  }

  /// Leaves `nodes` empty.
  Series integrate(Nodes& nodes, double inner, double outer) const {
    const std::size_t count = padded(nodes.squared.size());
    nodes.squared.resize(count, outer);
    nodes.angles.resize(count);
    Series moments{};
    vectorised(executor_.instructions, [&, per_log = 2 / std::log(outer / inner)]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W>;
      std::array<P, terms> totals;
      for (P& total : totals) total = 0.0;
      for (std::size_t i = 0; i < count; i += W) {
        const P squared = P::load(&nodes.squared[i]);
        const P z = 1.0 + per_log * log(squared * (1 / outer));
        P value = P::load(&nodes.angles[i]) / squared;
        P before = value * z;
        for (P& total : totals) {
          total += value;
          const P next = 2.0 * z * value - before;
          before = value;
          value = next;
        }
      }
      for (std::size_t n = 0; n < terms; ++n) moments[n] = totals[n].sum() / (2 * std::numbers::pi);
    });
    nodes.squared.clear();
    nodes.angles.clear();
    return moments;
  }

  Boundary boundary_;
  const Outline& outline_;
  Executor executor_;
  double widest_;
  double least_ = 0;
  // The places, the nearest to an edge first.
  std::vector<Index> order_;
  std::vector<Place> places_;
  Vector distances_;
  Vector angles_;  ///< Of those on the boundary itself.
  std::array<std::vector<std::vector<Series>>, finenesses> rings_;
};

}  // namespace hawkes::detail
