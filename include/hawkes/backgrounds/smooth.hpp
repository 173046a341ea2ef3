#pragma once

#include <concepts>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/kernels/detail/diagnostics.hpp"
#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/kernels/half_normal.hpp"

namespace hawkes {

/// background_weight times a kernel estimate of the events' own rate, over past and future. The temporal kernel is
/// mirrored about 0, and the kernels' parameters take the prefix `background_`.
///
/// In time alone, events at the same time are left out of each other's estimate. With a spatial kernel every event
/// counts, itself included, so the likelihood cannot choose the scales and they must be fixed.
template <detail::CheckedTemporal Time, detail::CheckedSpatial Space = NoSpace>
struct SmoothBackground {
  static constexpr std::string_view name = std::same_as<Space, NoSpace> ? "smooth-time" : "smooth-space-time";
  Time time{};
  Space space{};
};

/// The smoother in time alone, which is even over the area, and the one in time and space.
using SmoothTimeBackground = SmoothBackground<HalfNormal>;
using SmoothSpaceTimeBackground = SmoothBackground<HalfNormal, Gaussian>;

}  // namespace hawkes
