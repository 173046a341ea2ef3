// A background that changes slowly.
#pragma once

#include <cstddef>
#include <string_view>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/core/window.hpp"

namespace hawkes {

/// A factor whose logarithm is a natural cubic spline through evenly spaced knots. It is 0 at the first knot, and the
/// parameter trend_K at the end of piece K. After the last knot it goes on at the mean slope of the later half of its
/// pieces, and a forecast lets it wander about that line as much as it did between the knots.
struct Trend {
  static constexpr std::string_view name = "trend";
  static constexpr bool in_setting = true;
  static constexpr std::size_t most_pieces = 200;

  std::size_t pieces = 5;  ///< At least 2.
  Window span = {};        ///< From the first knot to the last. Unless both are given, it is the window of each fit.
};

}  // namespace hawkes
