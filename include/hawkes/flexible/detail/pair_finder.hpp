// The earlier events within a lag and a distance of a target.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/summation/detail/pair_kernel.hpp"
#include "hawkes/summation/detail/place_tree.hpp"

namespace hawkes::detail {

struct PairRange {
  double shortest = 0;  ///< A lag must be above it.
  double lag = infinity;
  double distance = infinity;
  bool repeats = true;  ///< Whether a source at the target's very place counts.
};

class PairFinder {
 public:
  /// The sources must outlive it. Without `places` they have none that matter. O(N log N).
  PairFinder(const Points& sources, bool places, const PairRange& range)
      : sources_(sources), places_(places), range_(range) {
    double within = 0;  // the mean number in reach in time
    const std::vector<Index> sample = evenly_spaced(sources.size, 32);
    for (const std::size_t i : sample) {
      const std::size_t oldest = sources.first_from(segment_at(sources, i)->begin, i, sources.t[i] - range.lag);
      within += static_cast<double>(i - oldest) / static_cast<double>(sample.size());
    }
    // A leaf should have a dozen or so of those. With few of them, time alone prunes enough.
    if (places && within > 64 && range.distance < infinity)
      tree_.emplace(sources, TreeShape{static_cast<std::size_t>(32 + 12 * static_cast<double>(sources.size) / within),
                                       range.distance / 2});
  }

  /// Calls `visit(source, lag, squared distance)` for each pair of a target, which is in this sequence.
  template <std::invocable<Index, double, double> Visit>
  void each(const Points& targets, std::size_t i, std::size_t sequence, const Visit& visit) const {
    const double t = targets.t[i];
    const Place place = places_ ? Place{targets.x[i], targets.y[i]} : Place{};
    const double most = range_.distance * range_.distance;
    const double least = range_.repeats ? -1 : 0;
    const auto scan = [&](const Points& points, std::size_t begin, std::size_t end, const Index* position) {
      const double* const times = points.t.data();
      const double* const oldest =
          std::partition_point(times + begin, times + end, [&](double born) { return t - born > range_.lag; });
      for (auto j = static_cast<std::size_t>(oldest - times); j < end && t - times[j] > range_.shortest; ++j) {
        const double squared = places_ ? squared_distance(place, {points.x[j], points.y[j]}) : 0;
        if (squared <= most && squared > least)
          visit(position != nullptr ? position[j] : static_cast<Index>(j), t - times[j], squared);
      }
    };
    if (!tree_) return scan(sources_, sources_.segments[sequence].begin, sources_.segments[sequence].end, nullptr);
    const auto root = static_cast<Index>(sequence);
    for (Index at = root;;) {
      const PlaceTree::Node& node = tree_->nodes[at];
      const bool near = squared_distance({place.x, place.x, place.y, place.y}, node.box) <= most;
      if (near && node.children != 0) {
        at = node.children;
        continue;
      }
      if (near) scan(tree_->points, node.begin, node.end, tree_->position.data());
      while (at != root && at != tree_->nodes[tree_->nodes[at].parent].children) at = tree_->nodes[at].parent;
      if (at++ == root) return;
    }
  }

 private:
  const Points& sources_;
  bool places_;
  PairRange range_;
  std::optional<PlaceTree> tree_;
};

inline std::size_t sequence_of(const Points& points, std::size_t position) {
  return static_cast<std::size_t>(segment_at(points, position) - points.segments.data());
}

}  // namespace hawkes::detail
