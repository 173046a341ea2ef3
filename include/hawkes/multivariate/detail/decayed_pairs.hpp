// Sums of exponentials for pairs of types. The recursion runs once over each type's own events. A target then needs
// only the last of those before it, so a pair costs one exp for each target and term, however many sources there are.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/decayed_term.hpp"
#include "hawkes/multivariate/detail/pair_sums.hpp"

namespace hawkes::detail {

/// For each target of each pair, its last possible parent, numbered from 1 among the events of that type, or 0.
class LastParents {
 public:
  /// They do not depend on the parameters, so they are kept if they take at most 256 MB.
  LastParents(const TypedData& data, const TypedLayout& layout) : data_(data), layout_(layout) {
    std::size_t count = 0;
    for (std::size_t k = 0; k < layout.types(); ++k) count += layout.columns[k].size() * data.types[k].limit.size();
    if (count > std::size_t{1} << 26) return;
    kept_.resize(layout.types());
    data.executor.for_each(layout.types(), [&](std::size_t task) {
      const std::size_t k = data.order[task];
      const std::size_t size = data.types[k].limit.size();
      kept_[k].resize(size * layout.columns[k].size());
      for (std::size_t n = 0; n < layout.columns[k].size() && size > 0; ++n) find(k, n, {0, size}, &kept_[k][n * size]);
    });
  }

  const Index* of(std::size_t target, std::size_t pair, const Block& block, Index* spare) const {
    if (!kept_.empty()) return &kept_[target][pair * data_.types[target].limit.size() + block.begin];
    find(target, pair, block, spare);
    return spare;
  }

 private:
  void find(std::size_t target, std::size_t pair, const Block& block, Index* out) const {
    const std::vector<Index>& sources = data_.types[layout_.columns[target][pair].source].positions;
    const Index* const limit = &data_.types[target].limit[block.begin];
    const Index* const oldest = &data_.types[target].oldest[block.begin];
    const auto rank = [&](Index position) {
      return static_cast<Index>(std::lower_bound(sources.begin(), sources.end(), position) - sources.begin());
    };
    Index next = rank(limit[0]);
    if (rank(limit[block.count - 1]) - next > 16 * block.count) {
      for (std::size_t i = 0; i < block.count; ++i) out[i] = rank(limit[i]);
    } else {
      // A branch here would be a coin toss.
      for (std::size_t i = 0; i < block.count;) {
        const auto earlier = static_cast<Index>(sources[next] < limit[i]);
        out[i] = next;
        next += earlier;
        i += 1 - earlier;
      }
    }
    for (std::size_t i = 0; i < block.count && oldest[block.count - 1] > 0; ++i) {
      if (out[i] > 0 && sources[out[i] - 1] < oldest[i]) out[i] = 0;
    }
  }

  const TypedData& data_;
  const TypedLayout& layout_;
  std::vector<std::vector<Index>> kept_;
};

/// Each event has a record: its time, and then a DecayedTerm for each term, over the events of its type so far.
class DecayedPairs final : public PairSums {
 public:
  DecayedPairs(const TypedData& of, const TypedLayout& in, Values at, int highest, const LastParents& parents)
      : PairSums(of, in, at, highest), parents_(parents), record_(1 + rows.size) {
    seeks = true;
    Vector key(kernel.begin(), kernel.end());
    key.push_back(order);
    if (data.decayed.key == key) return;
    data.decayed.key.clear();
    data.decayed.buffers.resize(layout.types());
    data.executor.for_each(layout.types(), [&](std::size_t task) { recur(data.order[task]); });
    data.decayed.key = std::move(key);
  }

