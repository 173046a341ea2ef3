// The penalty that draws each pair's flexible kernel towards the shape that all the events show together.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "hawkes/multivariate/detail/target_pass.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A pair's weight in each spline, over that spline's share of the common shape, is a random walk from one spline to
/// the next. So a pair with the common shape costs nothing, whatever its total.
struct PairRoughness {
  Vector common;  ///< The shares, which add up to 1.
  double step;    ///< The standard deviation of a step, as a multiple of the pair's size.
  double least;   ///< The size of a pair that is not in `sizes`. It is added to those that are.
  TypedPoint sizes = {};

  /// Returns the penalty, and takes it off whatever derivatives the shares have in their own values.
  double add(const TypedLayout& layout, Values values, List<TargetShare>& shares) const {
    double total = 0;
    layout.each_pair([&](Index j, Index k, std::size_t position) {
      const auto known = sizes.layout ? sizes.layout->find(j, k) : std::nullopt;
      const double precision = std::pow(step * (least + (known ? sizes.layout->total(sizes.values, *known) : 0)), -2);
      TargetShare& share = shares[k];
      const bool curved = share.curvature.size == share.gradient.size();
      for (std::size_t s = 0; s + 1 < common.size(); ++s) {
        const std::array factors{-1 / common[s], 1 / common[s + 1]};
        const double rise = dot(factors, values.subspan(position + s, 2));
        total += 0.5 * precision * rise * rise;
        const std::size_t a = position - layout.first[k] + s;
        for (std::size_t m = 0; m < 2 && !share.gradient.empty(); ++m) {
          share.gradient[a + m] -= precision * rise * factors[m];
          for (std::size_t n = 0; n < 2 && curved; ++n)
            share.curvature(a + m, a + n) += precision * factors[m] * factors[n];
        }
      }
    });
    return total;
  }
};

}  // namespace hawkes::detail
