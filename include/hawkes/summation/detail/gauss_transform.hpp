// A fast Gauss transform in time: O(N) at any bandwidth. gauss_nodes.hpp has the identity behind it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/summation/detail/gauss_nodes.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"
#include "hawkes/summation/detail/sum_call.hpp"

namespace hawkes::detail {

/// Sums the half-normal density of the lag over all other points, which have distinct times. It serves the points with
/// many neighbours, and leaves the rest to the neighbour sum.
class GaussTransform {
 public:
  /// `weights` is padded like the times, or empty if all are 1.
  GaussTransform(const Points& points, std::span<const double> weights, double scale, const Executor& executor)
      : points_(points), weights_(weights), nodes_(scale, 0.375, window), executor_(executor) {
    for (std::size_t k = 0; k < window; ++k) node_weights_[k] = std::exp(-nodes_.node(k) * nodes_.node(k));
  }

  /// Marks in `done` the points whose sums it gave to the relative tolerance.
  void sum(double tolerance, std::span<std::uint8_t> done, JetArrays& out) {
    for (const Segment& segment : points_.segments) add_boxes(segment);
    if (boxes_.empty()) return;

    Buffer spread(boxes_.size() * window);
    const std::size_t grain = std::max<std::size_t>(1, boxes_.size() * largest_box / points_.size);
    executor_.for_ranges(boxes_.size(), grain, [&](std::size_t begin, std::size_t end) {
      for (std::size_t b = begin; b < end; ++b) spread_box(boxes_[b], &spread[b * window]);
    });
    Buffer values(boxes_.back().first_node + window, 0.0);
    for (std::size_t b = 0; b < boxes_.size(); ++b) {
      for (std::size_t k = 0; k < window; ++k) values[boxes_[b].first_node + k] += spread[b * window + k];
    }

    double total_weight = weights_.empty() ? static_cast<double>(points_.size) : 0;
    for (const double weight : weights_) total_weight += weight;
    const double cut_off = total_weight * std::exp(-nodes_.radius() * nodes_.radius());
    executor_.for_ranges(boxes_.size(), grain, [&](std::size_t begin, std::size_t end) {
      for (std::size_t b = begin; b < end; ++b) {
        read_box(boxes_[b], &values[boxes_[b].first_node], tolerance, cut_off, done.data(), out);
      }
    });
  }

 private:
  static constexpr std::size_t window = 34;
  static constexpr std::size_t largest_box = 4096;
  /// With fewer points than this within a window's length on both sides, the neighbour sum is faster.
  static constexpr std::size_t crowd = 128;
  /// The aliasing and the rounding of a sum, relative to it before the point's own term is taken out.
  static constexpr double relative_error = 3e-14;

  /// Consecutive points between the same two nodes.
  struct Box {
    std::size_t begin;
    std::size_t end;
    double middle;
    std::size_t first_node;  ///< Where its window starts. Empty stretches of time take no room.
  };

  /// Lists the boxes that are crowded, or near enough to a crowd to add to it.
  void add_boxes(const Segment& segment) {
    const std::vector<double>& t = points_.t;
    if (segment.size() < crowd || !nodes_.covers(std::max(-t[segment.begin], t[segment.end - 1]))) return;
    const double reach = (window + 1) * nodes_.spacing;
    double last_interval = -infinity;
    std::size_t listed = segment.begin;
    for (std::size_t i = segment.begin; i + crowd <= segment.end; i += crowd / 2) {
      if (t[i + crowd - 1] - t[i] > 2 * reach) continue;
      served_.push_back({i, i + crowd});
      const double until = t[i + crowd - 1] + reach;
      if (listed < segment.end && t[listed] < t[i] - reach) listed = points_.first_from(listed, i, t[i] - reach);
      while (listed < segment.end && t[listed] <= until) {
        const double interval = nodes_.interval_of(t[listed]);
        const std::size_t end = points_.first_after(listed + 1, std::min(segment.end, listed + largest_box),
                                                    (interval + 1) * nodes_.spacing);
        const auto shift = static_cast<std::size_t>(std::min<double>(window, interval - last_interval));
        boxes_.push_back(
            {listed, end, (interval + 0.5) * nodes_.spacing, boxes_.empty() ? 0 : boxes_.back().first_node + shift});
        last_interval = interval;
        listed = end;
      }
    }
  }

