// Sources and targets in one time order, for the methods that walk through both.
#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"

namespace hawkes::detail {

struct Joined {
  Points points;
  std::vector<double> weights;  ///< Of the sources; 0 for the other points.
  std::vector<Index> slot;      ///< The position of each target.

  /// `given` are the sources' weights, or empty if all are 1. Without `places`, a target shares the point of anything
  /// else at its time.
  Joined(const Points& sources, std::span<const double> given, const Points& targets, bool places) {
    const auto add = [&](const Points& from, std::size_t i, PointRole role) {
      points.t.push_back(from.t[i]);
      points.roles.push_back(role);
      weights.push_back(role == PointRole::target ? 0 : given.empty() ? 1 : given[i]);
      // A target's mark is never used, but must not widen their range.
      if (sources.has_marks()) points.mark.push_back(sources.mark[role == PointRole::target ? 0 : i]);
      if (places) points.x.push_back(from.x[i]), points.y.push_back(from.y[i]);
    };
    for (std::size_t s = 0; s < sources.segments.size(); ++s) {
      const std::size_t begin = points.t.size();
      const Segment& segment = sources.segments[s];
      std::size_t j = segment.begin;
      for (std::size_t i = targets.segments[s].begin; i < targets.segments[s].end; ++i) {
        for (; j < segment.end && sources.t[j] <= targets.t[i]; ++j) add(sources, j, PointRole::source);
        if (places || points.t.size() == begin || points.t.back() < targets.t[i]) add(targets, i, PointRole::target);
        if (points.roles.back() == PointRole::source) points.roles.back() = PointRole::both;
        slot.push_back(static_cast<Index>(points.t.size() - 1));
      }
      for (; j < segment.end; ++j) add(sources, j, PointRole::source);
      points.segments.push_back({begin, begin, points.t.size(), segment.start_time, segment.end_time});
    }
    points.size = points.t.size();
    for (std::vector<double>* column : {&points.t, &points.x, &points.y, &points.mark, &weights}) {
      if (!column->empty() || column == &points.t) column->resize(points.size + lanes);
    }
    points.measure_lags();
  }

  /// Logarithms of weights, from one for each source to one for each point. None stay none.
  [[nodiscard]] std::vector<double> by_point(std::span<const double> tilts) const {
    std::vector<double> spread;
    for (std::size_t i = 0, j = 0; i < points.size && !tilts.empty(); ++i)
      spread.push_back(points.is_source(i) ? tilts[j++] : -std::numeric_limits<double>::infinity());
    return spread;
  }
};

}  // namespace hawkes::detail
