// Each event's candidate parents, laid out so that a sweep reads them once, in order.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/normal.hpp"
#include "hawkes/summation/detail/all_pairs.hpp"

namespace hawkes::detail {

/// Equal cells of time.
struct TimeGrid {
  double start = 0;
  double width = 1;
  std::size_t cells = 1;

  [[nodiscard]] std::size_t cell_of(double time) const {
    return std::min(cells - 1, static_cast<std::size_t>(std::max(0.0, time - start) / width));
  }
};

/// A logistic-normal density of the lag: z = logit(lag / max_lag) is normal.
struct Impulse {
  double mean = 0;
  double precision = 1;
};

/// The pairs whose later event has one type, by the type of the earlier one.
struct PairColumn {
  static constexpr std::size_t read_ahead = 256;  ///< `z` and `log_slope` have this much padding, for prefetching.

  std::vector<Index> cell;         ///< Of each of the type's scored events.
  std::vector<std::size_t> first;  ///< The pairs of source j are those from first[j] to first[j + 1].
  Buffer z;
  Buffer log_slope;          ///< log(dz / d lag).
  std::vector<Index> child;  ///< Among the type's scored events.
};

/// O(N + pairs) in time, and 20 bytes a pair.
class NetworkData {
 public:
  NetworkData(const TypedCatalogue& events, double max_lag, const TimeGrid& grid, const Executor& executor)
      : columns(events.types()),
        order(events.types_by_size()),
        exposure(grid.cells),
        duration(events.duration),
        max_lag_(max_lag),
        whole_(events.types()),
        cut_(events.types()) {
    std::vector<std::pair<Index, Index>> candidates(events.size);
    double pairs = 0;
    for (const Segment& segment : events.segments) {
      for (std::size_t i = segment.begin, oldest = i, tied = i; i < segment.end; ++i) {
        while (events.t[i] - events.t[oldest] >= max_lag) ++oldest;
        if (events.t[i] > events.t[tied]) tied = i;
        candidates[i] = {static_cast<Index>(oldest), static_cast<Index>(tied)};
        pairs += i >= segment.scored ? static_cast<double>(tied - oldest) : 0;
        add_source(events.type[i], segment.start_time - events.t[i], segment.end_time - events.t[i]);
      }
      for (std::size_t c = grid.cell_of(segment.start_time); c <= grid.cell_of(segment.end_time); ++c) {
        const double edge = grid.start + static_cast<double>(c) * grid.width;
        exposure[c] +=
            std::max(0.0, std::min(segment.end_time, edge + grid.width) - std::max(segment.start_time, edge));
      }
    }
    require_memory(20 * pairs, {"the ", pairs, " pairs of events within a max_lag of ", max_lag});
    executor.for_each(columns.size(), [&](std::size_t k) {
      fill(events, events.members[order[k]], candidates, grid, columns[order[k]]);
    });
  }

  List<PairColumn> columns;
  std::vector<Index> order;      ///< Of the columns, the largest first.
  std::vector<double> exposure;  ///< The observed time in each cell.
  double duration;

  /// The expected children in the window of all the events of a type, for a weight of 1. It depends on the impulse only
  /// through the events within max_lag of the window's ends.
  [[nodiscard]] double mass(std::size_t source, const Impulse& impulse) const {
    double total = whole_[source];
    const double root = std::sqrt(impulse.precision);
    for (const auto& [z, sign] : cut_[source]) total += sign * normal_cdf(root * (z - impulse.mean));
    return std::max(0.0, total);
  }

 private:
  /// Adds G(to) - G(from).
  void add_source(Index type, double from, double to) {
    for (const auto& [lag, sign] : {std::pair(from, -1.0), std::pair(to, 1.0)}) {
      if (lag >= max_lag_) whole_[type] += sign;
      if (lag > 0 && lag < max_lag_) cut_[type].emplace_back(std::log(lag / (max_lag_ - lag)), sign);
    }
  }

  /// Deals a block's pairs from eight stretches of it in turn. Neighbours then seldom add to the same event's rate,
  /// which would make each wait for the one before.
  static std::size_t dealt(std::size_t rank, std::size_t count) {
    const std::size_t stretch = count / 8;
    return rank < 8 * stretch ? rank % stretch * 8 + rank / stretch : rank;
  }

  void fill(const TypedCatalogue& events, std::span<const Index> targets,
            std::span<const std::pair<Index, Index>> candidates, const TimeGrid& grid, PairColumn& column) const {
    column.first.resize(events.types() + 1);
    for (const Index i : targets) {
      column.cell.push_back(static_cast<Index>(grid.cell_of(events.t[i])));
      for (Index j = candidates[i].first; j < candidates[i].second; ++j) ++column.first[events.type[j] + 1];
    }
    std::partial_sum(column.first.begin(), column.first.end(), column.first.begin());
    column.z = Buffer(column.first.back() + PairColumn::read_ahead + lanes, 0.0);
    column.log_slope = Buffer(column.z.size(), 0.0);
    column.child.resize(column.first.back());
    std::vector<std::size_t> filled(events.types());
    for (Index n = 0; n < targets.size(); ++n) {
      for (Index j = candidates[targets[n]].first; j < candidates[targets[n]].second; ++j) {
        const double lag = events.t[targets[n]] - events.t[j];
        const double early = std::log(lag);
        const double late = std::log((max_lag_ - lag) / max_lag_);
        const Index source = events.type[j];
        const std::size_t pair =
            column.first[source] + dealt(filled[source]++, column.first[source + 1] - column.first[source]);
        column.z[pair] = early - late - log_max_lag_;
        column.log_slope[pair] = -early - late;
        column.child[pair] = n;
      }
    }
  }

  double max_lag_;
  double log_max_lag_ = std::log(max_lag_);
  std::vector<double> whole_;
  std::vector<std::vector<std::pair<double, double>>> cut_;  ///< z and sign of each term that the window cuts short.
};

}  // namespace hawkes::detail
