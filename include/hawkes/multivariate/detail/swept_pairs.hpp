// Sums of exponentials where most pairs of types are allowed. One recursion runs over the events of all the types, with
// a source type in each lane, so an event costs one exp for each term, however many pairs there are.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/decayed_term.hpp"
#include "hawkes/multivariate/detail/pair_sums.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

class SweptPairs final : public PairSums {
 public:
  /// With more types, the blocks that wait for each target would outgrow the cache.
  static bool suits(const TypedLayout& in) { return lanes_of(in) <= 4096 && 4 * in.pairs() >= in.types() * in.types(); }

  SweptPairs(const TypedData& of, const TypedLayout& in, Values at, int highest)
      : PairSums(of, in, at, highest),
        events_(data.events),
        across_(padded(layout.types())),
        width_(rows.size * across_),
        capacity_(std::clamp(padded((std::size_t{1} << 16) / lanes_of(layout)), std::size_t{64}, Block::most)),
        productivity_(data.recipe.mark_effect(kernel, &ParameterMap::productivity)) {
    // Enough to pay for a task's own totals. Tied events stay together.
    const std::size_t grain = std::max({events_.size / 64, 8 * Block::most, 16 * layout.terms * layout.pairs()});
    for (std::size_t begin = 0, end = 0; begin < events_.size; begin = end) {
      const std::size_t last = std::min(events_.size, begin + grain) - 1;
      end = events_.first_after(last, segment_at(events_, last)->end, events_.t[last]);
      sweeps.push_back({begin, end});
    }
    Vector key(kernel.begin(), kernel.end());
    key.push_back(order);
    key.push_back(static_cast<double>(grain));
    if (data.swept.key == key) return;
    data.swept.key.clear();
    find_starts(data.swept.buffers);
    data.swept.key = std::move(key);
  }

  void sweep(std::size_t number, Values least, const Taker& take) const override {
    const auto [begin, end] = sweeps[number];
    const std::size_t types = layout.types();
    // Each target's events wait here, an event in a line, until they make a block. The last line takes the history.
    Buffer waiting((types * capacity_ + 1) * width_);
    Buffer block_rows((types + 1) * rows.size * Block::stride);
    Positions done;  // of each target's events
    for (const std::vector<Index>& members : events_.members)
      done.push_back(static_cast<std::size_t>(ranges::lower_bound(members, begin) - members.begin()));
    List<double*> next;
    const auto first_line = [&](std::size_t k) { return waiting.data() + k * capacity_ * width_; };
    for (std::size_t k = 0; k < types; ++k) next.push_back(first_line(k));
    const auto hand_over = [&](std::size_t k) {
      const auto count = static_cast<std::size_t>(next[k] - first_line(k)) / width_;
      if (count == 0) return;
      to_rows(k, next[k] = first_line(k), count, block_rows.data());
      take(k, {done[k], count}, block_rows.data(), Block::stride);
      done[k] += count;
    };
    Buffer state(2 * width_, 0);
    std::copy_n(data.swept.buffers[number].data(), width_, state.data());
    Outlets outlets;
    const Segment* segment = segment_at(events_, begin);
    for (std::size_t from = begin, to = begin; from < end; from = to) {
      bool full = false;
      for (const std::size_t stop = std::min(end, from + Block::most); to < stop && !full; ++to) {
        while (segment->end <= to) ++segment;
        const Index k = events_.type[to];
        // Less than this adds nothing to an intensity, and its squares could be subnormal numbers, which are slow.
        outlets.negligible[to - from] = 1e-30 * least[k];
        outlets.lines[to - from] = to < segment->scored ? first_line(types) : std::exchange(next[k], next[k] + width_);
        full = next[k] == first_line(k + 1);
      }
      Steps steps = steps_over(from, to);
      for (std::size_t s = 0; s < layout.terms; ++s) advance(s, steps, state.data(), &outlets);
      if (full) hand_over(events_.type[to - 1]);
    }
    for (std::size_t k = 0; k < types; ++k) hand_over(k);
  }

 private:
  struct Outlets {
    std::array<double*, Block::most> lines;
    std::array<double, Block::most> negligible;
  };

