// The branching construction: immigrants and children of the history, then one generation after another.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/simulate/detail/history_broods.hpp"
#include "hawkes/simulate/detail/immigrants.hpp"

namespace hawkes::detail {

/// Setting up is O(history). After that the cost is in proportion to the events drawn.
class Branching {
 public:
  /// Unless it is `detailed`, children get no places, and those of the history no parents.
  Branching(const Clusters& clusters, const Scenario& scenario, bool detailed = true)
      : clusters_(clusters),
        scenario_(scenario),
        detailed_(detailed),
        productivity_(clusters, &scenario.profiles),
        litters_(make_litters()),
        roots_(scenario.spans.size()) {
    require_memory(static_cast<double>(sizeof(Law) * clusters.streams.size()) * static_cast<double>(roots_.size()),
                   {"the backgrounds of ", roots_.size(), " sequences"});
    double certain = 0;
    for (std::size_t s = 0; s < roots_.size(); ++s) {
      if (scenario.spans[s].is_empty()) continue;
      const Roots& own =
          roots_[s].emplace(Roots{{clusters, scenario, s}, {clusters, scenario, s, litters_, productivity_, detailed}});
      // Within a boundary, only drawing the history's offspring tells how many of them lie inside.
      certain += own.immigrants.expected() + (scenario.form.boundary ? 0 : own.history.expected());
    }
    check_expected(certain, scenario);
  }

  Branching(const Branching&) = delete;  // the history's broods point into the litters
  Branching& operator=(const Branching&) = delete;

  /// The expected number of proposals for events of a sequence that have no parent in its span.
  [[nodiscard]] double roots(std::size_t sequence) const {
    const std::optional<Roots>& own = roots_[sequence];
    return own ? own->immigrants.expected() + own->history.expected() : 0;
  }

  /// The uncertainty of a trend. All sequences share the trend, and the one that knows its level best speaks for them.
  [[nodiscard]] Wander wander() const {
    std::optional<Wander> least;
    for (const std::optional<Roots>& own : roots_) {
      if (own && (!least || own->immigrants.law().wander.start_variance < least->start_variance))
        least = own->immigrants.law().wander;
    }
    return least.value_or(Wander{});
  }

  /// One of `parts` independent shares of a sequence's path.
  struct Share {
    std::size_t sequence = 0;
    std::size_t part = 0;
    std::size_t parts = 1;
  };

  /// Replaces `births` by a share of a path, with parents before their children. `total` counts the events of all the
  /// shares. With `for_details`, the rest of a path is the same with and without them.
  void grow(const Share& share, Random random, std::atomic<std::size_t>& total, List<Birth>& births, Levels levels = {},
            std::optional<Random> for_details = {}) const {
    births.clear();
    const std::optional<Roots>& roots = roots_[share.sequence];
    if (!roots) return;
    const SequenceSpan& span = scenario_.spans[share.sequence];
    const Streams streams{random, for_details ? *for_details : random};
    const std::size_t limit = scenario_.options.max_events;
    roots->immigrants.add(share.part, share.parts, random, streams.details, births, levels);
    const std::size_t from_history =
        draw_count(roots->history.expected() / static_cast<double>(share.parts), scenario_, random);
    births.reserve(births.size() + std::min(limit, from_history + from_history / 4));
    std::size_t counted = 0;  // the births that `total` holds
    const auto count_births = [&] {
      const std::size_t so_far = total += births.size() - std::exchange(counted, births.size());
      if (so_far > limit) too_many_events(scenario_);
      return so_far;
    };
    roots->history.draw(from_history, random, [&](const HistoryBroods::Cohort& cohort) {
      add_child(roots->history, cohort, span, streams, births);
      if (births.size() - counted >= 4096) count_births();
    });
    for (std::size_t begin = 0, end = births.size(); begin < end; begin = std::exchange(end, births.size())) {
      const std::size_t room = end + (limit - count_births());
      // The children of equal parents are one Poisson count, shared out at random.
      const bool equal = are_equal({births.data() + begin, end - begin});
      for (std::size_t i = begin; i < (equal ? begin + 1 : end); ++i) {
        const double mark = births[i].mark - scenario_.reference;
        const double parents = equal ? static_cast<double>(end - begin) : productivity_(mark, births[i].profile);
        for (const Litter& litter : litters_[births[i].type]) {
          const double mean = litter.types.total() * litter.within * parents * litter.share(clusters_, mark);
          for (std::size_t count = draw_count(mean, scenario_, random); count > 0; --count)
            add_child(equal ? begin + random.index(end - begin) : i, litter, span.end, room, streams, births);
        }
      }
    }
  }

 private:
  struct Streams {
    Random& main;
    Random& details;
  };

  /// The sources of a sequence's events that have no parent in its span.
  struct Roots {
    Immigrants immigrants;
    HistoryBroods history;
  };

