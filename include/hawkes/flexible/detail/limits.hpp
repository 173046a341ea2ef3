// What the data allow of a flexible kernel: how fine it may be, and how far it may reach.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/engine/detail/data_scales.hpp"
#include "hawkes/flexible/detail/pair_finder.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// One axis of a basis.
struct AxisRange {
  double start = 0;  ///< Knot 0.
  double low = 0;    ///< Knot 1, up to which the kernel is flat.
  double top = 0;
  double least_gap = 0;
  double step = 0;  ///< If it is positive, knots are its multiples.

  /// The top below which so many functions do not fit.
  [[nodiscard]] double least_top(std::size_t functions) const {
    return low + least_gap * static_cast<double>(functions + 1);
  }
};

/// Knots that cut a measure into equal parts, as far as the range lets them. The measure is given as it rises over some
/// points from `low` to `top`, between which it is even in the logarithm.
inline Vector spread_knots(const AxisRange& range, std::size_t functions, const Vector& points, const Vector& measure) {
  const auto interpolate = [](const Vector& from, const Vector& to, double at) {
    const auto k = static_cast<std::size_t>(std::upper_bound(from.begin() + 1, from.end() - 1, at) - from.begin());
    return to[k - 1] + (to[k] - to[k - 1]) * std::min(1.0, (at - from[k - 1]) / (from[k] - from[k - 1]));
  };
  const auto rounded = [&](double knot) { return range.step > 0 ? range.step * std::round(knot / range.step) : knot; };
  Vector logs = points;
  for (double& point : logs) point = std::log(point);
  Vector knots{range.start, rounded(range.low)};
  for (std::size_t left = functions + 1; left > 0; --left) {
    const double reached = interpolate(logs, measure, std::log(knots.back()));
    const double even =
        std::exp(interpolate(measure, logs, reached + (measure.back() - reached) / static_cast<double>(left)));
    knots.push_back(rounded(std::max({even, knots.back() + range.least_gap, 1.002 * knots.back()})));
  }
  return knots;
}

/// Evenly in the logarithm.
inline Vector spread_knots(const AxisRange& range, std::size_t functions) {
  return spread_knots(range, functions, {range.low, range.top}, {0, 1});
}

/// From the least gaps between events to half the window. Times that come in steps show no lag below one step, and the
/// lags of k steps stand for those from k - 1/2 to k + 1/2. With knots on whole steps, each function's sum over the
/// steps is then exactly its integral. Times that were spread over a precision hold no feature much finer than that.
inline AxisRange widest_lags(Engine& engine, std::size_t functions) {
  const Catalogue& events = engine.catalogue();
  Vector gaps;
  double window = 0;
  for (const Segment& segment : events.segments) {
    if (segment.size() > 0) window = std::max(window, segment.end_time - events.t[segment.begin]);
    for (std::size_t i = segment.begin + 1; i < segment.end; i += 1 + events.size / 65536) {
      if (events.t[i] > events.t[i - 1]) gaps.push_back(events.t[i] - events.t[i - 1]);
    }
  }
  if (gaps.empty()) fail({"a flexible kernel needs events at two different times in one sequence"});
  const double precision = engine.events().precision().time;
  const double step = precision > 0 ? 0 : engine.time_step().step;
  const double least_gap = std::max(step, precision / 8);
  if (least_gap * static_cast<double>(functions + 3) > window)
    fail({"times come in steps of ", format_number(std::max(step, precision), 6),
          ", which is too coarse for a flexible kernel in a window of ", format_number(window, 6)});
  const double low = std::max({std::min(quantile(sorted(gaps), 0.005), window / 100), step, precision / 4});
  return {step / 2, low, std::max(window / 2, 2 * low), least_gap, step};
}

/// From the least distances between places to a third of their extent. Where many places repeat, those distances are
/// taken as the grain of the coordinates, and no knot is closer to the next.
inline AxisRange widest_distances(Engine& engine) {
  const Catalogue& events = engine.catalogue();
  const std::vector<Index> sample = evenly_spaced(events.size, 256);
  Vector nearest(sample.size(), infinity);
  engine.recipe().executor.for_each(sample.size(), [&](std::size_t k) {
    const Place place{events.x[sample[k]], events.y[sample[k]]};
    double least = infinity;
    for (std::size_t j = 0; j < events.size; ++j) {
      const double squared = squared_distance(place, {events.x[j], events.y[j]});
      least = squared > 0 && squared < least ? squared : least;
    }
    nearest[k] = std::sqrt(least);
  });
  const double least = nearest.empty() ? infinity : quantile(sorted(nearest), 0.02);
  if (!(least < infinity)) fail({"a flexible kernel in space needs events at two different places"});
  const double grain = 100 * engine.survey().repeats >= events.size ? least : 0;
  const double precision = engine.events().precision().place;
  const double low = std::max({least, 2 * grain, precision / 4});
  return {0, low, std::max(DataScales(engine).extent / 3, 8 * low), std::max(grain, precision / 8)};
}

/// About how many earlier events an event has within a lag and a distance, from a sample of the pairs.
class PairCensus {
 public:
  explicit PairCensus(const Catalogue& events) {
    const std::vector<Index> targets = evenly_spaced(events.size, 64);
    for (const std::size_t i : targets) {
      const std::size_t begin = segment_at(events, i)->begin;
      // Every recent source is counted, and fewer of the older ones.
      for (std::size_t back = 1, stride = 1; back <= i - begin; back += stride, stride = 1 + back / 256) {
        const std::size_t j = i - back;
        pairs_.push_back(
            {events.t[i] - events.t[j],
             events.has_places() ? squared_distance(Place{events.x[i], events.y[i]}, {events.x[j], events.y[j]}) : 0,
             static_cast<double>(stride) / static_cast<double>(targets.size())});
      }
    }
  }

  [[nodiscard]] double within(double lag, double distance) const {
    double total = 0;
    for (const auto& [own_lag, squared, weight] : pairs_)
      total += own_lag <= lag && squared <= distance * distance ? weight : 0;
    return total;
  }

 private:
  std::vector<std::array<double, 3>> pairs_;
};

/// Lowers the tops of a range in time and one in space until an event has at most that many pairs within them.
/// `loss(axis, top, lower)` is what a step gives up, and infinite for an axis that may not move.
inline void limit_pairs(const PairCensus& census, double most, std::array<AxisRange, 2>& ranges,
                        const Function<double(std::size_t, double, double)>& loss) {
  constexpr std::array factors{0.8, 0.9};  // each drops about a fifth of the pairs
  while (census.within(ranges[0].top, ranges[1].top) > most) {
    std::array<double, 2> losses{};
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const AxisRange& own = ranges[axis];
      losses[axis] = own.top > 4 * own.low ? loss(axis, own.top, factors[axis] * own.top) : infinity;
    }
    const std::size_t axis = losses[0] < losses[1] ? 0 : 1;
    if (losses[axis] == infinity) return;
    ranges[axis].top *= factors[axis];
  }
}

}  // namespace hawkes::detail