  /// At most a block of events.
  struct Steps {
    std::size_t from;
    std::size_t count;
    std::array<double, Block::most> gaps, weights;
    std::array<double, Block::most> lengths, decays, floors;  ///< For the term in hand.
  };

  static std::size_t lanes_of(const TypedLayout& in) { return in.types() * padded(in.types()) * in.terms; }
  [[nodiscard]] double rate(std::size_t term) const { return 1 / kernel[data.recipe.terms[term][0]]; }

  /// The sums just after the event before each sweep. Each sweep's own part is found apart, and they are then chained.
  void find_starts(List<Buffer>& starts) const {
    starts.resize(sweeps.size());
    data.executor.for_each(sweeps.size(), [&](std::size_t n) {
      starts[n] = Buffer(2 * width_, 0);
      if (n == 0) return;
      const auto [begin, end] = sweeps[n - 1];
      const std::size_t first = std::max(begin, segment_at(events_, end - 1)->begin);
      for (std::size_t s = 0; s < layout.terms; ++s) {
        for (std::size_t from = events_.first_from(first, end, events_.t[end - 1] - longest_step / rate(s)); from < end;
             from += Block::most) {
          Steps steps = steps_over(from, std::min(end, from + Block::most));
          advance(s, steps, starts[n].data(), nullptr);
        }
      }
    });
    for (std::size_t n = 2; n < sweeps.size(); ++n) {
      const auto [begin, end] = sweeps[n - 1];
      for (std::size_t s = 0; s < layout.terms && segment_at(events_, end - 1)->begin < begin; ++s) {
        const double x = rate(s) * (events_.t[end - 1] - events_.t[begin - 1]);
        for (std::size_t j = 0; j < across_ && x < longest_step; ++j) {
          const auto at = [&](std::size_t c) { return (rows.first[s] + c) * across_ + j; };
          auto sums = DecayedTerm<double>::load(rows.terms[s], [&](std::size_t c) { return starts[n - 1][at(c)]; });
          sums.age(rows.terms[s], std::exp(-x), x);
          sums.store(rows.terms[s], [&](std::size_t c, double value) { starts[n][at(c)] += value; });
        }
      }
    }
  }

