// How many pairs an exact sum visits, which decides whether the far field is worth its lists.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/summation/detail/kernel_sum.hpp"

namespace hawkes::detail {

/// The lattice takes no marks.
inline bool is_linear(const PairKernel& kernel, LinearMethod linear, const SumSettings& settings) {
  return linear != nullptr && settings.allow_linear() && !(kernel.space && kernel.marked());
}

/// About how many pairs are summed, from a sample of the targets. It is 0 where a method is linear in time.
inline double pairs_visited(const Points& points, const PairKernel& kernel, LinearMethod linear,
                            const SumSettings& settings, const FarPoint& at) {
  constexpr std::size_t samples = 32;
  if (points.size == 0 || is_linear(kernel, linear, settings)) return 0;
  std::optional<TailBounds> bounds;
  if (settings.tolerance > 0 && TailBounds::available(kernel))
    bounds.emplace(kernel, at.values, points, Extent(points), at.tilts);
  const std::vector<Index> targets = evenly_spaced(points.size, samples);
  const auto size = static_cast<double>(points.size);
  // With no floor, a typical sum is taken to be a millionth of the peak.
  const double level = settings.tolerance / size * (at.floor > 0 || !bounds ? at.floor : 1e-6 * bounds->peak());
  double pairs = 0;
  for (const std::size_t i : targets) {
    const std::size_t begin = segment_at(points, i)->begin;
    if (!bounds) pairs += static_cast<double>(i - begin);
    const std::size_t step = 1 + (i - begin) / 4096;
    for (std::size_t j = begin + step / 2; j < i && bounds; j += step) {
      const double dx = kernel.space ? points.x[i] - points.x[j] : 0;
      const double dy = kernel.space ? points.y[i] - points.y[j] : 0;
      if (bounds->time.from(points.t[i] - points.t[j]) * bounds->space.from(dx * dx + dy * dy) > level)
        pairs += static_cast<double>(step);
    }
  }
  return pairs * size / static_cast<double>(targets.size());
}

}  // namespace hawkes::detail