  /// Whether all these parents have the same expected number of proposals.
  [[nodiscard]] bool are_equal(std::span<const Birth> parents) const {
    if (!productivity_.is_constant() || scenario_.form.typed()) return false;
    if (clusters_.spread == 0 || !scenario_.form.boundary) return true;
    for (const Birth& parent : parents) {
      const double stretch = clusters_.stretch(parent.mark - scenario_.reference);
      for (const Litter& litter : litters_[0]) {
        if (litter.inside.is_wide(stretch)) return false;
      }
    }
    return true;
  }

  [[nodiscard]] List<List<Litter>> make_litters() const {
    List<InsideEnvelope> envelopes;
    for (const Clusters::Kernel& kernel : clusters_.kernels) envelopes.emplace_back(clusters_, kernel);
    List<List<Litter>> all;
    for (const List<Clusters::Brood>& broods : clusters_.broods) {
      List<Litter>& own = all.emplace_back();
      for (const Clusters::Brood& brood : broods) {
        Litter& litter = own.emplace_back(Litter{&brood, &clusters_.kernels[brood.kernel], envelopes[brood.kernel]});
        for (const double ratio : brood.ratios) litter.types.add(ratio);
        // Drawing every child and discarding the late ones is fastest, unless nearly all are late.
        const Distribution& lags = litter.kernel->lag;
        const double length = scenario_.longest;
        const double within = lags.cdf(length);
        // A path with no history keeps the draws that its seed has always given.
        litter.flat = scenario_.history.size > 0 && lags.log_tail_bound &&
                      lags.log_tail_bound(0) - lags.log_density(length) < 0.5;
        litter.within = within > (litter.flat ? 0.3 : 0.05) ? 1 : within;
      }
    }
    return all;
  }

  /// Gives the last of the births its place, its type and its mark, and drops it if it is not observed. The parent's
  /// mark is less the reference.
  HAWKES_INLINE void endow(List<Birth>& births, const Place& from, double mark, const Litter& litter,
                           Streams streams) const {
    Birth& child = births.back();
    if (scenario_.form.spatial && detailed_) {
      const double stretch = clusters_.stretch(mark);
      if (!litter.inside.is_wide(stretch)) {
        child.place = displaced(from, stretch * litter.kernel->squared_distance.draw(streams.details), streams.details);
      } else if (const std::optional<Place> place = litter.inside.propose(from, stretch, streams.details)) {
        child.place = *place;
      } else {
        births.pop_back();
        return;
      }
    }
    if (scenario_.form.typed()) child.type = litter.brood->types[litter.types.draw(streams.main)];
    child.mark = scenario_.draw_mark(child.type, streams.main);
    child.profile = scenario_.draw_profile(child.type, streams.main);
    if (!clusters_.observes(child.place)) births.pop_back();
  }

  void add_child(const HistoryBroods& history, const HistoryBroods::Cohort& cohort, const SequenceSpan& span,
                 Streams streams, List<Birth>& births) const {
    const double start = span.start;
    const double t = cohort.t + cohort.litter->kernel->lag.draw_in_tail(streams.main, start - cohort.t,
                                                                        span.end - cohort.t, cohort.from, cohort.to);
    const HistoryBroods::Parent parent =
        detailed_ ? history.draw_parent(cohort, streams.details) : HistoryBroods::Parent{};
    Birth& child = births.emplace_back();
    child.t = std::min(span.end, t > start ? t : time_after(start, 0));
    child.parent = parent.name;
    child.generation = 1;
    endow(births, parent.place, parent.mark, *cohort.litter, streams);
  }

  void add_child(std::size_t i, const Litter& litter, double end, std::size_t room, Streams streams,
                 List<Birth>& births) const {
    const Distribution& lags = litter.kernel->lag;
    const double length = scenario_.longest;
    const double lag = litter.within == 1 ? lags.draw(streams.main)
                       : litter.flat      ? lags.draw_in_tail(streams.main, 0, length, 0, litter.within)
                                          : lags.draw_between(streams.main, 0, length, 0, litter.within);
    const double t = time_after(births[i].t, lag);
    if (!(t <= end)) return;
    Birth& child = births.emplace_back();
    const Birth& parent = births[i];
    child.t = t;
    child.parent = static_cast<std::int32_t>(i);
    child.generation = parent.generation + 1;
    endow(births, parent.place, parent.mark - scenario_.reference, litter, streams);
    if (births.size() > room) too_many_events(scenario_);
  }

  const Clusters& clusters_;
  const Scenario& scenario_;
  bool detailed_;
  Productivity productivity_;
  List<List<Litter>> litters_;        ///< By the parent's type.
  List<std::optional<Roots>> roots_;  ///< By sequence; empty for one that is not simulated.
};

}  // namespace hawkes::detail
