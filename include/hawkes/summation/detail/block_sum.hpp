// The sums of a block of targets over a run of sources: with marks, with derivatives, or keeping track of parents.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"
#include "hawkes/summation/detail/pair_products.hpp"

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
  bool retilted = false;   ///< The same point as in the call before, under the tilts of a derivative in a coefficient.
  bool may_hold = false;   ///< Only the logarithms of the rates are wanted, so devices may keep their sums.

  bool operator==(const Request&) const = default;
};

/// Positions are stored as doubles. `drawn` is a source drawn in proportion to h.
enum ParentRow : std::size_t { parent_total, likeliest_weight, likeliest, drawn, next_draw_at, parent_rows };

/// Some sources side by side, each with the logarithm of a weight of its own.
struct alignas(64) SourcePack {
  std::array<double, lanes> t, x, y, mark, tilt;
};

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
    rows_ = {kernel, request.order};
    if (request.order > 0) products_ = {kernel, request.order, request.kind != Request::complete};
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

  /// For a tilted kernel: the sums of one target over some packs. The lanes go over the sources, and are to be added
  /// up.
  void add(double t, const Place& place, const SourcePack* packs, std::span<const Index> chosen, Buffer& work) const {
    double* const rows = work.data() + layout_.components() * lanes;
    for (std::size_t begin = 0; begin < chosen.size(); begin += chunk) {
      const std::size_t count = std::min(chunk, chosen.size() - begin);
      measure_packs(t, place, packs, chosen.subspan(begin, count), rows);
      for (std::size_t k = begin + count; k < std::min(chosen.size(), begin + 2 * chunk); ++k) {
        const SourcePack& next = packs[chosen[k]];
        for (const auto* column : {&next.t, &next.x, &next.y, &next.mark, &next.tilt}) __builtin_prefetch(column, 0, 2);
      }
      weigh_pairs(count * lanes, rows, work.data());
      if (layout_.order > 0) products_.add(count * lanes, rows, work.data(), instructions_);
    }
  }

  void store(const Targets& targets, const Buffer& work, JetArrays& out) const {
    for (std::size_t c = 0; c < layout_.components(); ++c) {
      for (std::size_t lane = 0; lane < targets.count; ++lane) out[c][targets.position[lane]] = work[c * lanes + lane];
    }
  }

 private:
  static constexpr std::size_t chunk = PairRows::chunk;
  static constexpr std::size_t stride = PairRows::stride;

  [[nodiscard]] std::size_t rows_size() const { return rows_.end * stride + products_.spare(); }

  /// Fills the rows up to the weight of each pair.
  void fill_rows(const Targets& targets, const Sources& sources, double* rows, double* sums) const {
    measure_pairs(targets, sources, rows);
    weigh_pairs((sources.end - sources.begin) * lanes, rows, sums);
  }

  void add_chunk(const Targets& targets, const Sources& sources, double* sums) const {
    double* const rows = sums + layout_.components() * lanes;
    fill_rows(targets, sources, rows, sums);
    if (request_.kind == Request::parents) return track_parents(targets, sources, rows, sums);
    if (layout_.order > 0) products_.add((sources.end - sources.begin) * lanes, rows, sums, instructions_);
  }

  /// Later sources get a lag of 0, at which most kernels are finite. Each row has a loop of its own, with no branch.
  void measure_pairs(const Targets& targets, const Sources& sources, double* rows) const {
    const std::size_t count = sources.end - sources.begin;
    // What depends on the source alone is worked out once, and not for each lane.
    alignas(64) std::array<double, chunk + 2 * lanes> shrink;
    alignas(64) std::array<double, chunk + 2 * lanes> extra;
    vectorised(instructions_, [&]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W, lanes / W>;
      const auto fill = [&](std::size_t row, const auto& entry) HAWKES_LOOP {
        double* const out = rows + row * stride;
        const std::size_t size = count;
        if (sources.diagonal) {
          for (std::size_t j = 0; j < size; ++j)
            entry([j](const double* column) HAWKES_LOOP { return P::load(column + j); }).store(out + j * lanes);
        } else {
          for (std::size_t j = 0; j < size; ++j)
            entry([j](const double* column) HAWKES_LOOP { return P(column[j]); }).store(out + j * lanes);
        }
      };
      const P sign(kernel_.sides != Sides::earlier ? -1.0 : 0.0);
      fill(PairRows::lag,
           [sign, t = P::load(targets.t.data()), from = sources.t + sources.begin](const auto& source) HAWKES_LOOP {
             const P lag = t - source(from);
             return if_less(0.0, lag, lag, sign * lag);
           });
      const double* const marks = kernel_.marked() ? sources.mark + sources.begin : nullptr;
      for (std::size_t j = 0; j < count + (sources.diagonal ? lanes - 1 : 0); j += lanes) {
        const P mark = marks != nullptr ? P::load(marks + j) : P(0.0);
        ((productivity_ - spread_) * mark).store(&extra[j]);
        (spread_ != 0 ? exp_bounded(-spread_ * mark) : P(1.0)).store(&shrink[j]);
      }
      for (std::size_t j = sources.begin; j < sources.end && kernel_.tilted; ++j)
        extra[j - sources.begin] += tilts_[sources.position != nullptr ? sources.position[j] : j];
      fill(PairRows::extra, [&](const auto& source) HAWKES_LOOP { return source(extra.data()); });
      if (marks != nullptr && layout_.order > 0)
        fill(PairRows::mark, [marks](const auto& source) HAWKES_LOOP { return source(marks); });
      if (!space_stage_) return;
      fill(PairRows::distance,
           [&shrink, x = P::load(targets.x.data()), y = P::load(targets.y.data()), xs = sources.x + sources.begin,
            ys = sources.y + sources.begin](const auto& source) HAWKES_LOOP {
             const P dx = x - source(xs);
             const P dy = y - source(ys);
             return (dx * dx + dy * dy) * source(shrink.data());
           });
    });
  }

  void measure_packs(double t, const Place& place, const SourcePack* packs, std::span<const Index> chosen,
                     double* rows) const {
    vectorised(instructions_, [=, spread = spread_, per_mark = productivity_ - spread_]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t k = 0; k < chosen.size(); ++k) {
        const SourcePack& pack = packs[chosen[k]];
        for (std::size_t lane = 0; lane < lanes; lane += P::size) {
          double* const out = rows + k * lanes + lane;
          const P lag = t - P::load(&pack.t[lane]);
          const P mark = P::load(&pack.mark[lane]);
          const P dx = place.x - P::load(&pack.x[lane]);
          const P dy = place.y - P::load(&pack.y[lane]);
          if_less(0.0, lag, lag, 0.0).store(out + PairRows::lag * stride);
          mark.store(out + PairRows::mark * stride);
          (per_mark * mark + P::load(&pack.tilt[lane])).store(out + PairRows::extra * stride);
          (dx * dx + dy * dy).store(out + PairRows::distance * stride);
        }
      }
      // A loop of its own lets the loads above run far ahead.
      for (std::size_t i = 0; i < chosen.size() * lanes && spread != 0; i += P::size) {
        double* const squared = rows + PairRows::distance * stride + i;
        (P::load(squared) * exp_bounded(-spread * P::load(rows + PairRows::mark * stride + i))).store(squared);
      }
    });
  }

  void weigh_pairs(std::size_t count, double* rows, double* sums) const {
    time_stage_(rows + PairRows::lag * stride, count, rows + PairRows::time * stride, stride);
    double* const log_f = space_stage_ ? rows + rows_.space * stride : nullptr;
    if (space_stage_) space_stage_(rows + PairRows::distance * stride, count, log_f, stride);
    const double least_lag = kernel_.sides == Sides::all ? -1 : 0;
    const bool total = request_.kind != Request::parents;
    vectorised(instructions_, [=]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      // The stores could alias the captures, but not these copies.
      double* const at = rows;
      const double* const in_space = log_f;
      const std::size_t size = count;
      const P least(least_lag);
      for (std::size_t lane = 0; lane < lanes; lane += P::size) {
        P sum(0.0);
        for (std::size_t i = lane; i < size; i += lanes) {
          P exponent = P::load(at + PairRows::time * stride + i) + P::load(at + PairRows::extra * stride + i);
          if (in_space != nullptr) exponent += P::load(in_space + i);
          const P weight = if_less(least, P::load(at + PairRows::lag * stride + i), exp_bounded(exponent), 0.0);
          weight.store(at + PairRows::weight * stride + i);
          sum += weight;
        }
        if (total) sum.add_to(sums + lane);
      }
    });
  }

  /// A draw made when the running total is T survives until the total passes T / U, for a uniform U.
  void track_parents(const Targets& targets, const Sources& sources, double* rows, double* sums) const {
    const std::size_t count = (sources.end - sources.begin) * lanes;
    const double* const weights = rows + PairRows::weight * stride;
    double* const whole = rows + PairRows::extra * stride;
    std::copy_n(weights, count, whole);
    for (const auto& [other, factor] : others_) {
      other->fill_rows(targets, sources, rows + rows_size(), sums);
      for (std::size_t i = 0; i < count; ++i) whole[i] += factor * rows[rows_size() + PairRows::weight * stride + i];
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
  List<std::pair<const BlockSum*, double>> others_;
  PairRows rows_;
  PairProducts products_;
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
