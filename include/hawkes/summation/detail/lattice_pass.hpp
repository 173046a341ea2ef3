// One pass over the events of a tile, for one exponential: each event reads the lattice, then adds to it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/pack.hpp"
#include "hawkes/numeric/dispatch.hpp"
#include "hawkes/summation/detail/gauss_nodes.hpp"
#include "hawkes/summation/detail/lattice_windows.hpp"
#include "hawkes/summation/detail/mixture.hpp"
#include "hawkes/summation/detail/tiles.hpp"

namespace hawkes::detail {

/// Nodes do not decay one by one. A source at time t is weighted by exp(rate · (t - epoch)) instead, and the whole
/// lattice is rescaled when that factor grows large. For derivatives, further lattices hold the same sums times
/// (t - epoch) and its square.
class LatticePass {
 public:
  LatticePass(const TileShare& share, const GaussNodes& nodes, std::size_t powers, int order,
              InstructionSet instructions)
      : share_(share),
        window_(nodes.window),
        powers_(powers),
        order_(static_cast<std::size_t>(order)),
        instructions_(instructions),
        windows_(share, nodes, order > 0, instructions),
        plane_(windows_.plane()),
        values_(plane_ * powers) {}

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
    windows_.crowd().clear();
    const List<Tile::Member>& members = share_.tile->members;
    rate_ = rate;
    epoch_ = members.front().t;
    windows_.restart(rate_, epoch_);
    if (share_.part != 0) loss = {0, 0, 0};
    over_window([&]<std::size_t W, std::size_t Count>() HAWKES_LOOP {
      const Tile::Member* const all = members.data();
      const std::size_t count = members.size();
      const double coefficient = taps.empty() ? 0 : taps[0].coefficient;
      const bool plain = order_ == 0 && taps.size() == 1 && taps[0].power == 0;
      const auto add_loss = [&](std::size_t slot, double* own) HAWKES_LOOP {
        const double unit = loss.per_weight * windows_.decay(slot);
        const double loose = own[width - 1] + unit * windows_.crowd().total();
        own[width - 1] = loose <= loss.spare + loss.share * own[0] ? loose : own[width - 1] + unit * crowd_around(slot);
      };
      const auto read_into = [&](std::size_t slot, double age, double* own) HAWKES_LOOP {
        if (plain) {
          own[0] += coefficient * (windows_.decay(slot) * weighted_columns<W, Count>(slot, 0, 0).sum());
        } else {
          read(slot, age, taps, own);
        }
        add_loss(slot, own);
      };
      for (std::size_t i = 0; i < count; ++i) {
        const Tile::Member& member = all[i];
        if (rate * (member.t - epoch_) > LatticeWindows::epoch_length) rescale(member.t);
        const double age = member.t - epoch_;
        // Tied events that could see each other all read before any of them adds.
        double* ahead = sums;
        for (std::size_t k = i; member.leads && k < count && all[k].t == member.t; ++k) {
          if (all[k].early) read_into(windows_.slot_of(k), age, ahead);
          ahead += all[k].inside ? width : 0;
        }
        const std::size_t slot = windows_.slot_of(i);
        const double weight = !member.source ? 0 : weights.empty() ? 1 : weights[member.position];
        const bool reads = member.inside && !member.early;
        const bool narrow = windows_.rows_of<W>(slot).lead + window_ <= W * (Count - 1);
        if (reads && plain && weight > 0) {
          const double sum =
              narrow ? read_and_spread<W, Count - 1>(slot, weight) : read_and_spread<W, Count>(slot, weight);
          sums[0] += coefficient * (windows_.decay(slot) * sum);
          add_loss(slot, sums);
        } else {
          if (reads) read_into(slot, age, sums);
          if (weight > 0) narrow ? spread<W, Count - 1>(slot, age, weight) : spread<W, Count>(slot, age, weight);
        }
        windows_.crowd().add(windows_.cell_of(slot), windows_.growth(slot) * weight);
        sums += member.inside ? width : 0;
      }
    });
  }

 private:
  [[nodiscard]] __attribute__((noinline)) double crowd_around(std::size_t slot) {
    double weight = 0;
    vectorised(instructions_,
               [&]<std::size_t W>() HAWKES_LOOP { weight = windows_.crowd().around<W>(windows_.cell_of(slot)); });
    return weight;
  }

  /// Calls `loop` with the width of a register and the number of them that cover a window from an aligned start.
  template <class Loop>
  void over_window(const Loop& loop) const {
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      if (window_ <= 13) return loop.template operator()<W, (12 + W - 1) / W + 1>();
      if (window_ <= 17) return loop.template operator()<W, 16 / W + 1>();
      if (window_ <= 25) return loop.template operator()<W, 24 / W + 1>();
      loop.template operator()<W, 32 / W + 1>();
    });
  }

  template <std::size_t W, std::size_t Count>
  HAWKES_INLINE void spread(std::size_t slot, double age, double weight) {
    const LatticeWindows::Rows rows = windows_.rows_of<W>(slot);
    Pack<W, Count> x = Pack<W, Count>::load(rows.x) * (windows_.growth(slot) * weight);
    for (std::size_t power = 0; power < powers_; ++power) {
      if (power > 0) x *= age;
      double* row = &values_[power * plane_ + rows.offset];
      const double* y = rows.y;
      for (std::size_t r = 0; r < rows.count; ++r, row += rows.stride, y += rows.y_step) x.add_times_to(*y, row);
    }
  }

  /// Both for a value, in one visit to each node. The stores set the pace, so the reading is nearly free.
  template <std::size_t W, std::size_t Count>
  HAWKES_INLINE double read_and_spread(std::size_t slot, double weight) {
    const LatticeWindows::Rows rows = windows_.rows_of<W>(slot);
    const double growth = windows_.growth(slot) * weight;
    const auto x = Pack<W, Count>::load(rows.x);
    Pack<W> total(0.0);
    double* row = &values_[rows.offset];
    const double* y = rows.y;
    for (std::size_t r = 0; r < rows.count; ++r, row += rows.stride, y += rows.y_step) {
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
    const LatticeWindows::Rows rows = windows_.rows_of<W>(slot, in_y);
    P columns(0.0);
    const double* row = &values_[power * plane_ + rows.offset];
    const double* y = rows.y;
    for (std::size_t r = 0; r < rows.count; ++r, row += rows.stride, y += rows.y_step) columns += P::load(row) * *y;
    return columns * P::load(rows.x);
  }

  __attribute__((noinline)) void read(std::size_t slot, double age, std::span<const Tap> taps, double* sums) const {
    const double decay = windows_.decay(slot);
    std::array<std::array<double, 3>, 3> moments{};  // by power of time, then by derivative in the spatial scale
    over_window([&]<std::size_t W, std::size_t Count>() HAWKES_LOOP {
      using P = Pack<W, Count>;
      for (std::size_t power = 0; power < powers_; ++power) {
        for (std::size_t in_y = 0; in_y + power <= order_; ++in_y) {
          const P columns = weighted_columns<W, Count>(slot, power, in_y);
          moments[power][in_y] += columns.sum();
          if (in_y + power == order_) continue;
          const P offset = windows_.x_offsets<W, Count>(slot);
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
    windows_.restart(rate_, epoch_);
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
    windows_.crowd().scale(decay, least);
  }

  TileShare share_;
  std::size_t window_;
  std::size_t powers_;
  std::size_t order_;
  InstructionSet instructions_;
  LatticeWindows windows_;
  std::size_t plane_;
  Buffer values_;
  double rate_ = 0;
  double epoch_ = 0;
};

}  // namespace hawkes::detail
