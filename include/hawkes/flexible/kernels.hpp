// Kernels whose shape is learnt from the events. docs/flexible.md says how.
#pragma once

#include <cstddef>
#include <string_view>

#include "hawkes/engine/detail/compose.hpp"
#include "hawkes/engine/detail/recipe.hpp"

namespace hawkes {

namespace detail {

HAWKES_API const FlexibleRules* flexible_rules();

template <std::size_t Profiles>
struct FlexibleAxis {
  static constexpr std::size_t profiles = Profiles;
  static const FlexibleRules* rules() { return flexible_rules(); }
};

}  // namespace detail

/// g is a mixture of quadratic B-splines, whose knots are placed from the events when a Likelihood is made. It goes
/// wherever a temporal kernel does, in one term of a model without types. Fits are penalised and draws should come
/// from `no_u_turn`; `kernel_bands` gives the curve.
///
/// Use it to see what shape a kernel has. Where a formula fits, that is faster and extrapolates into the tail.
struct Flexible : detail::FlexibleAxis<1> {
  static constexpr std::string_view name = "flexible";
};

/// The same for f. It takes no mark_spread.
struct SpatialFlexible : detail::FlexibleAxis<1> {
  static constexpr std::string_view name = "flexible";
  static constexpr bool planar = true;
};

/// f has one shape at short, one at middling and one at long lags, and blends them in between. The temporal kernel must
/// be Flexible.
struct SpatialFlexibleByLag : detail::FlexibleAxis<3> {
  static constexpr std::string_view name = "flexible-by-lag";
  static constexpr bool planar = true;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/flexible/detail/kernels_impl.hpp"
#endif
