// The children that the events of a history still have to come, ready to be drawn.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/offspring.hpp"
#include "hawkes/simulate/detail/scenario.hpp"

namespace hawkes::detail {

/// A brood, ready to be drawn from.
struct Litter {
  const Clusters::Brood* brood;
  const Clusters::Kernel* kernel;
  InsideEnvelope inside;
  WeightedChoice types = {};
  /// Children are drawn from this share of the kernel: all of it, or the part within the window's length.
  double within = 1;
  bool flat = false;  ///< Whether its density hardly falls over that part.

  /// The share of the offspring that are proposed, for a parent with this mark less the reference.
  [[nodiscard]] double share(const Clusters& clusters, double mark) const {
    return clusters.form.boundary ? inside.share(clusters.stretch(mark)) : 1;
  }
};

class HistoryBroods {
 public:
  struct Parent {
    Place place;
    double mark;
    double total;       ///< The weight of the parents of its cohort, up to and including it.
    std::int32_t name;  ///< As a Birth refers to it.
  };

  /// One litter of the events at one time, whose children come alike in all but their places.
  struct Cohort {
    double t;
    double from;  ///< The kernel's distribution function at the window's two ends.
    double to;
    const Litter* litter;
    Index first = 0;  ///< Among the parents.
    Index end = 0;
  };

  /// `litters` are by type. The cost is in proportion to the sequence's history.
  HistoryBroods(const Clusters& clusters, const Scenario& scenario, std::size_t sequence,
                const List<List<Litter>>& litters, const Productivity& productivity, bool with_parents) {
    const Segment& segment = scenario.history.segments[sequence];
    const SequenceSpan& span = scenario.spans[sequence];
    const Catalogue& history = scenario.history;
    List<Cohort> last(clusters.kernels.size());  // tied events share the two masses
    for (std::size_t begin = segment.begin, end = begin; begin < segment.end; begin = end) {
      const Birth first = birth_at(history, begin);
      while (end < segment.end && history.t[end] == first.t &&
             (history.type.empty() || history.type[end] == first.type))
        ++end;
      for (const Litter& litter : litters[first.type]) {
        Cohort& own = last[litter.brood->kernel];
        const Distribution& lags = litter.kernel->lag;
        if (own.litter == nullptr || own.t != first.t)
          own = {first.t, lags.mass_to(span.start - first.t), lags.mass_to(span.end - first.t), &litter};
        if (!(own.to > own.from)) continue;
        const auto known = static_cast<Index>(parents_.size());
        double total = 0;
        for (std::size_t j = begin; j < end; ++j) {
          const Birth event = birth_at(history, j);
          total += productivity(event.mark, event.profile) * litter.share(clusters, event.mark);
          if (with_parents) parents_.push_back({event.place, event.mark, total, event.parent});
        }
        cohorts_.push_back({own.t, own.from, own.to, &litter, known, static_cast<Index>(parents_.size())});
        choice_.add((own.to - own.from) * litter.types.total() * total);
      }
    }
    choice_.make_guide();
  }

  /// Within a boundary this is an upper bound, since some proposals are refused.
  [[nodiscard]] double expected() const { return choice_.total(); }

  /// Calls `use` with the cohorts of that many children. A long history is far larger than the cache, so they are
  /// fetched a batch ahead.
  template <std::invocable<const Cohort&> Use>
  void draw(std::size_t count, Random& random, const Use& use) const {
    while (count > 0) {
      const std::size_t size = std::min(count, WeightedChoice::batch);
      const auto chosen = choice_.draw_many(size, random);
      for (std::size_t k = 0; k < size; ++k) __builtin_prefetch(&cohorts_[chosen[k]]);
      for (std::size_t k = 0; k < size && !parents_.empty(); ++k)
        __builtin_prefetch(&parents_[cohorts_[chosen[k]].first]);
      for (std::size_t k = 0; k < size; ++k) use(cohorts_[chosen[k]]);
      count -= size;
    }
  }

  /// It must have been made `with_parents`.
  const Parent& draw_parent(const Cohort& cohort, Random& random) const {
    const Parent* const first = &parents_[cohort.first];
    const Parent* const last = &parents_[cohort.end - 1];
    if (first == last) return *first;
    const double u = random.uniform();
    const double level = u * last->total;
    // Where the weights are equal, this is the one.
    const Parent* const guess =
        first + static_cast<std::ptrdiff_t>(u * static_cast<double>(last - first + 1) * (1 - 1e-12));
    if (guess->total > level && (guess == first || guess[-1].total <= level)) return *guess;
    return *std::partition_point(first, last, [&](const Parent& parent) { return parent.total <= level; });
  }

 private:
  List<Cohort> cohorts_;
  List<Parent> parents_;
  WeightedChoice choice_;  ///< Of a cohort.
};

}  // namespace hawkes::detail