  [[nodiscard]] Steps steps_over(std::size_t from, std::size_t to) const {
    Steps steps;
    steps.from = from;
    const std::size_t count = steps.count = to - from;
    const double* const t = events_.t.data();
    vectorised(data.executor.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      for (std::size_t i = 0; i < count; i += W) {
        (Pack<W>::load(t + from + i) - Pack<W>::load(t + std::max(from + i, std::size_t{1}) - 1)).store(&steps.gaps[i]);
        Pack<W>(1.0).store(&steps.weights[i]);
      }
    });
    for (std::size_t i = 1; i < std::min(count, lanes) && from == 0; ++i) steps.gaps[i] = t[i] - t[i - 1];
    std::fill(steps.gaps.data() + count, steps.gaps.data() + padded(count), 0.0);
    const Segment* const last = segment_at(events_, to - 1);
    for (const Segment* segment = segment_at(events_, from); segment <= last; ++segment) {
      if (segment->begin >= from) steps.gaps[segment->begin - from] = infinity;
    }
    for (std::size_t i = 0; i < count && productivity_ != 0; ++i)
      steps.weights[i] = std::exp(productivity_ * events_.mark[from + i]);
    return steps;
  }

  /// Takes one term of `state` over the steps. Its first half is the sums so far, and its second half the same without
  /// the events at the latest time, which is what the targets at that time see.
  void advance(std::size_t term, Steps& steps, double* state, const Outlets* outlets) const {
    decay_over(data.executor.instructions, steps.gaps.data(), steps.count, rate(term), steps.lengths.data(),
               steps.decays.data());
    const JetLayout own = rows.terms[term];
    vectorised(data.executor.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      // A sum that would fall below 1e-290 is dropped before it can become subnormal.
      for (std::size_t i = 0; i < steps.count; i += W)
        (1e-290 / Pack<W>::load(&steps.decays[i])).store(&steps.floors[i]);
      // The usual layouts are constants, so that their loops keep only what they need.
      if (own.order == 0) return recur<W>({1, 0}, term, steps, state, outlets);
      if (own.order == 2 && own.size == 1) return recur<W>({1, 2}, term, steps, state, outlets);
      recur<W>(own, term, steps, state, outlets);
    });
  }

  template <std::size_t W>
  HAWKES_INLINE void recur(JetLayout own, std::size_t term, const Steps& steps, double* state,
                           const Outlets* outlets) const {
    using P = Pack<W>;
    // Row l has a 1 in lane l, and the last row has none.
    alignas(64) static constexpr auto one_hot = [] {
      std::array<double, (W + 1) * W> table{};
      for (std::size_t l = 0; l < W; ++l) table[l * W + l] = 1;
      return table;
    }();
    const std::size_t from = steps.from;
    const std::size_t count = steps.count;
    const std::size_t across = across_;
    const Index* const types = &events_.type[from];
    const double* const marks = own.size > 1 ? &events_.mark[from] : nullptr;
    const P per_time(rate(term));
    for (std::size_t j = 0; j < layout.types(); j += W) {
      const std::size_t first = rows.first[term] * across + j;
      const auto load = [&](const double* line) HAWKES_LOOP {
        return DecayedTerm<P>::load(own, [&](std::size_t c) HAWKES_LOOP { return P::load(line + first + c * across); });
      };
      const auto store = [&](const DecayedTerm<P>& sums, double* line) HAWKES_LOOP {
        sums.store(own, [&](std::size_t c, const P& value) HAWKES_LOOP { value.store(line + first + c * across); });
      };
      DecayedTerm<P> all = load(state);
      DecayedTerm<P> seen = load(state + width_);
      for (std::size_t i = 0; i < count; ++i) {
        if (steps.gaps[i] > 0) {
          all.age(own, if_less(all.unmarked.plain, steps.floors[i], 0.0, steps.decays[i]), steps.lengths[i]);
          seen = all;
        }
        const std::size_t lane = std::min(types[i] - j, W);  // wraps round for an earlier type
        all.add(own, P::load(&one_hot[lane * W]) * steps.weights[i], own.size > 1 ? marks + i : nullptr);
        if (outlets == nullptr) continue;
        const P factor = if_less(per_time * seen.unmarked.plain, outlets->negligible[i], 0.0, per_time);
        DecayedTerm<P> density = seen;
        density.differentiate();
        double* const line = outlets->lines[i] + first;
        density.store(own,
                      [&](std::size_t c, const P& value) HAWKES_LOOP { (factor * value).store(line + c * across); });
      }
      store(all, state);
      store(seen, state + width_);
    }
  }

  /// From a line for each event to a row for each pair and component. Sources with no pair go to rows beyond the last.
  void to_rows(std::size_t target, double* lines, std::size_t count, double* out) const {
    std::fill(lines + count * width_, lines + padded(count) * width_, 0.0);
    Positions pair_of(across_, layout.types());
    for (std::size_t n = 0; n < layout.columns[target].size(); ++n) pair_of[layout.columns[target][n].source] = n;
    vectorised(data.executor.instructions, [&, width = width_]<std::size_t W>() HAWKES_LOOP {
      for (std::size_t c = 0; c < rows.size; ++c) {
        for (std::size_t j = 0; j < layout.types(); j += W) {
          std::array<double*, W> to;
          for (std::size_t l = 0; l < W; ++l) to[l] = out + (pair_of[j + l] * rows.size + c) * Block::stride;
          const double* const column = lines + c * across_ + j;
          for (std::size_t i = 0; i < padded(count); i += W)
            transpose<W>(column + i * width, width, [&](std::size_t l) HAWKES_LOOP { return to[l] + i; });
        }
      }
    });
  }

  const TypedCatalogue& events_;
  std::size_t across_;    ///< The source types, padded.
  std::size_t width_;     ///< Of a line: those for each row.
  std::size_t capacity_;  ///< The events in a block.
  double productivity_;
};

}  // namespace hawkes::detail
