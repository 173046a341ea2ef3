// From a flexible kernel's parameters to the weights of its basis sums, and back through their derivatives.
//
// A parameter is a slope: the logarithm of the ratio of two neighbouring coefficients. So any values make a density.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/core/description.hpp"
#include "hawkes/flexible/detail/spline_basis.hpp"
#include "hawkes/numeric/detail/jet.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// The bases of a term. Its sums have a column for each pair of an inner and an outer function, the inner running
/// fastest. The outer basis is that of distances if both axes are flexible, and is otherwise one constant.
struct Bases {
  std::shared_ptr<const SplineBasis> lags;  ///< Null unless that axis is flexible.
  std::shared_ptr<const SplineBasis> distances;
  Vector anchors;  ///< The lag of each profile in space, if there are several.

  explicit Bases(const Knots& knots)
      : lags(knots.lags.empty() ? nullptr : std::make_shared<const SplineBasis>(knots.lags, false)),
        distances(knots.distances.empty() ? nullptr : std::make_shared<const SplineBasis>(knots.distances, true)),
        anchors(knots.anchors) {}

  [[nodiscard]] bool both() const { return lags && distances; }
  [[nodiscard]] const SplineBasis& inner() const { return lags ? *lags : *distances; }
  [[nodiscard]] std::size_t outer_size() const { return both() ? distances->size() : 1; }
  [[nodiscard]] std::size_t columns() const { return inner().size() * outer_size(); }
  [[nodiscard]] std::size_t profiles() const { return std::max<std::size_t>(1, anchors.size()); }
  [[nodiscard]] std::size_t slopes() const { return inner().size() - 1 + profiles() * (outer_size() - 1); }

  /// Of the product of a column's functions.
  [[nodiscard]] double mass(std::size_t column) const {
    return inner().masses()[column % inner().size()] * (both() ? distances->masses()[column / inner().size()] : 1);
  }

  /// The share of profile m in inner function k, which is linear in the logarithm of the lag between two anchors.
  [[nodiscard]] double blend(std::size_t m, std::size_t k) const {
    if (anchors.empty()) return 1;
    const double lag = std::clamp(lags->centre(k), anchors.front(), anchors.back());
    if (lag == anchors[m]) return 1;
    const double other = anchors[lag < anchors[m] ? m - 1 : m + 1];
    return std::max(0.0, std::log(other / lag) / std::log(other / anchors[m]));
  }
};

/// Each function's share of the mass.
inline Vector shares_from(const SplineBasis& basis, Values slopes) {
  Vector logs{0};
  for (std::size_t k = 1; k < basis.size(); ++k) logs.push_back(logs.back() + std::clamp(slopes[k - 1], -1e6, 1e6));
  const double highest = ranges::max(logs);
  // The floor is far below any rate that counts, and keeps products out of the slow subnormal numbers.
  for (std::size_t k = 0; k < logs.size(); ++k)
    logs[k] = std::exp(std::max(logs[k] - highest, -200.0)) * basis.masses()[k];
  return plus(Vector(logs.size()), 1 / std::accumulate(logs.begin(), logs.end(), 0.0), logs);
}

/// The kernel at given slopes: those of the inner basis, and then those of each profile.
struct FlexibleShape {
  const Bases& bases;
  Vector inner;                ///< Shares.
  std::vector<Vector> outer;   ///< Those of each profile.
  std::vector<Vector> blends;  ///< For each profile, Bases::blend.
  std::vector<Vector> parts;   ///< For each profile, its share of the whole in each column.
  Vector shares;               ///< Their sum.

