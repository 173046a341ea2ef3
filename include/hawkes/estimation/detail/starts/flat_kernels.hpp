// Starts for events that cluster in time but not in space.
//
// Within a boundary, a spatial kernel that is far wider than the region is a model in time alone, and only a small
// share of the offspring land inside. The likelihood can have its maximum in that limit, with a branching ratio that
// makes up for the share. Without a boundary every child counts as observable, so there is no such maximum.
#pragma once

#include <numbers>
#include <optional>

#include "hawkes/backgrounds/detail/setting.hpp"
#include "hawkes/kernels/detail/distribution.hpp"

namespace hawkes::detail {

/// The scale at which a flat kernel is tried, as a multiple of the extent of the places.
inline constexpr double flat_scale = 2;

/// In nats, what a flat kernel must gain before it is worth a climb, which visits every pair that is near in time.
inline constexpr double least_flat_gain = 3;

/// Returns the share of the offspring that land inside the boundary, if there is one and the kernel is nearly flat over
/// it. `squared` is the kernel's distribution of squared distances, and `extent` is that of DataScales.
inline std::optional<double> flat_share(const Distribution& squared, const Setting& setting, double extent) {
  if (!setting.boundary) return std::nullopt;
  const double reach = extent * extent / 4;
  const double near = squared.cdf(reach);
  // A kernel with a heavy tail can have few children nearby too, but it has a dense core.
  if (!(near > 0 && near < 0.2 && squared.cdf(reach / 16) <= near / 8)) return std::nullopt;
  return near * setting.boundary->area() / (std::numbers::pi * reach);
}

}  // namespace hawkes::detail
