// The sums of a block of targets over a run of sources: with marks, with derivatives, or keeping track of parents.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

/// What is summed over the sources, for a kernel h = exp(L).
struct Request {
  enum Kind {
    derivatives,  ///< h and its derivatives
    complete,     ///< as `derivatives`, but h ∇²L in place of ∇²h: the curvature that EM needs
    parents,      ///< the rows of ParentRow
  };
  Kind kind = derivatives;
  int order = 0;
  std::uint64_t seed = 0;  ///< For drawing parents.

  bool operator==(const Request&) const = default;
};

/// Positions are stored as doubles. `drawn` is a source drawn in proportion to h.
enum ParentRow : std::size_t { parent_total, likeliest_weight, likeliest, drawn, next_draw_at, parent_rows };

/// Works through the pairs a few hundred at a time, one stage after another, each a short vector loop.
class BlockSum {
 public:
  /// `tilts` are those of a tilted kernel, by the sources' positions. They must outlive this.
  BlockSum(const PairKernel& kernel, Values values, const Request& request, InstructionSet instructions,
           Values tilts = {})
      : kernel_(kernel),
        tilts_(tilts),
        request_(request),
        instructions_(instructions),
        layout_(request.kind == Request::parents ? JetLayout{parent_rows - 1, 1}
                                                 : JetLayout{kernel.size(), request.order}),
        productivity_(kernel.productivity_at(values)),
        spread_(kernel.spread_at(values)) {
    if (request == Request{} && !kernel.marked() && !kernel.tilted && kernel.value_loop) {
      value_loop_ = kernel.value_loop(values, instructions);
      return;
    }
    time_stage_ = kernel.time.log_density(values.first(kernel.time.size), request.order, instructions);
    if (kernel.space) space_stage_ = kernel.space.log_density(kernel.space_values(values), request.order, instructions);
    space_row_ = time_row + JetLayout{kernel.time.size, request.order}.components();
    spread_row_ = space_row_ + JetLayout{kernel.space.size, request.order}.components();
    if (request.order > 0) locate_derivatives();
  }

  /// When parents are tracked, the likeliest is judged by this kernel plus `factor` times that of `other`, which tracks
  /// parents too and must outlive this.
  void count_also(const BlockSum& other, double factor) { others_.emplace_back(&other, factor); }

  [[nodiscard]] JetLayout layout() const { return layout_; }
  [[nodiscard]] Values tilts() const { return tilts_; }
  [[nodiscard]] bool takes_diagonals() const {
    return kernel_.sides == Sides::earlier && request_.kind != Request::parents && !kernel_.tilted;
  }

  /// The working memory of one task. It begins with the sums: `lanes` entries for each component.
  [[nodiscard]] Buffer workspace() const {
    std::size_t more = 0;
    for (const auto& [other, factor] : others_) more = std::max(more, other->rows_size());
    return Buffer(layout_.components() * lanes + (value_loop_ ? 0 : rows_size() + more));
  }

  void clear(Buffer& work) const { std::fill_n(work.data(), layout_.components() * lanes, 0.0); }

  void add(const Targets& targets, const Sources& sources, Buffer& work) const {
    if (sources.begin >= sources.end) return;
    if (value_loop_) return value_loop_(targets, sources, work.data());
    for (std::size_t begin = sources.begin; begin < sources.end; begin += chunk) {
      add_chunk(targets, sources.rows(begin, std::min(sources.end, begin + chunk), sources.diagonal), work.data());
    }
  }

  void store(const Targets& targets, const Buffer& work, JetArrays& out) const {
    for (std::size_t c = 0; c < layout_.components(); ++c) {
      for (std::size_t lane = 0; lane < targets.count; ++lane) out[c][targets.position[lane]] = work[c * lanes + lane];
    }
  }

 private:
  static constexpr std::size_t chunk = 32;
  static constexpr std::size_t stride = (chunk + 1) * lanes;
  /// Rows of working memory, each with an entry for every pair of a chunk.
  enum Row : std::size_t { lag_row, distance_row, mark_row, weight_row, product_row, time_row };
  static constexpr std::size_t no_row = ~std::size_t{0};

