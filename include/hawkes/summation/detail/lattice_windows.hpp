// The windows of a tile's events on its lattice: where each lies, and its weights in space and time.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/numeric/dispatch.hpp"
#include "hawkes/summation/detail/gauss_nodes.hpp"
#include "hawkes/summation/detail/lattice_crowd.hpp"
#include "hawkes/summation/detail/tiles.hpp"

namespace hawkes::detail {

/// Several tasks can share a crowded tile: each keeps every `parts`-th row of its lattice, starting at `part`.
struct TileShare {
  const Tile* tile = nullptr;
  std::size_t part = 0;
  std::size_t parts = 1;  ///< A power of two.
};

/// They are made for a few events at a time, and kept in a ring of slots.
class LatticeWindows {
 public:
  /// The epoch must move after this many time scales.
  static constexpr double epoch_length = 200;

  /// The rows of an event's window that this task keeps and that some target reads. They start `lead` nodes early, at
  /// a whole register, and the weights have zeros on both sides for the nodes that this takes in.
  struct Rows {
    std::size_t count;
    std::size_t lead;
    std::size_t offset;  ///< In a lattice.
    std::size_t stride;
    const double* x;
    const double* y;
    std::size_t y_step;
  };

  LatticeWindows(const TileShare& share, const GaussNodes& nodes, bool derivatives, InstructionSet instructions)
      : share_(share),
        nodes_(nodes),
        derivatives_(derivatives),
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
        crowd_(nodes, static_cast<std::size_t>(columns_), static_cast<std::size_t>(rows_)),
        x_weights_(ring * x_stride, 0.0),
        y_weights_(3 * most_nodes * ring) {
    for (std::size_t k = 0; k < nodes.window; ++k) {
      node_[lanes + k] = nodes.node(k);
      node_weights_[k] = std::exp(-nodes.node(k) * nodes.node(k));
    }
  }

  /// The number of nodes that a lattice must have room for.
  [[nodiscard]] std::size_t plane() const {
    return stride_ * ((static_cast<std::size_t>(rows_ - window_) >> shift_) + 1);
  }

  /// Empties the slots.
  void restart(double rate, double epoch) {
    rate_ = rate;
    epoch_ = epoch;
    loaded_.fill(~std::size_t{0});
  }

  /// Valid until the next call.
  HAWKES_INLINE std::size_t slot_of(std::size_t member) {
    const std::size_t batch = member / lanes;
    if (std::exchange(loaded_[batch % loaded_.size()], batch) != batch) load_batch(batch * lanes);
    return member % ring;
  }

  /// For registers of W doubles. `in_y` picks a derivative of the weights in y.
  template <std::size_t W>
  [[nodiscard]] HAWKES_INLINE Rows rows_of(std::size_t slot, std::size_t in_y = 0) const {
    const std::size_t lead = whole(corners_[slot]) % W;
    return {whole(row_counts_[slot]),
            lead,
            whole(corners_[slot]) - lead,
            stride_,
            &x_weights_[slot * x_stride + lanes - lead],
            &y_weights_[(in_y * most_nodes + whole(first_nodes_[slot])) * ring + slot],
            ring << shift_};
  }

  /// From the event to each column of its rows, in units of the scale.
  template <std::size_t W, std::size_t Count>
  [[nodiscard]] HAWKES_INLINE Pack<W, Count> x_offsets(std::size_t slot) const {
    return Pack<W, Count>::load(&node_[lanes - rows_of<W>(slot).lead]) - x_offset_[slot];
  }

  /// exp(rate · (t - epoch)), and its inverse.
  [[nodiscard]] HAWKES_INLINE double growth(std::size_t slot) const { return growths_[slot]; }
  [[nodiscard]] HAWKES_INLINE double decay(std::size_t slot) const { return decays_[slot]; }

  [[nodiscard]] HAWKES_INLINE LatticeCrowd& crowd() { return crowd_; }
  [[nodiscard]] HAWKES_INLINE std::size_t cell_of(std::size_t slot) const { return whole(cells_[slot]); }

 private:
  static constexpr std::size_t most_nodes = 32;
  static constexpr std::size_t ring = 4 * lanes;  ///< Events whose weights are kept.
  static constexpr std::size_t x_stride = most_nodes + 2 * lanes;

  /// For `lanes` events. exp(-(d - z)²) = exp(2dz - d²) exp(-z²), whose first factor is geometric in z.
  __attribute__((noinline)) void load_batch(std::size_t first) {
    const List<Tile::Member>& members = share_.tile->members;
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
          if (!derivatives_) continue;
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

  TileShare share_;
  GaussNodes nodes_;
  bool derivatives_;
  InstructionSet instructions_;
  double window_;
  double per_scale_;
  int shift_;
  double first_column_;
  double first_row_;
  double columns_;  ///< The range of the windows' corners.
  double rows_;
  std::size_t stride_;
  LatticeCrowd crowd_;
  Buffer x_weights_;  ///< By slot, then node.
  Buffer y_weights_;  ///< By derivative, node, then slot.
  double rate_ = 0;
  double epoch_ = 0;
  std::array<double, x_stride> node_{};
  std::array<double, most_nodes> node_weights_{};
  std::array<std::size_t, ring / lanes> loaded_{};
  std::array<double, ring> x_offset_{};
  std::array<double, ring> y_offset_{};
  std::array<double, ring> growths_{};
  std::array<double, ring> decays_{};
  std::array<double, ring> first_nodes_{};  ///< These four are read by `whole`.
  std::array<double, ring> row_counts_{};
  std::array<double, ring> corners_{};
  std::array<double, ring> cells_{};
};

}  // namespace hawkes::detail
