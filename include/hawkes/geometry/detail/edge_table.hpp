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
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/geometry/boundary.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/geometry/detail/outline.hpp"
#include "hawkes/geometry/detail/radial_series.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/list.hpp"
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
  /// this table.
  InsideShares shares(const RadialCdf::Sampler& function, std::size_t components, std::span<const double> stretches) {
    const RadialCdf cdf{function, components};
    const double widest = stretches.empty() ? 1 : *std::max_element(stretches.begin(), stretches.end());
    const double narrowest = stretches.empty() ? 1 : *std::min_element(stretches.begin(), stretches.end());
    std::size_t fineness = 0;
    while (!is_resolved(cdf, fineness, widest) || (narrowest < widest && !is_resolved(cdf, fineness, narrowest))) {
      if (++fineness == finenesses)
        return by_pieces(cdf, cdf.smooth_pieces(least_ / widest, widest_ / narrowest), widest, stretches);
    }
    // Rings from `first` inwards are in reach. With all of them, F itself keeps a tiny share accurate.
    std::size_t first = 0;
    while (radius(first, fineness) > least_ && cdf.ends_by(radius(first + 1, fineness) / widest)) ++first;
    const bool by_loss = first > 0;
    InsideShares result = start(radius(first, fineness) > least_ ? radius(first, fineness) : 0, components, by_loss);
    for (std::size_t r = first; radius(r, fineness) > least_; ++r) {
      const std::vector<RingSeries>& moments = ring(r, fineness);
      const double inner = radius(r + 1, fineness);
      const double outer = radius(r, fineness);
      executor_.for_ranges(moments.size(), stretches.empty() ? 8192 : 256, [&](std::size_t begin, std::size_t end) {
        std::vector<RingSeries> own(components);
        for (std::size_t k = begin; k < end; ++k) {
          const double stretch = stretches.empty() ? 1 : stretches[order_[k]];
          if (k == begin || !stretches.empty()) cdf.expand(inner / stretch, outer / stretch, own);
          double* const share = &result.components[k * components];
          for (std::size_t c = 0; c < components; ++c) share[c] += series_product(own[c], moments[k]);
          if (by_loss) share[0] -= moments[k][0];
        }
      });
    }
    return result;
  }

 private:
  /// At the coarsest, each ring doubles the distance. That suits a Gaussian; each finer kind has twice as many.
  static constexpr std::size_t finenesses = 4;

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

  /// In every ring, down to the nearest edge of any place.
  [[nodiscard]] bool is_resolved(const RadialCdf& cdf, std::size_t fineness, double stretch) const {
    for (std::size_t r = 0; radius(r, fineness) > least_; ++r) {
      if (!cdf.is_smooth(radius(r + 1, fineness) / stretch, radius(r, fineness) / stretch)) return false;
    }
    return true;
  }

  /// For the places within a squared distance of an edge: shares of 0, or those of a kernel with no width.
  [[nodiscard]] InsideShares start(double reach, std::size_t components, bool whole) const {
    InsideShares result{std::span(order_).first(std::max(angles_.size(), members_within(reach))), {}};
    result.components.resize(result.near.size() * components);
    for (std::size_t k = 0; k < result.near.size() && whole; ++k)
      result.components[k * components] = k < angles_.size() ? angles_[k] : 1;
    return result;
  }

  /// For a kernel with a kink, as at the rim of a disc. Its rings follow its scale, so nothing can be kept.
  [[nodiscard]] InsideShares by_pieces(const RadialCdf& cdf, const Vector& ends, double widest,
                                       std::span<const double> stretches) const {
    InsideShares result = start(ends.back() * widest, cdf.components, true);
    executor_.for_ranges(result.near.size(), 64, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) {
        const double stretch = stretches.empty() ? 1 : stretches[order_[k]];
        Nodes nodes;
        for (std::size_t n = 1; n < ends.size(); ++n) {
          if (ends[n] * stretch > distances_[k])
            find_nodes(k, ends[n - 1] * stretch, ends[n] * stretch, finenesses, nodes);
        }
        const Vector values = cdf.at(plus(Vector(nodes.squared.size()), 1 / stretch, nodes.squared));
        for (std::size_t n = 0, count = nodes.squared.size(); n < values.size(); ++n)
          result.components[k * cdf.components + n / count] += (values[n] - (n < count ? 1 : 0)) *
                                                               nodes.angles[n % count] /
                                                               (2 * std::numbers::pi * nodes.squared[n % count]);
      }
    });
    return result;
  }

  /// Adds those for place k within a ring.
  void find_nodes(std::size_t k, double inner, double outer, std::size_t fineness, Nodes& nodes) const {
    const Place& p = places_[k];
    const auto meets = [&](const Rectangle& box) {
      const Place furthest{std::max(p.x - box.x0, box.x1 - p.x), std::max(p.y - box.y0, box.y1 - p.y)};
      return squared_distance({p.x, p.x, p.y, p.y}, box) < outer && squared_distance(furthest, Place{}) > inner;
    };
    outline_.tree.search(meets, [&](Index e) {
      if (k >= angles_.size() || !touches(outline_.edges[e], p))
        add_nodes(outline_.edges[e], p, inner, outer, fineness, nodes);
    });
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
  const std::vector<RingSeries>& ring(std::size_t number, std::size_t fineness) {
    std::vector<std::vector<RingSeries>>& rings = rings_[fineness];
    if (rings.size() <= number) rings.resize(number + 1);
    if (!rings[number].empty()) return rings[number];
    const double outer = radius(number, fineness);
    const double inner = radius(number + 1, fineness);
    std::vector<RingSeries> moments(members_within(outer));
    executor_.for_ranges(moments.size(), 64, [&](std::size_t begin, std::size_t end) {
      Nodes nodes;
      for (std::size_t k = begin; k < end; ++k) {
        find_nodes(k, inner, outer, fineness, nodes);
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
  RingSeries integrate(Nodes& nodes, double inner, double outer) const {
    const std::size_t count = padded(nodes.squared.size());
    nodes.squared.resize(count, outer);
    nodes.angles.resize(count);
    RingSeries moments{};
    vectorised(executor_.instructions, [&, per_log = 2 / std::log(outer / inner)]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W>;
      std::array<P, series_terms> totals;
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
      for (std::size_t n = 0; n < series_terms; ++n) moments[n] = totals[n].sum() / (2 * std::numbers::pi);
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
  List<Place> places_;
  Vector distances_;
  Vector angles_;  ///< Of those on the boundary itself.
  std::array<std::vector<std::vector<RingSeries>>, finenesses> rings_;
};

}  // namespace hawkes::detail