  /// Notes the row that will hold each derivative of L. A spread stretches a length, so its derivatives are those in
  /// the logarithm of that length, times half the mark.
  void locate_derivatives() {
    rows_.assign(layout_.components(), no_row);
    const auto locate = [&](std::size_t size, std::size_t offset, std::size_t row) {
      const JetLayout own{size, layout_.order};
      for (std::size_t k = 0; k < size; ++k) {
        rows_[JetLayout::first(offset + k)] = row + JetLayout::first(k);
        for (std::size_t l = 0; l <= k && own.order >= 2; ++l) {
          rows_[layout_.second(offset + k, offset + l)] = row + own.second(k, l);
        }
      }
    };
    const std::size_t time_size = kernel_.time.size;
    locate(time_size, 0, time_row);
    locate(kernel_.space.size, time_size, space_row_);
    if (kernel_.productivity) rows_[JetLayout::first(time_size + kernel_.space.size)] = mark_row;
    if (!kernel_.spread_of) return;
    const std::size_t spread = layout_.size - 1;
    const std::size_t length = time_size + *kernel_.spread_of;
    const auto stretch = [&](std::size_t from, std::size_t to) {
      rows_[to] = spread_row_ + stretched_.size();
      stretched_.push_back(rows_[from]);
    };
    stretch(JetLayout::first(length), JetLayout::first(spread));
    if (layout_.order < 2) return;
    for (std::size_t k = time_size; k < time_size + kernel_.space.size; ++k) {
      stretch(layout_.second(length, k), layout_.second(spread, k));
    }
    stretch(layout_.second(spread, length), layout_.second(spread, spread));
  }

  [[nodiscard]] std::size_t rows_size() const { return (spread_row_ + 2 + kernel_.space.size) * stride; }

  /// Fills the rows up to the weight of each pair.
  void fill_rows(const Targets& targets, const Sources& sources, double* rows, double* sums) const {
    const std::size_t count = (sources.end - sources.begin) * lanes;
    measure_pairs(targets, sources, rows);
    time_stage_(rows + lag_row * stride, count, rows + time_row * stride, stride);
    if (space_stage_) space_stage_(rows + distance_row * stride, count, rows + space_row_ * stride, stride);
    for (std::size_t j = sources.begin; j < sources.end && kernel_.tilted; ++j) {
      const double tilt = tilts_[sources.position != nullptr ? sources.position[j] : j];
      double* const logs = rows + time_row * stride + (j - sources.begin) * lanes;
      for (std::size_t lane = 0; lane < lanes; ++lane) logs[lane] += tilt;
    }
    weigh_pairs(count, rows, sums);
  }

  void add_chunk(const Targets& targets, const Sources& sources, double* sums) const {
    double* const rows = sums + layout_.components() * lanes;
    const std::size_t count = (sources.end - sources.begin) * lanes;
    fill_rows(targets, sources, rows, sums);
    if (request_.kind == Request::parents) return track_parents(targets, sources, rows, sums);
    for (std::size_t k = 0; k < stretched_.size(); ++k) {
      const double* const from = rows + stretched_[k] * stride;
      double* const to = rows + (spread_row_ + k) * stride;
      for (std::size_t i = 0; i < count; ++i) to[i] = 0.5 * rows[mark_row * stride + i] * from[i];
    }
    if (layout_.order > 0) add_derivatives(count, rows, sums);
  }

