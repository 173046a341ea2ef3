// Finds the pairs that a layout lacks and the likelihood wants.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/engine.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// A pair whose weight would raise the penalised log-likelihood from 0.
struct WantedPair {
  Index source;
  double slope;     ///< Of the log-likelihood, in its best term.
  double priority;  ///< The penalised slope over the root of the source's exposure, which is about its noise.
};

class PairScreen {
 public:
  /// For each target it keeps the first `most[target]` of those whose priority is above `least`.
  PairScreen(const TypedEngine& engine, Values values, double l1, double least, Positions most)
      : engine_(engine),
        data_(engine.data()),
        values_(values),
        l1_(l1),
        least_(least),
        most_(std::move(most)),
        wanted_(most_.size()),
        masses_(engine.unit_masses(values)) {}

  /// `allowed` has every pair, unless it is null, which needs an open model whose sums are by recursion.
  List<List<WantedPair>> run(const SharedLayout& allowed) && {
    allowed ? by_gradient(allowed) : by_recursion();
    return std::move(wanted_);
  }

 private:
  /// The sources of one task. Their sums for a thousand targets fit in the second-level cache.
  static constexpr std::size_t width = 64;
  /// A sum is referred to a later time once it has grown by e to this power.
  static constexpr double most_growth = 200;

  /// Exponentials about a time of reference that moves now and then: an event adds `grown` to its type's sum, and that
  /// sum times `pull` is its share of a later event's intensity for a weight of 1.
  struct Factors {
    Vector grown, pull;
    Vector rebase;  ///< What the sums are multiplied by before the event.
  };

  void offer(List<WantedPair>& list, Index source, std::size_t target, std::size_t term, double slope) const {
    if (!(slope > l1_)) return;
    const double priority = (slope - l1_) / std::sqrt(1 + masses_[source][term]);
    if (priority > least_ && !engine_.layout().find(source, target)) list.push_back({source, slope, priority});
  }

  /// Leaves the best, each source once.
  void trim(List<WantedPair>& list, std::size_t target) const {
    ranges::stable_sort(list, std::greater{}, &WantedPair::priority);
    std::size_t kept = 0;
    for (std::size_t n = 0; n < list.size() && kept < most_[target]; ++n) {
      if (ranges::count(std::span(list).first(kept), list[n].source, &WantedPair::source) == 0) list[kept++] = list[n];
    }
    list.resize(kept);
  }

  /// O(the sum over the allowed pairs of the target's events).
  void by_gradient(const SharedLayout& allowed) {
    const TypedExpansion at =
        TypedEngine(engine_.shared_data(), allowed)
            .expand(allowed->taken_from(engine_.layout(), values_), {.order = 1, .kernel = false});
    allowed->each_pair([&](Index j, Index k, std::size_t position) {
      for (std::size_t s = 0; s < allowed->terms; ++s) offer(wanted_[k], j, k, s, at.gradient[position + s]);
    });
    for (std::size_t k = 0; k < wanted_.size(); ++k) trim(wanted_[k], k);
  }

  /// O(N · K) multiplications with no exp among them, in O(N + K) memory.
  void by_recursion() {
    Vector weights(data_.events.size);
    (void)engine_.expand({values_.begin(), values_.end()}, {},
                         [&](std::size_t k, const Block& block, const double* rates, const double* /*background*/,
                             const double* /*rows*/, std::size_t /*stride*/) {
                           for (std::size_t i = 0; i < block.count; ++i)
                             weights[data_.events.members[k][block.begin + i]] = 1 / rates[i];
                         });
    constexpr std::size_t wave = 16;
    const std::size_t tasks = (wanted_.size() + width - 1) / width;
    for (std::size_t s = 0; s < engine_.layout().terms; ++s) {
      const Factors factors = factors_of(s, weights);
      for (std::size_t first = 0; first < tasks; first += wave) {
        List<List<List<WantedPair>>> found(std::min(wave, tasks - first));
        data_.executor.for_each(found.size(), [&](std::size_t n) { found[n] = scan((first + n) * width, s, factors); });
        data_.executor.for_each(wanted_.size(), [&](std::size_t k) {
          for (const auto& each : found) wanted_[k].append(each[k].begin(), each[k].end());
          trim(wanted_[k], k);
        });
      }
    }
  }

  [[nodiscard]] Factors factors_of(std::size_t term, const Vector& weights) const {
    const TypedCatalogue& events = data_.events;
    const Values kernel = engine_.layout().kernel(values_);
    const double rate = 1 / kernel[data_.recipe.terms[term][0]];
    const double productivity = data_.recipe.mark_effect(kernel, &ParameterMap::productivity);
    Factors factors{Vector(events.size), Vector(events.size), Vector(events.size, 1)};
    for (const Segment& segment : events.segments) {
      double origin = -infinity;
      for (std::size_t i = segment.begin; i < segment.end; ++i) {
        if (const double x = rate * (events.t[i] - origin); x > most_growth) {
          factors.rebase[i] = x < 3 * most_growth ? std::exp(-x) : 0;
          origin = events.t[i];
        }
        const double growth = std::exp(rate * (events.t[i] - origin));
        factors.grown[i] = growth * (productivity != 0 ? std::exp(productivity * events.mark[i]) : 1);
        factors.pull[i] = weights[i] * rate / growth;
      }
    }
    return factors;
  }

  /// For the sources from `first` on, by target.
  [[nodiscard]] List<List<WantedPair>> scan(std::size_t first, std::size_t term, const Factors& factors) const {
    const TypedCatalogue& events = data_.events;
    Buffer totals(wanted_.size() * width, 0.0);
    Buffer sums(width, 0.0);
    vectorised(data_.executor.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W>;
      for (std::size_t i = 0, added = 0; i < events.size; ++i) {
        const double rebase = factors.rebase[i];
        // Events at one time do not excite each other.
        for (; added < i && (events.t[added] < events.t[i] || rebase != 1); ++added) {
          if (const std::size_t own = events.type[added] - first; own < width) sums[own] += factors.grown[added];
        }
        for (std::size_t j = 0; j < width && rebase != 1; j += W) {
          const P sum = rebase * P::load(&sums[j]);
          if_less(sum, 1e-100, 0.0, sum).store(&sums[j]);
        }
        double* const to = &totals[events.type[i] * width];
        const double pull = factors.pull[i];
        HAWKES_UNROLL
        for (std::size_t j = 0; j < width; j += W) P::load(&sums[j]).add_times_to(pull, to + j);
      }
    });
    List<List<WantedPair>> found(wanted_.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
      for (std::size_t j = first; j < std::min(first + width, found.size()); ++j)
        offer(found[k], static_cast<Index>(j), k, term, totals[k * width + j - first] - masses_[j][term]);
      trim(found[k], k);
    }
    return found;
  }

  const TypedEngine& engine_;
  const TypedData& data_;
  Values values_;
  double l1_;
  double least_;
  Positions most_;
  List<List<WantedPair>> wanted_;
  std::vector<Vector> masses_;
};

}  // namespace hawkes::detail
