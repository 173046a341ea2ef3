// Random choices and places.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "hawkes/geometry/detail/measures.hpp"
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

  /// Once all are added, for `draw_many`: where the search begins for each equal share of the total.
  void make_guide() {
    guide_.assign(totals_.size(), 0);
    const double share = total() / static_cast<double>(totals_.size()) * (1 - 1e-12);  // never past a draw's level
    for (std::size_t g = 0, k = 0; g < guide_.size(); ++g) {
      while (k + 1 < totals_.size() && totals_[k] <= share * static_cast<double>(g)) ++k;
      guide_[g] = static_cast<std::uint32_t>(k);
    }
  }

  static constexpr std::size_t batch = 32;

  /// As that many calls of `draw`, up to a batch, but in constant time and with their reads of memory overlapping.
  std::array<std::size_t, batch> draw_many(std::size_t count, Random& random) const {
    std::array<double, batch> levels{};
    std::array<std::size_t, batch> found{};
    for (std::size_t k = 0; k < count; ++k) {
      const double u = random.uniform();
      levels[k] = u * total();
      found[k] = std::min(guide_.size() - 1, static_cast<std::size_t>(u * static_cast<double>(guide_.size())));
      __builtin_prefetch(&guide_[found[k]]);
    }
    for (std::size_t k = 0; k < count; ++k) __builtin_prefetch(&totals_[found[k] = guide_[found[k]]]);
    for (std::size_t k = 0; k < count; ++k) {
      while (found[k] + 1 < totals_.size() && totals_[found[k]] <= levels[k]) ++found[k];
    }
    return found;
  }

 private:
  std::vector<double> totals_;
  std::vector<std::uint32_t> guide_;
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
