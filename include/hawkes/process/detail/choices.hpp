// Random choices and places.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "hawkes/core/detail/geometry.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes::detail {

/// Draws positions in proportion to their weights, in O(log N).
class WeightedChoice {
 public:
  void add(double weight) { totals_.push_back(total() + std::max(weight, 0.0)); }
  [[nodiscard]] double total() const { return totals_.empty() ? 0 : totals_.back(); }
  /// Up to and including position k.
  [[nodiscard]] double total_to(std::size_t k) const { return totals_[k]; }
  std::size_t draw(Random& random) const {
    return static_cast<std::size_t>(std::upper_bound(totals_.begin(), totals_.end() - 1, random.uniform() * total()) -
                                    totals_.begin());
  }

 private:
  std::vector<double> totals_;
};

inline Place uniform_in(const Rectangle& box, Random& random) {
  const double x = random.uniform(box.x0, box.x1);
  return {x, random.uniform(box.y0, box.y1)};
}

/// A place at a given squared distance, in a uniform direction.
inline Place displaced(const Place& from, double squared_distance, Random& random) {
  for (;;) {
    const double u = random.uniform(-1, 1);
    const double v = random.uniform(-1, 1);
    const double norm = u * u + v * v;
    if (norm >= 1) continue;
    // The cap keeps the rare far draw of a very heavy tail a valid coordinate.
    const double stretch = std::sqrt(std::min(squared_distance, 1e180) / norm);
    return {from.x + stretch * u, from.y + stretch * v};
  }
}

/// History is strict, so a lag too short to show in the time still moves it by one place.
inline double time_after(double t, double lag) {
  return t + lag > t ? t + lag : std::nextafter(t, std::numeric_limits<double>::infinity());
}

}  // namespace hawkes::detail