  /// Offsets from the middle of the box in units of the scale, and weights. Lanes past its end have 0 for both.
  template <class P>
  HAWKES_INLINE void load_points(const Box& box, std::size_t i, P& offset, P& weight) const {
    constexpr std::array<double, lanes> lane_numbers{0, 1, 2, 3, 4, 5, 6, 7};
    const P lane = P::load(lane_numbers.data());
    const auto left = static_cast<double>(box.end - i);
    offset = if_less(lane, left, (P::load(&points_.t[i]) - box.middle) * (1 / nodes_.scale), 0.0);
    weight = if_less(lane, left, weights_.empty() ? P(1.0) : P::load(&weights_[i]), 0.0);
  }

  // exp(-(d - z)²) = exp(2dz - d²) exp(-z²), and the first factor is geometric along the nodes.
  void spread_box(const Box& box, double* out) const {
    vectorised(executor_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      std::array<P, window> totals;
      for (P& total : totals) total = 0.0;
      for (std::size_t i = box.begin; i < box.end; i += P::size) {
        P offset;
        P term;
        load_points(box, i, offset, term);
        term *= exp_bounded(offset * (2 * nodes_.node(0) - offset));
        const P ratio = exp_bounded(2 * nodes_.step() * offset);
        for (P& total : totals) {
          total += term;
          term *= ratio;
        }
      }
      for (std::size_t k = 0; k < window; ++k) out[k] = totals[k].sum() * node_weights_[k];
    });
  }

  void read_box(const Box& box, const double* values, double tolerance, double cut_off, std::uint8_t* done,
                JetArrays& out) const {
    // Only the crowds themselves have all their sources on the nodes.
    auto served =
        std::partition_point(served_.begin(), served_.end(), [&](const Run& run) { return run.end <= box.begin; });
    if (served == served_.end() || served->begin >= box.end) return;
    std::array<double, window> weighted{};
    std::array<double, window> node{};
    for (std::size_t k = 0; k < window; ++k) {
      weighted[k] = values[k] * node_weights_[k] * nodes_.step() * std::sqrt(2 / std::numbers::pi);
      node[k] = nodes_.node(k);
    }
    const double peak = std::sqrt(2 / std::numbers::pi) / nodes_.scale;
    const std::size_t components = out.layout().components();
    vectorised(executor_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t i = box.begin; i < box.end; i += P::size) {
        P offset;
        P own;
        load_points(box, i, offset, own);
        P factor = exp_bounded(offset * (2 * node[0] - offset));
        const P ratio = exp_bounded(2 * nodes_.step() * offset);
        P value(0.0);
        P first(0.0);
        P second(0.0);
        for (std::size_t k = 0; k < window; ++k, factor *= ratio) {
          const P term = factor * weighted[k];
          value += term;
          if (components == 1) continue;
          const P squared = (offset - node[k]) * (offset - node[k]);
          first += term * first_derivative_weight(squared);
          if (components > 2) second += term * second_derivative_weight(squared);
        }
        std::array<std::array<double, P::size>, 4> rows;
        (peak * (value - own)).store(rows[0].data());
        (peak * (first + own)).store(rows[1].data());
        (peak * (second - own)).store(rows[2].data());
        (tolerance * (value - own) - relative_error * value - cut_off).store(rows[3].data());
        for (std::size_t lane = 0; lane < std::min(P::size, box.end - i); ++lane) {
          while (served != served_.end() && served->end <= i + lane) ++served;
          done[i + lane] = served != served_.end() && served->begin <= i + lane && rows[3][lane] >= 0 ? 1 : 0;
          for (std::size_t c = 0; c < components; ++c) out[c][i + lane] = rows[c][lane];
        }
      }
    });
  }

  struct Run {
    std::size_t begin;
    std::size_t end;
  };

  const Points& points_;
  std::span<const double> weights_;
  GaussNodes nodes_;
  Executor executor_;
  std::array<double, window> node_weights_{};
  List<Box> boxes_;
  List<Run> served_;  ///< Runs of crowded points, in order; they overlap.
};

inline const char* try_transform(SumCall& call) {
  call.done.resize(call.points.size);
  GaussTransform(call.points, call.weights, call.values[0], call.executor)
      .sum(call.accuracy.tolerance, call.done, call.out);
  return "gauss-transform";
}

}  // namespace hawkes::detail
