// The step of Ozaki's recursion, which every sum of exponentials in the library takes.
#pragma once

#include <cstddef>

#include "hawkes/numeric/math.hpp"

namespace hawkes::detail {

/// Over some sources, with u the lag of each: Σ exp(-rate · u), and the same with each term times u and times u², which
/// derivatives in the rate need. T is a double, or a pack of independent sums.
template <Number T>
struct DecayedSums {
  T plain;
  T once;
  T twice;

  /// Adds `gap`, which may be negative, to every lag. `decay` is exp(-rate · gap), or 0 to drop the sums. Only the
  /// first `powers` of the three are kept up.
  template <Number Gap>
  HAWKES_INLINE void age(const T& decay, const Gap& gap, std::size_t powers) {
    plain = decay * plain;
    if (powers == 1) return;
    const T decayed = decay * once;
    once = decayed + gap * plain;
    if (powers > 2) twice = decay * twice + gap * (decayed + once);
  }
};

}  // namespace hawkes::detail
