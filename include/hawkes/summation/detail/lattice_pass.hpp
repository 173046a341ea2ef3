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
#include "hawkes/summation/detail/lattice_crowd.hpp"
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
        window_(static_cast<double>(nodes.window)),
        per_scale_(1 / nodes.scale),
        shift_(std::countr_zero(share.parts)),
        first_column_(nodes.interval_of(share.tile->box.x0) - window_),
        first_row_(nodes.interval_of(share.tile->box.y0) - window_),
        columns_(nodes.interval_of(share.tile->box.x1) - first_column_ + window_ + 1),
        rows_(nodes.interval_of(share.tile->box.y1) - first_row_ + window_ + 1),
        // An odd number of cache lines, so that rows do not compete for the same cache sets.
        stride_((padded(static_cast<std::size_t>(columns_)) + padded(nodes.window) + lanes) | lanes),
        plane_(stride_ * ((static_cast<std::size_t>(rows_ - window_) >> shift_) + 1)),
        values_(plane_ * powers),
        crowd_(nodes, static_cast<std::size_t>(columns_), static_cast<std::size_t>(rows_)),
        x_weights_(ring * x_stride, 0.0),
        y_weights_(3 * most_nodes * ring) {
    for (std::size_t k = 0; k < nodes.window; ++k) {
      node_[lanes + k] = nodes.node(k);
      node_weights_[k] = std::exp(-nodes.node(k) * nodes.node(k));
    }
  }

  /// What the windows cut off from a sum S is at most `per_weight` times the decayed weight of the crowd about its
  /// target. A loose bound serves while it stays within `spare` + `share` · S.
  struct Loss {
    double per_weight;
    double spare;
    double share;
  };

  /// Adds to `sums`, which has `width` entries for each target: the components, then the bound on the loss. `weights`
  /// are by position, or empty for 1.
  void run(double rate, std::span<const Tap> taps, std::span<const double> weights, Loss loss, double* sums,
           std::size_t width) {
    std::fill_n(values_.data(), values_.size(), 0.0);
    crowd_.clear();
    loaded_.fill(~std::size_t{0});
    const std::vector<Tile::Member>& members = share_.tile->members;
    rate_ = rate;
    epoch_ = members.front().t;
    if (share_.part != 0) loss = {0, 0, 0};
    over_window([&]<std::size_t W, std::size_t Count>() HAWKES_LOOP {
      const Tile::Member* const all = members.data();
      const std::size_t count = members.size();
      const double coefficient = taps.empty() ? 0 : taps[0].coefficient;
      const bool plain = order_ == 0 && taps.size() == 1 && taps[0].power == 0;
      const auto add_loss = [&](std::size_t slot, double* own) HAWKES_LOOP {
        const double unit = loss.per_weight * decays_[slot];
        const double loose = own[width - 1] + unit * crowd_.total();
        own[width - 1] = loose <= loss.spare + loss.share * own[0] ? loose : own[width - 1] + unit * crowd_around(slot);
      };
      const auto read_into = [&](std::size_t slot, double age, double* own) HAWKES_LOOP {
        if (plain) {
          own[0] += coefficient * (decays_[slot] * weighted_columns<W, Count>(slot, 0, 0).sum());
        } else {
          read(slot, age, taps, own);
        }
        add_loss(slot, own);
      };
      for (std::size_t i = 0; i < count; ++i) {
        const Tile::Member& member = all[i];
        if (rate * (member.t - epoch_) > epoch_length) rescale(member.t);
        const double age = member.t - epoch_;
        // Tied events that could see each other all read before any of them adds.
        double* ahead = sums;
        for (std::size_t k = i; member.leads && k < count && all[k].t == member.t; ++k) {
          if (all[k].early) read_into(slot_of(k), age, ahead);
          ahead += all[k].inside ? width : 0;
        }
        const std::size_t slot = slot_of(i);
        const double weight = !member.source ? 0 : weights.empty() ? 1 : weights[member.position];
        const bool reads = member.inside && !member.early;
        const bool narrow = rows_of(slot).offset % W + nodes_.window <= W * (Count - 1);
        if (reads && plain && weight > 0) {
          const double sum =
              narrow ? read_and_spread<W, Count - 1>(slot, weight) : read_and_spread<W, Count>(slot, weight);
          sums[0] += coefficient * (decays_[slot] * sum);
          add_loss(slot, sums);
        } else {
          if (reads) read_into(slot, age, sums);
          if (weight > 0) narrow ? spread<W, Count - 1>(slot, age, weight) : spread<W, Count>(slot, age, weight);
        }
        crowd_.add(whole(cells_[slot]), growths_[slot] * weight);
        sums += member.inside ? width : 0;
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
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Tile::Member& member = members[std::min(first + lane, members.size() - 1)];
        x_offset_[base + lane] = member.x;
        y_offset_[base + lane] = member.y;
        growths_[base + lane] = member.t;
      }
      for (std::size_t lane = 0; lane < lanes; lane += W) locate<W>(base + lane);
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

  /// Turns the places in W slots into offsets and windows. Targets have a column and row of at least one window, so the
  /// first window of rows is never read or stored.
  template <std::size_t W>
  HAWKES_INLINE void locate(std::size_t slot) {
    using P = Pack<W>;
    const auto interval = [&](double* place, double first, P& node) HAWKES_LOOP {
      const P at = P::load(place);
      const P number = floor_bounded(at / nodes_.spacing);
      ((at - (number + 0.5) * nodes_.spacing) * per_scale_).store(place);
      node = number - first;
    };
    P column;
    P row;
    interval(&x_offset_[slot], first_column_, column);
    interval(&y_offset_[slot], first_row_, row);
    // Above 0 if the window's corner is in range.
    const P room = least(least(column + 1.0, columns_ - column), least(row + 1.0, rows_ - row));
    const auto part = static_cast<double>(share_.part);
    const auto parts = static_cast<double>(share_.parts);
    const P first = floor_bounded((if_less(row, window_, window_, row) + (parts - 1 - part - window_)) * (1 / parts));
    const P end = floor_bounded((least(row, rows_ - window_) + (parts - 1 - part)) * (1 / parts));
    const P count = if_less(0.0, room, end - first, 0.0);
    const auto keep = [&](const P& when, const P& value, std::array<double, ring>& to)
                          HAWKES_LOOP { (if_less(0.0, when, value, 0.0) + 0x1p52).store(&to[slot]); };
    keep(count, count, row_counts_);
    keep(count, first * parts + (part + window_) - row, first_nodes_);
    keep(count, first * static_cast<double>(stride_) + column, corners_);
    keep(room, crowd_.cell_of(column, row), cells_);
  }

  /// A whole number that was stored with 2^52 added, which leaves it in the lowest bits.
  static HAWKES_INLINE std::size_t whole(double kept) {
    return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(kept));
  }

  [[nodiscard]] HAWKES_INLINE Rows rows_of(std::size_t slot) const {
    return {whole(first_nodes_[slot]), whole(row_counts_[slot]), whole(corners_[slot])};
  }

  [[nodiscard]] __attribute__((noinline)) double crowd_around(std::size_t slot) const {
    double weight = 0;
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP { weight = crowd_.around<W>(whole(cells_[slot])); });
    return weight;
  }

  /// Calls `loop` with the width of a register and the number of them that cover a window from an aligned start. The
  /// weights have zeros on both sides for the nodes that this takes in.
  template <class Loop>
  void over_window(const Loop& loop) const {
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      if (nodes_.window <= 13) return loop.template operator()<W, (12 + W - 1) / W + 1>();
      if (nodes_.window <= 17) return loop.template operator()<W, 16 / W + 1>();
      if (nodes_.window <= 25) return loop.template operator()<W, 24 / W + 1>();
      loop.template operator()<W, 32 / W + 1>();
    });
  }

  template <std::size_t W, std::size_t Count>
  HAWKES_INLINE void spread(std::size_t slot, double age, double weight) {
    using P = Pack<W, Count>;
    const Rows rows = rows_of(slot);
    const double growth = growths_[slot] * weight;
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

  /// Both for a value, in one visit to each node. The stores set the pace, so the reading is nearly free.
  template <std::size_t W, std::size_t Count>
  HAWKES_INLINE double read_and_spread(std::size_t slot, double weight) {
    using P = Pack<W, Count>;
    const Rows rows = rows_of(slot);
    const std::size_t lead = rows.offset % W;
    const std::size_t stride = stride_;
    const std::size_t y_step = ring << shift_;
    const double growth = growths_[slot] * weight;
    const P x = P::load(&x_weights_[slot * x_stride + lanes - lead]);
    Pack<W> total(0.0);
    double* row = &values_[rows.offset - lead];
    const double* y = &y_weights_[rows.first_node * ring + slot];
    for (std::size_t r = 0; r < rows.count; ++r, row += stride, y += y_step) {
      const Pack<W> in_y(*y);
      total += x.dot_then_add_times(in_y * growth, row) * in_y;
    }
    return total.sum();
  }

  /// One lattice under an event's weights, summed down each column. `in_y` picks a derivative of the weights in y.
  template <std::size_t W, std::size_t Count>
  [[nodiscard]] HAWKES_INLINE Pack<W, Count> weighted_columns(std::size_t slot, std::size_t power,
                                                              std::size_t in_y) const {
    using P = Pack<W, Count>;
    const Rows rows = rows_of(slot);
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
      const std::size_t lead = rows_of(slot).offset % W;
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
    crowd_.scale(decay, least);
  }

  TileShare share_;
  GaussNodes nodes_;
  std::size_t powers_;
  std::size_t order_;
  InstructionSet instructions_;
  double window_;
  double per_scale_;
  int shift_;
  double first_column_;
  double first_row_;
  double columns_;  ///< The range of the windows' corners.
  double rows_;
  std::size_t stride_;
  std::size_t plane_;
  Buffer values_;
  LatticeCrowd crowd_;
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
  std::array<double, ring> first_nodes_{};  ///< These four are read by `whole`.
  std::array<double, ring> row_counts_{};
  std::array<double, ring> corners_{};
  std::array<double, ring> cells_{};
};

}  // namespace hawkes::detail