  [[nodiscard]] Reader open(std::size_t target, double least) const override {
    // What is dropped beyond this many scales is below 1e-30 of the least intensity for each unit of weight. Its
    // squares would be subnormal numbers, which are slow.
    Vector reaches;
    for (std::size_t s = 0; s < layout.terms; ++s)
      reaches.push_back(std::clamp(70 - std::log(least * scale(s)), 70.0, -exp_floor));
    return [this, target, reaches](const Block& block, double* out, std::size_t stride) {
      std::array<Index, Block::most> spare;
      std::array<const double*, Block::most> found;
      std::array<double, Block::most> times;
      std::array<double, Block::most> lags;
      const Index* const members = &data.events.members[target][block.begin];
      for (std::size_t i = 0; i < block.count; ++i) times[i] = data.events.t[members[i]];
      std::fill(lags.data() + block.count, lags.data() + padded(block.count), 0.0);
      for (std::size_t n = 0; n < layout.columns[target].size(); ++n, out += rows.size * stride) {
        const Index* const last = parents_.of(target, n, block, spare.data());
        const double* const records = data.decayed.buffers[layout.columns[target][n].source].data();
        const std::size_t count = block.count;
        for (std::size_t i = 0; i < count; ++i) lags[i] = times[i] - *(found[i] = records + last[i] * record_);
        for (std::size_t c = 0; c < rows.size; ++c) {
          double* const row = out + c * stride;
          HAWKES_UNROLL
          for (std::size_t i = 0; i < count; ++i) row[i] = found[i][1 + c];
          std::fill(row + block.count, row + padded(block.count), 0.0);
        }
        for (std::size_t s = 0; s < layout.terms; ++s)
          age(lags.data(), block.count, rows.terms[s], scale(s), reaches[s], out + rows.first[s] * stride, stride);
      }
    };
  }

 private:
  [[nodiscard]] double scale(std::size_t term) const { return kernel[data.recipe.terms[term][0]]; }

  void recur(std::size_t type) const {
    const Points& sources = data.types[type].sources;
    Buffer& records = data.decayed.buffers[type];
    records.resize((sources.size + 1) * record_);
    std::fill_n(records.data(), record_, 0.0);
    records[0] = -largest_value;
    const double productivity = data.recipe.mark_effect(kernel, &ParameterMap::productivity);
    std::array<double, Block::most> gaps;
    std::array<double, Block::most> lengths;
    std::array<double, Block::most> decays;
    std::array<double, Block::most> weights;
    const Segment* segment = sources.segments.data();
    for (std::size_t begin = 0; begin < sources.size; begin += Block::most) {
      const std::size_t count = std::min(Block::most, sources.size - begin);
      gaps.fill(infinity);
      for (std::size_t i = begin; i < begin + count; ++i) {
        while (segment->end <= i) ++segment;
        if (i > segment->begin) gaps[i - begin] = sources.t[i] - sources.t[i - 1];
        records[(i + 1) * record_] = sources.t[i];
        weights[i - begin] = productivity != 0 ? std::exp(productivity * sources.mark[i]) : 1;
      }
      for (std::size_t s = 0; s < layout.terms; ++s) {
        decay_over(data.executor.instructions, gaps.data(), count, 1 / scale(s), lengths.data(), decays.data());
        const JetLayout own = rows.terms[s];
        double* to = &records[(begin + 1) * record_ + 1 + rows.first[s]];
        for (std::size_t i = 0; i < count; ++i, to += record_) {
          auto sums = DecayedTerm<double>::load(own, [&](std::size_t c) { return (to - record_)[c]; });
          sums.age(own, decays[i], lengths[i]);
          sums.add(own, weights[i], own.size > 1 ? &sources.mark[begin + i] : nullptr);
          sums.store(own, [&](std::size_t c, double value) { to[c] = value; });
        }
      }
    }
  }

  /// From the sums at the last parents to the density at the targets, with its derivatives in the scale's logarithm.
  void age(const double* lags, std::size_t count, JetLayout own, double time_scale, double reach, double* out,
           std::size_t stride) const {
    vectorised(data.executor.instructions, [=, rate = 1 / time_scale]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t i = 0; i < count; i += P::size) {
        const P lag = rate * P::load(lags + i);
        const P x = if_less(lag, reach, lag, reach);
        const P decay = if_less(lag, reach, rate * exp_bounded(-x), 0.0);
        if (own.order == 0) {
          (decay * P::load(out + i)).store(out + i);
          continue;
        }
        auto sums = DecayedTerm<P>::load(own, [&](std::size_t c) HAWKES_LOOP { return P::load(out + c * stride + i); });
        sums.age(own, decay, x);
        sums.differentiate();
        sums.store(own, [&](std::size_t c, const P& value) HAWKES_LOOP { value.store(out + c * stride + i); });
      }
    });
  }

  const LastParents& parents_;
  std::size_t record_;
};

}  // namespace hawkes::detail
