// The draws of one quantity as an Estimate.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/optimize/fit.hpp"
#include "hawkes/sample/diagnostics.hpp"

namespace hawkes::detail {

/// Returns the median, the standard deviation and the central 95% interval of at least one draw.
inline Estimate posterior_estimate(const std::string& name, std::span<const double> draws) {
  const std::vector<double> ordered = sorted(draws);
  return {name, quantile(ordered, 0.5), ordered.front() < ordered.back() ? std::sqrt(variance_of(draws)) : 0,
          quantile(ordered, 0.025), quantile(ordered, 0.975)};
}

}  // namespace hawkes::detail
