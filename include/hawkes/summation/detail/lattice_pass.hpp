// One pass over the events of a tile, for one exponential: each event reads the lattice, then adds to it.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/numeric/dispatch.hpp"
#include "hawkes/summation/detail/gauss_nodes.hpp"
#include "hawkes/summation/detail/mixture.hpp"
#include "hawkes/summation/detail/tiles.hpp"

namespace hawkes::detail {

/// Several tasks can share a crowded tile: each keeps every `parts`-th row of its lattice, starting at `part`.
struct TileShare {
  const Tile* tile = nullptr;
  std::size_t part = 0;
  std::size_t parts = 1;  ///< A power of two.
};

/// Nodes do not decay one by one. A source at time t is weighted by exp(rate · (t - epoch)) instead, and the whole
/// lattice is rescaled when that factor grows large. For derivatives, further lattices hold the same sums times
/// (t - epoch) and its square.
class LatticePass {
 public:
  /// Rescaling happens after this many time scales.
  static constexpr double epoch_length = 200;

  LatticePass(const TileShare& share, const GaussNodes& nodes, std::size_t powers, int order,
              InstructionSet instructions)
      : share_(share),
        nodes_(nodes),
        powers_(powers),
        order_(static_cast<std::size_t>(order)),
        instructions_(instructions),
        window_(static_cast<std::ptrdiff_t>(nodes.window)),
        per_window_((1 << 16) / window_ + 1),
        shift_(std::countr_zero(share.parts)),
        first_column_(nodes.interval_of(share.tile->box.x0) - static_cast<double>(window_)),
        first_row_(nodes.interval_of(share.tile->box.y0) - static_cast<double>(window_)),
        columns_(static_cast<std::ptrdiff_t>(nodes.interval_of(share.tile->box.x1) - first_column_) + window_ + 1),
        rows_(static_cast<std::ptrdiff_t>(nodes.interval_of(share.tile->box.y1) - first_row_) + window_ + 1),
        // An odd number of cache lines, so that rows do not compete for the same cache sets.
        stride_((padded(static_cast<std::size_t>(columns_)) + padded(nodes.window) + lanes) | lanes),
        plane_(stride_ * ((static_cast<std::size_t>(rows_ - window_) >> shift_) + 1)),
        values_(plane_ * powers),
        crowd_columns_(static_cast<std::size_t>(columns_ / window_) + 2),
        crowds_(crowd_columns_ * (static_cast<std::size_t>(rows_ / window_) + 2)),
        x_weights_(ring * x_stride, 0.0),
        y_weights_(3 * most_nodes * ring) {
    for (std::size_t k = 0; k < nodes.window; ++k) {
      node_[lanes + k] = nodes.node(k);
      node_weights_[k] = std::exp(-nodes.node(k) * nodes.node(k));
    }
  }

  /// Adds to `sums`, which has `width` entries for each target: the components, then `crowd_weight` times the decayed
  /// weight of the sources whose windows may overlap the target's. `weights` are by position, or empty for 1.
  void run(double rate, std::span<const Tap> taps, std::span<const double> weights, double crowd_weight, double* sums,
           std::size_t width) {
    std::fill_n(values_.data(), values_.size(), 0.0);
    std::fill_n(crowds_.data(), crowds_.size(), 0.0);
    loaded_.fill(~std::size_t{0});
    const std::vector<Tile::Member>& members = share_.tile->members;
    rate_ = rate;
    epoch_ = members.front().t;
    over_window([&]<std::size_t W, std::size_t Count>() HAWKES_LOOP {
      const Tile::Member* const all = members.data();
      const std::size_t count = members.size();
      const double coefficient = taps.empty() ? 0 : taps[0].coefficient;
      const bool plain = order_ == 0 && taps.size() == 1 && taps[0].power == 0;
      const double own_crowd = share_.part == 0 ? crowd_weight : 0;
      for (std::size_t begin = 0, end = 0; begin < count; begin = end) {
        const double time = all[begin].t;
        if (rate * (time - epoch_) > epoch_length) rescale(time);
        const double age = time - epoch_;
        // Tied events all read before any of them adds.
        for (; end < count && all[end].t == time; ++end) {
          if (!all[end].inside) continue;
          const std::size_t slot = slot_of(end);
          if (plain) {
            sums[0] += coefficient * (decays_[slot] * weighted_columns<W, Count>(slot, 0, 0).sum());
          } else {
            read(slot, age, taps, sums);
          }
          sums[width - 1] += own_crowd * decays_[slot] * crowd_around(slot);
          sums += width;
        }
        for (std::size_t i = begin; i < end; ++i) {
          const double weight = weights.empty() ? 1 : weights[all[i].position];
          if (all[i].source && weight > 0) spread<W, Count>(slot_of(i), age, weight);
        }
      }
    });
  }