  FlexibleShape(const Bases& of, Values slopes)
      : bases(of), inner(shares_from(of.inner(), slopes)), shares(of.columns()) {
    for (std::size_t m = 0; m < of.profiles(); ++m) {
      outer.push_back(of.both() ? shares_from(*of.distances, slopes.subspan(first_slope(m))) : Vector{1});
      Vector& blend = blends.emplace_back();
      for (std::size_t k = 0; k < inner.size(); ++k) blend.push_back(of.blend(m, k));
      Vector& part = parts.emplace_back();
      for (const double far : outer[m]) {
        for (std::size_t k = 0; k < inner.size(); ++k) part.push_back(inner[k] * blend[k] * far);
      }
      shares = plus(std::move(shares), 1, part);
    }
  }

  [[nodiscard]] std::size_t first_slope(std::size_t profile) const {
    return inner.size() - 1 + profile * (bases.outer_size() - 1);
  }

  /// The inner shares that go through one profile.
  [[nodiscard]] Vector inner_of(std::size_t profile) const {
    Vector own = inner;
    for (std::size_t k = 0; k < own.size(); ++k) own[k] *= blends[profile][k];
    return own;
  }

  /// `terms` are those of a sum, gathered by the functions of a basis that has these shares. Replaces each but the last
  /// by the sum's derivative in the slope that follows that function.
  static void to_slopes(double* terms, const Vector& shares) {
    const double total = std::accumulate(terms, terms + shares.size(), 0.0);
    double below = 0;
    for (std::size_t k = 0; k + 1 < shares.size(); ++k) terms[k] = below += shares[k] * total - terms[k];
  }

  /// The components of Σ shares · columns, in the slopes.
  [[nodiscard]] Vector contract(Values columns, int order) const {
    const JetLayout layout{bases.slopes(), order};
    Vector jet(layout.components());
    jet[0] = dot(shares, columns);
    if (order == 0) return jet;
    const std::size_t size = inner.size();
    Vector by_inner(size);
    for (std::size_t c = 0; c < shares.size(); c += size) {
      for (std::size_t k = 0; k < size; ++k) by_inner[k] += shares[c + k] * columns[c + k];
    }
    add_axis(by_inner, inner, 0, layout, jet);
    for (std::size_t m = 0; m < outer.size() && bases.both(); ++m) {
      Vector by_outer;
      for (std::size_t c = 0; c < shares.size(); c += size)
        by_outer.push_back(dot(Values(parts[m]).subspan(c, size), columns.subspan(c)));
      add_axis(by_outer, outer[m], first_slope(m), layout, jet);
      if (order == 2) add_crossings(m, columns, layout, jet);
    }
    return jet;
  }

 private:
  static void add_axis(Vector terms, const Vector& own, std::size_t first, JetLayout layout, Vector& jet) {
    to_slopes(terms.data(), own);
    Vector beyond(own.size());  // the share of the functions after each
    for (std::size_t k = own.size() - 1; k-- > 0;) beyond[k] = beyond[k + 1] + own[k + 1];
    for (std::size_t k = 0; k + 1 < own.size(); ++k) {
      jet[JetLayout::first(first + k)] = terms[k];
      for (std::size_t l = 0; l <= k && layout.order == 2; ++l)
        jet[layout.second(first + k, first + l)] = terms[k] - beyond[l] * terms[k] - beyond[k] * terms[l];
    }
  }

  void add_crossings(std::size_t m, Values columns, JetLayout layout, Vector& jet) const {
    const std::size_t size = inner.size();
    std::vector<Vector> terms(size);
    for (std::size_t c = 0; c < shares.size(); ++c) terms[c % size].push_back(parts[m][c] * columns[c]);
    for (Vector& row : terms) to_slopes(row.data(), outer[m]);
    Vector column(size);
    for (std::size_t l = 0; l + 1 < outer[m].size(); ++l) {
      for (std::size_t k = 0; k < size; ++k) column[k] = terms[k][l];
      to_slopes(column.data(), inner);
      for (std::size_t k = 0; k + 1 < size; ++k) jet[layout.second(first_slope(m) + l, k)] = column[k];
    }
  }
};

}  // namespace hawkes::detail
