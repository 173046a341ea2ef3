// Basis sums whose pairs have weights that depend on parameters. The pairs are found once, and weighed at each
// evaluation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/flexible/detail/fixed_sums.hpp"
#include "hawkes/flexible/detail/pair_weights.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// The pairs of a run of targets. Each target's are in the order of their sources, so that sums do not depend on how
/// far the search went.
struct PairRun {
  struct Pair {
    double x;      ///< Within the piece of the inner basis.
    double other;  ///< The lag or squared distance on the other axis.
    Index source;
    Index piece;
  };

  List<Pair> pairs;
  std::vector<std::size_t> ends;  ///< After a 0, where each target's end.

  void find(const Bases& bases, const PairFinder& finder, const Points& targets, std::size_t begin, std::size_t end) {
    pairs.clear();
    ends = {0};
    const SplineBasis& inner = bases.inner();
    for (std::size_t i = begin; i < end; ++i) {
      finder.each(targets, i, sequence_of(targets, i), [&](Index source, double lag, double squared) {
        const double argument = std::min(bases.lags ? lag : std::sqrt(squared), inner.top());
        const SplineBasis::Piece& piece = inner.piece_at(argument);
        pairs.push_back({(argument - piece.from) * piece.per_width, bases.lags ? squared : lag, source,
                         static_cast<Index>(&piece - inner.pieces().data())});
      });
      const std::span<Pair> own = std::span(pairs).subspan(ends.back());
      if (!ranges::is_sorted(own, {}, &Pair::source)) ranges::sort(own, {}, &Pair::source);
      ends.push_back(pairs.size());
    }
  }

  std::size_t shrink() {
    pairs = List(pairs);  // frees the spare capacity
    return sizeof(Pair) * pairs.size() + sizeof(std::size_t) * ends.capacity();
  }
};

/// The weights at given values, with derivatives up to an order.
class PairWeigher {
 public:
  /// A task's working memory.
  struct Work {
    List<const PairRun::Pair*> pairs;
    std::vector<std::size_t> ends;
    Buffer formula;
    Vector dense;
    Vector own;
    Vector components;
  };

  PairWeigher(const Bases& bases, const PairWeights& weights, Values values, std::size_t sources, int order,
              InstructionSet instructions)
      : of_sources(weights.source_weights(values, sources)),
        bases_(bases),
        weights_(weights),
        plain_{weights.formula.size, order},
        components_(JetLayout{weights.size(), order}.components()),
        instructions_(instructions) {
    if (weights.formula) log_density_ = weights.formula.log_density(values.first(plain_.size), order, instructions);
  }

  Vector of_sources;
  double reach = infinity;  ///< Pairs that are further apart on the other axis are left out.

  /// Appends the rows of `count` targets of a run.
  void add(const PairRun& run, std::size_t first, std::size_t count, Work& work, BasisRows& rows) const {
    constexpr std::size_t batch = 512;  // pairs whose formula stays in the first-level cache
    work.dense.resize(components_ * bases_.columns());
    work.own.assign(plain_.components(), 1);
    work.components.resize(components_);
    for (std::size_t i = first; i < first + count;) {
      work.ends = {0};
      for (std::size_t kept = 0; i < first + count && kept < batch; ++i) {
        work.pairs.resize(std::max(work.pairs.size(), kept + run.ends[i + 1] - run.ends[i]));
        for (std::size_t n = run.ends[i]; n < run.ends[i + 1]; ++n) {
          work.pairs[kept] = &run.pairs[n];
          kept += run.pairs[n].other <= reach ? 1U : 0U;
        }
        work.ends.push_back(kept);
      }
      if (log_density_ && work.ends.back() > 0) apply_formula(work);
      for (std::size_t k = 1; k < work.ends.size(); ++k) {
        std::uint64_t mask = 0;
        for (std::size_t n = work.ends[k - 1]; n < work.ends[k]; ++n) mask |= add_pair(n, work);
        rows.take(mask, work.dense.data(), bases_.columns(), components_);
      }
    }
  }

 private:
  /// Leaves a row for each component of the formula's density.
  void apply_formula(Work& work) const {
    const std::size_t count = padded(work.ends.back());
    work.formula.resize(std::max(work.formula.size(), (1 + plain_.components()) * count));
    double* const rows = work.formula.data();
    double* const arguments = rows + plain_.components() * count;
    for (std::size_t n = 0; n < count; ++n) arguments[n] = work.pairs[std::min(n, work.ends.back() - 1)]->other;
    log_density_(arguments, count, rows, count);
    vectorised(instructions_, [=, layout = plain_]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t n = 0; n < count; n += P::size) {
        const P value = exp_bounded(P::load(rows + n));
        value.store(rows + n);
        // From the last down, so that each first derivative of the logarithm is there until it is done with.
        for (std::size_t a = layout.order > 0 ? layout.size : 0; a-- > 0;) {
          double* const first = rows + (1 + a) * count + n;
          for (std::size_t b = 0; b <= a && layout.order > 1; ++b) {
            double* const second = rows + layout.second(a, b) * count + n;
            const P sum = P::load(second) + P::load(first) * P::load(rows + (1 + b) * count + n);
            if_less(0.0, value, value * sum, 0.0).store(second);
          }
          if_less(0.0, value, value * P::load(first), 0.0).store(first);
        }
      }
    });
  }

  std::uint64_t add_pair(std::size_t n, Work& work) const {
    const PairRun::Pair& pair = *work.pairs[n];
    const BasisValues inner(bases_.inner().pieces()[pair.piece], pair.x);
    const std::size_t stride = padded(work.ends.back());
    const std::size_t columns = work.dense.size() / components_;
    std::uint64_t mask = 0;
    if (of_sources.empty()) {
      for (std::size_t c = 0; c < components_; ++c)
        mask = inner.add(work.formula[c * stride + n], 0, &work.dense[c * columns]);
      return mask;
    }
    for (std::size_t c = 0; c < work.own.size() && log_density_; ++c) work.own[c] = work.formula[c * stride + n];
    weights_.extend(work.own.data(), pair.source, of_sources[pair.source], plain_.order, work.components.data());
    const auto outer =
        bases_.both() ? std::optional(BasisValues::at(*bases_.distances, std::sqrt(pair.other))) : std::nullopt;
    for (std::size_t c = 0; c < components_; ++c) {
      double* const dense = &work.dense[c * columns];
      mask = outer ? inner.add(work.components[c], *outer, bases_.lags->size(), dense)
                   : inner.add(work.components[c], 0, dense);
    }
    return mask;
  }

  const Bases& bases_;
  const PairWeights& weights_;
  JetLayout plain_;
  std::size_t components_;
  InstructionSet instructions_;
  Stage log_density_;
};

}  // namespace hawkes::detail