 private:
  static constexpr std::size_t most_nodes = 32;
  static constexpr std::size_t ring = 4 * lanes;  ///< Events whose weights are kept.
  static constexpr std::size_t x_stride = most_nodes + 2 * lanes;

  /// The rows of an event's window that this task keeps and that some target reads.
  struct Rows {
    std::size_t first_node;
    std::size_t count;
    std::size_t offset;  ///< Of the window's corner in a lattice.
  };

  HAWKES_INLINE std::size_t slot_of(std::size_t member) {
    const std::size_t batch = member / lanes;
    if (std::exchange(loaded_[batch % loaded_.size()], batch) != batch) load_batch(batch * lanes);
    return member % ring;
  }

  /// Finds the windows of `lanes` events. exp(-(d - z)²) = exp(2dz - d²) exp(-z²), whose first factor is geometric in
  /// z.
  __attribute__((noinline)) void load_batch(std::size_t first) {
    const std::vector<Tile::Member>& members = share_.tile->members;
    const std::size_t base = first % ring;
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      const double inverse = 1 / nodes_.scale;
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Tile::Member& member = members[std::min(first + lane, members.size() - 1)];
        const double column = nodes_.interval_of(member.x);
        const double row = nodes_.interval_of(member.y);
        x_offset_[base + lane] = (member.x - (column + 0.5) * nodes_.spacing) * inverse;
        y_offset_[base + lane] = (member.y - (row + 0.5) * nodes_.spacing) * inverse;
        growths_[base + lane] = member.t;
        locate(base + lane, static_cast<std::ptrdiff_t>(column - first_column_),
               static_cast<std::ptrdiff_t>(row - first_row_));
      }
      using P = WidePack<W>;
      const std::size_t window = nodes_.window;
      double* const y_weights = y_weights_.data();
      alignas(64) std::array<double, most_nodes * lanes> by_node;
      for (std::size_t lane = 0; lane < lanes; lane += P::size) {
        const P dx = P::load(&x_offset_[base + lane]);
        const P dy = P::load(&y_offset_[base + lane]);
        // Later events may lie beyond the epoch, and are loaded again when it moves.
        const P aged = rate_ * (P::load(&growths_[base + lane]) - epoch_);
        const P growth = exp(if_less(aged, 2 * epoch_length, aged, 0.0));
        growth.store(&growths_[base + lane]);
        (1.0 / growth).store(&decays_[base + lane]);
        P x_factor = exp_bounded(dx * (2 * node_[lanes] - dx));
        P y_factor = exp_bounded(dy * (2 * node_[lanes] - dy));
        const P x_ratio = exp_bounded(2 * nodes_.step() * dx);
        const P y_ratio = exp_bounded(2 * nodes_.step() * dy);
        for (std::size_t k = 0; k < window; ++k, x_factor *= x_ratio, y_factor *= y_ratio) {
          const P weight = y_factor * node_weights_[k];
          (x_factor * node_weights_[k]).store(&by_node[k * lanes + lane]);
          weight.store(y_weights + k * ring + base + lane);
          if (order_ == 0) continue;
          const P squared = (dy - node_[lanes + k]) * (dy - node_[lanes + k]);
          (weight * first_derivative_weight(squared)).store(y_weights + (most_nodes + k) * ring + base + lane);
          (weight * second_derivative_weight(squared)).store(y_weights + (2 * most_nodes + k) * ring + base + lane);
        }
      }
      for (std::size_t k = window; k % W != 0; ++k) Pack<W, lanes / W>(0.0).store(&by_node[k * lanes]);
      double* const x_weights = &x_weights_[base * x_stride + lanes];
      for (std::size_t k = 0; k < window; k += W) {
        for (std::size_t lane = 0; lane < lanes; lane += W)
          transpose<W>(&by_node[k * lanes + lane], lanes,
                       [&](std::size_t l) HAWKES_LOOP { return x_weights + (lane + l) * x_stride + k; });
      }
    });
  }

  /// Targets have a column and row of at least one window, so the first window of rows is never read or stored.
  HAWKES_INLINE void locate(std::size_t slot, std::ptrdiff_t column, std::ptrdiff_t row) {
    rows_of_[slot] = {};
    crowd_of_[slot] = 0;  // a corner that no target looks at
    if (column < 0 || column >= columns_ || row < 0 || row >= rows_) return;
    const auto cell = [&](std::ptrdiff_t node) { return static_cast<std::size_t>(node * per_window_ >> 16); };
    crowd_of_[slot] = (cell(row) + 1) * crowd_columns_ + cell(column) + 1;
    const auto low = static_cast<std::size_t>(std::max(row, window_) - window_);
    const auto high = static_cast<std::size_t>(std::min(row + window_, rows_) - window_);
    const std::size_t first = low + ((share_.part - low) & (share_.parts - 1));
    if (first >= high) return;
    rows_of_[slot] = {static_cast<std::size_t>(static_cast<std::ptrdiff_t>(first) + window_ - row),
                      ((high - first - 1) >> shift_) + 1,
                      (first >> shift_) * stride_ + static_cast<std::size_t>(column)};
  }

  [[nodiscard]] HAWKES_INLINE double crowd_around(std::size_t slot) const {
    const auto three = [](const double* middle) { return middle[-1] + middle[0] + middle[1]; };
    const double* const own = &crowds_[crowd_of_[slot]];
    return three(own - crowd_columns_) + three(own) + three(own + crowd_columns_);
  }

  /// Calls `loop` with the width of a register and the number of them that cover a window from an aligned start. The
  /// weights have zeros on both sides for the nodes that this takes in.
  template <class Loop>
  void over_window(const Loop& loop) const {
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      if (nodes_.window <= 12) return loop.template operator()<W, (12 + W - 1) / W + 1>();
      if (nodes_.window <= 16) return loop.template operator()<W, 16 / W + 1>();
      if (nodes_.window <= 24) return loop.template operator()<W, 24 / W + 1>();
      loop.template operator()<W, 32 / W + 1>();
    });
  }

  template <std::size_t W, std::size_t Count>
  HAWKES_INLINE void spread(std::size_t slot, double age, double weight) {
    using P = Pack<W, Count>;
    const Rows rows = rows_of_[slot];
    const double growth = growths_[slot] * weight;
    crowds_[crowd_of_[slot]] += growth;
    const std::size_t lead = rows.offset % W;
    const std::size_t stride = stride_;
    const std::size_t y_step = ring << shift_;
    P x = P::load(&x_weights_[slot * x_stride + lanes - lead]) * growth;
    for (std::size_t power = 0; power < powers_; ++power) {
      if (power > 0) x *= age;
      double* row = &values_[power * plane_ + rows.offset - lead];
      const double* y = &y_weights_[rows.first_node * ring + slot];
      for (std::size_t r = 0; r < rows.count; ++r, row += stride, y += y_step) x.add_times_to(*y, row);
    }
  }

  /// One lattice under an event's weights, summed down each column. `in_y` picks a derivative of the weights in y.
  template <std::size_t W, std::size_t Count>
  [[nodiscard]] HAWKES_INLINE Pack<W, Count> weighted_columns(std::size_t slot, std::size_t power,
                                                              std::size_t in_y) const {
    using P = Pack<W, Count>;
    const Rows rows = rows_of_[slot];
    const std::size_t lead = rows.offset % W;
    const std::size_t stride = stride_;
    const std::size_t y_step = ring << shift_;
    P columns(0.0);
    const double* row = &values_[power * plane_ + rows.offset - lead];
    const double* y = &y_weights_[(in_y * most_nodes + rows.first_node) * ring + slot];
    for (std::size_t r = 0; r < rows.count; ++r, row += stride, y += y_step) columns += P::load(row) * *y;
    return columns * P::load(&x_weights_[slot * x_stride + lanes - lead]);
  }

  __attribute__((noinline)) void read(std::size_t slot, double age, std::span<const Tap> taps, double* sums) const {
    const double decay = decays_[slot];
    std::array<std::array<double, 3>, 3> moments{};  // by power of time, then by derivative in the spatial scale
    over_window([&]<std::size_t W, std::size_t Count>() HAWKES_LOOP {
      using P = Pack<W, Count>;
      const std::size_t lead = rows_of_[slot].offset % W;
      for (std::size_t power = 0; power < powers_; ++power) {
        for (std::size_t in_y = 0; in_y + power <= order_; ++in_y) {
          const P columns = weighted_columns<W, Count>(slot, power, in_y);
          moments[power][in_y] += columns.sum();
          if (in_y + power == order_) continue;
          const P offset = P::load(&node_[lanes - lead]) - x_offset_[slot];
          const P squared = offset * offset;
          moments[power][in_y + 1] +=
              static_cast<double>(in_y + 1) * (columns * first_derivative_weight(squared)).sum();
          if (in_y + power + 2 == order_) moments[0][2] += (columns * second_derivative_weight(squared)).sum();
        }
      }
    });
    // Powers of the sources' ages become powers of the lag.
    for (std::size_t q = 0; q < 2 && powers_ > 1; ++q) {
      const double lag = age * moments[0][q] - moments[1][q];
      moments[2][q] += age * (lag - moments[1][q]);
      moments[1][q] = lag;
    }
    for (const Tap& tap : taps) sums[tap.component] += tap.coefficient * (decay * moments[tap.power][tap.extra]);
  }

  /// Moves the epoch forward. What falls below 1e-150 of one source is dropped, so that no node becomes subnormal.
  __attribute__((noinline)) void rescale(double epoch) {
    const double elapsed = epoch - std::exchange(epoch_, epoch);
    loaded_.fill(~std::size_t{0});
    const double decay = rate_ * elapsed < 600 ? std::exp(-rate_ * elapsed) : 0;
    const double least = decay > 0 ? 1e-150 / decay : infinity;
    for (std::size_t i = 0; i < plane_; ++i) {
      // These are sums over the time since the epoch, which shrinks as the epoch moves on.
      DecayedSums<double> sums{values_[i], powers_ > 1 ? values_[plane_ + i] : 0,
                               powers_ > 2 ? values_[2 * plane_ + i] : 0};
      sums.age(values_[i] > least ? decay : 0, -elapsed, powers_);
      values_[i] = sums.plain;
      if (powers_ > 1) values_[plane_ + i] = sums.once;
      if (powers_ > 2) values_[2 * plane_ + i] = sums.twice;
    }
    for (std::size_t i = 0; i < crowds_.size(); ++i) crowds_[i] *= crowds_[i] > least ? decay : 0;
  }

  TileShare share_;
  GaussNodes nodes_;
  std::size_t powers_;
  std::size_t order_;
  InstructionSet instructions_;
  std::ptrdiff_t window_;
  std::ptrdiff_t per_window_;  ///< In 65,536ths, which divide a node's number exactly.
  int shift_;
  double first_column_;
  double first_row_;
  std::ptrdiff_t columns_;  ///< The range of the windows' corners.
  std::ptrdiff_t rows_;
  std::size_t stride_;
  std::size_t plane_;
  Buffer values_;
  std::size_t crowd_columns_;
  Buffer crowds_;     ///< The weight of the sources in squares of one window.
  Buffer x_weights_;  ///< By slot, then node.
  Buffer y_weights_;  ///< By derivative, node, then slot.
  std::array<double, x_stride> node_{};
  std::array<double, most_nodes> node_weights_{};
  std::array<std::size_t, ring / lanes> loaded_{};
  std::array<double, ring> x_offset_{};
  std::array<double, ring> y_offset_{};
  std::array<double, ring> growths_{};  ///< exp(rate · (t - epoch)).
  std::array<double, ring> decays_{};
  double rate_ = 0;
  double epoch_ = 0;
  std::array<Rows, ring> rows_of_{};
  std::array<std::size_t, ring> crowd_of_{};
};

}  // namespace hawkes::detail
