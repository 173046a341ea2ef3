// The definitions behind kernels/detail/lag_family.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/kernels/detail/lag_family.hpp"

namespace hawkes::detail {

HAWKES_API std::vector<std::string> LagFamily::shape_names() const {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    if (is_shape(k)) names.push_back(parameters[k].name);
  }
  return names;
}

HAWKES_API LagFamily::Numbers LagFamily::scaled(Numbers values, const std::vector<bool>& free, double lag) const {
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    if (free[k] && is_scale(k)) values[k] = parameters[k].unit == Unit::time ? lag : 1 / lag;
  }
  return values;
}

HAWKES_API std::vector<LagFamily::Numbers> LagFamily::reshaped(const Numbers& values, const std::vector<bool>& free,
                                                               std::span<const double> factors) const {
  std::vector<Numbers> variants{values};
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    for (const double factor : free[k] && is_shape(k) ? factors : std::span<const double>())
      variants.emplace_back(values)[k] = parameters[k].least + factor * slope_of(parameters[k], values[k]);
    // A tail that is cut short makes nearly an exponential.
    if (free[k] && k == cutoff && !factors.empty()) variants.emplace_back(values)[k] /= 100;
  }
  return variants;
}

HAWKES_API LagFamily::Numbers LagFamily::nearest(const Numbers& values, const std::vector<bool>& free,
                                                 const LagShape& wanted) const {
  Numbers factors;
  for (int power = -14; power <= 14; ++power) factors.push_back(std::exp2(power / 2.0));
  Numbers best = scaled(values, free, wanted.median);
  double least = infinity;
  for (const Numbers& variant : reshaped(best, free, factors)) {
    const LagShape shape = LagShape::of(at(variant));
    const double misfit = std::abs(std::log(shape.spread / wanted.spread));
    if (!(misfit < least)) continue;
    least = misfit;
    best = scaled(variant, free, wanted.median * (wanted.median / shape.median));
  }
  return best;
}

}  // namespace hawkes::detail