  void measure_pairs(const Targets& targets, const Sources& sources, double* rows) const {
    const bool mirrored = kernel_.sides != Sides::earlier;
    const bool placed = static_cast<bool>(space_stage_);
    const bool marked = kernel_.marked();
    vectorised(instructions_, [=, &targets, spread = spread_]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W>;
      for (std::size_t lane = 0; lane < lanes; lane += W) {
        const P t = P::load(&targets.t[lane]);
        const P x = P::load(&targets.x[lane]);
        const P y = P::load(&targets.y[lane]);
        double* out = rows + lane;
        for (std::size_t j = sources.begin; j < sources.end; ++j, out += lanes) {
          const auto source = [&](const double* column)
                                  HAWKES_LOOP { return sources.diagonal ? P::load(column + j + lane) : P(column[j]); };
          const P lag = t - source(sources.t);
          (mirrored ? abs(lag) : lag).store(out + lag_row * stride);
          if (marked) source(sources.mark).store(out + mark_row * stride);
          if (!placed) continue;
          const P dx = x - source(sources.x);
          const P dy = y - source(sources.y);
          P squared = dx * dx + dy * dy;
          if (spread != 0) squared *= exp_bounded(-spread * source(sources.mark));
          squared.store(out + distance_row * stride);
        }
      }
    });
  }

  void weigh_pairs(std::size_t count, double* rows, double* sums) const {
    const double* const log_f = space_stage_ ? rows + space_row_ * stride : nullptr;
    const double least_lag = kernel_.sides == Sides::all ? -1 : 0;
    const double per_mark = productivity_ - spread_;
    const bool total = request_.kind != Request::parents;
    vectorised(instructions_, [=]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t lane = 0; lane < lanes; lane += P::size) {
        P sum(0.0);
        for (std::size_t i = lane; i < count; i += lanes) {
          P exponent = P::load(rows + time_row * stride + i);
          if (log_f != nullptr) exponent += P::load(log_f + i);
          if (per_mark != 0) exponent += per_mark * P::load(rows + mark_row * stride + i);
          const P weight = if_less(least_lag, P::load(rows + lag_row * stride + i), exp_bounded(exponent), 0.0);
          weight.store(rows + weight_row * stride + i);
          sum += weight;
        }
        if (total) sum.add_to(sums + lane);
      }
    });
  }

  /// ∇h = h ∇L and ∇²h = h (∇L ∇Lᵀ + ∇²L).
  void add_derivatives(std::size_t count, double* rows, double* sums) const {
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W, lanes / W>;
      // Where h is 0, L and its derivatives may be infinite or undefined.
      const auto add_product = [=](std::size_t a, std::size_t b, std::size_t component, bool keep) HAWKES_LOOP {
        P sum(0.0);
        for (std::size_t i = 0; i < count; i += lanes) {
          const P product = P::load(rows + a * stride + i) * P::load(rows + b * stride + i);
          const P term = if_less(0.0, P::load(rows + weight_row * stride + i), product, 0.0);
          if (keep) term.store(rows + product_row * stride + i);
          sum += term;
        }
        sum.add_to(sums + component * lanes);
      };
      for (std::size_t k = 0; k < layout_.size; ++k) {
        add_product(weight_row, rows_[JetLayout::first(k)], JetLayout::first(k), layout_.order >= 2);
        for (std::size_t l = 0; l <= k && layout_.order >= 2; ++l) {
          const std::size_t second = layout_.second(k, l);
          if (request_.kind != Request::complete) add_product(product_row, rows_[JetLayout::first(l)], second, false);
          if (rows_[second] != no_row) add_product(weight_row, rows_[second], second, false);
        }
      }
    });
  }

  /// A draw made when the running total is T survives until the total passes T / U, for a uniform U.
  void track_parents(const Targets& targets, const Sources& sources, double* rows, double* sums) const {
    const std::size_t count = (sources.end - sources.begin) * lanes;
    const double* const weights = rows + weight_row * stride;
    double* const whole = rows + product_row * stride;
    std::copy_n(weights, count, whole);
    for (const auto& [other, factor] : others_) {
      other->fill_rows(targets, sources, rows + rows_size(), sums);
      for (std::size_t i = 0; i < count; ++i) whole[i] += factor * rows[rows_size() + weight_row * stride + i];
    }
    for (std::size_t j = sources.begin; j < sources.end; ++j) {
      const Index source = sources.position != nullptr ? sources.position[j] : static_cast<Index>(j);
      for (std::size_t lane = 0; lane < targets.count; ++lane) {
        const std::size_t pair = (j - sources.begin) * lanes + lane;
        double* const state = sums + lane;
        const double total = state[parent_total * lanes] += weights[pair];
        if (whole[pair] > state[likeliest_weight * lanes]) {
          state[likeliest_weight * lanes] = whole[pair];
          state[likeliest * lanes] = source;
        }
        if (total > state[next_draw_at * lanes]) {
          state[drawn * lanes] = source;
          state[next_draw_at * lanes] =
              total / unit_interval(mix_bits(mix_bits(request_.seed, targets.position[lane]), source));
        }
      }
      for (std::size_t lane = targets.count; lane < lanes; ++lane) sums[lane] = sums[targets.count - 1];
    }
  }

  const PairKernel& kernel_;
  Values tilts_;
  Request request_;
  InstructionSet instructions_;
  JetLayout layout_;
  double productivity_;
  double spread_;
  ValueLoop value_loop_;
  Stage time_stage_;
  Stage space_stage_;
  std::vector<std::pair<const BlockSum*, double>> others_;
  std::size_t space_row_ = 0;
  std::size_t spread_row_ = 0;
  std::vector<std::size_t> rows_;       ///< For each component, the row with that derivative of L.
  std::vector<std::size_t> stretched_;  ///< For each row from `spread_row_` on, the row that it is made from.
};

inline Sources sources_of(const Points& points, const Index* position = nullptr) {
  return {points.t.data(), points.x.data(), points.y.data(), points.mark.data(), position};
}

/// Fills the lanes from the first `count` of `rows`.
inline void load_targets(Targets& targets, const Sources& columns, const std::array<std::size_t, lanes>& rows,
                         std::size_t count) {
  targets.count = count;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const std::size_t row = rows[std::min(lane, count - 1)];
    targets.t[lane] = columns.t[row];
    targets.position[lane] = columns.position != nullptr ? columns.position[row] : static_cast<Index>(row);
    if (columns.x == nullptr) continue;
    targets.x[lane] = columns.x[row];
    targets.y[lane] = columns.y[row];
  }
}

}  // namespace hawkes::detail
