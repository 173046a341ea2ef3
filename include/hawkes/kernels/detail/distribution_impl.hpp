// The definitions behind kernels/detail/distribution.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <vector>

#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

HAWKES_API double Distribution::quantile(double level) const {
  double high = 1;
  while (high < 1e290 && cdf(high) < level) high *= 16;
  if (cdf(high) < level) return infinity;
  while (high > 1e-290 && cdf(high / 16) >= level) high /= 16;
  const auto log_slope = [this](double x) { return log_density(x) + (planar ? std::log(std::numbers::pi) : 0); };
  return invert(cdf, log_slope, level, high / 16, high, high / 4);
}

HAWKES_API Distribution mixture_of(List<Distribution> parts, std::vector<double> weights) {
  if (parts.size() == 1 || !parts[0]) return parts[0];
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight = total > 0 ? weight / total : 1 / static_cast<double>(parts.size());
  const auto sum = [parts, weights](double x, bool density) {
    double result = 0;
    for (std::size_t k = 0; k < parts.size(); ++k)
      result += weights[k] * (density ? std::exp(parts[k].log_density(x)) : parts[k].cdf(x));
    return result;
  };
  return {[sum](double x) { return sum(x, false); },
          [sum](double x) { return std::log(sum(x, true)); },
          {},
          {},
          parts[0].planar};
}

}  // namespace hawkes::detail
