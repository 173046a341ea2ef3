// The branching construction: immigrants and children of the history, then one generation after another.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "hawkes/simulate/detail/immigrants.hpp"

namespace hawkes::detail {

/// Setting up is O(history). After that the cost is in proportion to the events drawn.
class Branching {
 public:
  Branching(const Clusters& clusters, const Scenario& scenario)
      : clusters_(clusters),
        scenario_(scenario),
        immigrants_(clusters, scenario),
        boosts_(clusters.boosts(scenario.profiles)) {
    for (const std::vector<Clusters::Brood>& broods : clusters.broods) {
      std::vector<Litter>& own = litters_.emplace_back();
      for (const Clusters::Brood& brood : broods) {
        Litter& litter = own.emplace_back(Litter{&brood, &clusters.kernels[brood.kernel]});
        for (const double ratio : brood.ratios) litter.types.add(ratio);
        // Drawing every child and discarding the late ones is fastest, unless nearly all are late.
        const double within = litter.kernel->lag.cdf(scenario.end - scenario.start);
        litter.within = within > 0.05 ? 1 : within;
      }
    }
    add_history();
    check_expected(roots(), scenario);
  }

  /// The expected number of events with no parent in the window.
  [[nodiscard]] double roots() const { return immigrants_.expected() + parents_.total(); }

  [[nodiscard]] const Wander& wander() const { return immigrants_.law().wander; }

  /// Replaces `births` by one of `parts` independent shares of a path, with parents before their children. `total`
  /// counts the events of all the shares.
  void grow(std::size_t part, std::size_t parts, Random random, std::atomic<std::size_t>& total,
            std::vector<Birth>& births, Levels levels = {}) const {
    births.clear();
    immigrants_.add(part, parts, random, births, levels);
    for (std::size_t count = draw_count(parents_.total() / static_cast<double>(parts), scenario_, random); count > 0;
         --count) {
      const Birth child = child_of_history(pending_[parents_.draw(random)], random);
      if (clusters_.observes(child.place)) births.push_back(child);
    }
    for (std::size_t begin = 0, end = births.size(); begin < end; begin = std::exchange(end, births.size())) {
      const std::size_t so_far = total += end - begin;
      if (so_far > scenario_.options.max_events) too_many_events(scenario_);
      const std::size_t room = end + (scenario_.options.max_events - so_far);
      // The children of equal parents are one Poisson count, shared out at random.
      const bool equal = clusters_.productivity == 0 && boosts_.empty() && !scenario_.form.typed();
      for (std::size_t i = begin; i < (equal ? begin + 1 : end); ++i) {
        const double parents = equal ? static_cast<double>(end - begin)
                                     : clusters_.fertility(births[i].mark - scenario_.reference) * boost(births[i]);
        for (const Litter& litter : litters_[births[i].type]) {
          for (std::size_t count = draw_count(litter.types.total() * litter.within * parents, scenario_, random);
               count > 0; --count)
            add_child(equal ? begin + random.index(end - begin) : i, litter, room, random, births);
        }
      }
    }
  }

 private:
  /// A brood, ready to be drawn from.
  struct Litter {
    const Clusters::Brood* brood;
    const Clusters::Kernel* kernel;
    WeightedChoice types = {};
    double within =
        1;  ///< Children are drawn from this share of the kernel: all of it, or the part within the window's length.
  };

  /// A brood of an event of the history, with its distribution function at the window's two ends.
  struct Pending {
    std::size_t event;
    const Litter* litter;
    double from;
    double to;
  };

  [[nodiscard]] double boost(const Birth& parent) const { return boosts_.empty() ? 1 : boosts_[parent.profile]; }

  void add_history() {
    const Catalogue& history = scenario_.history;
    std::vector<Pending> last(clusters_.kernels.size(), {history.size, nullptr, 0, 0});  // tied events share it
    for (std::size_t j = 0; j < history.size; ++j) {
      const Birth parent = birth_at(history, j);
      for (const Litter& litter : litters_[parent.type]) {
        Pending& own = last[litter.brood->kernel];
        if (own.litter == nullptr || history.t[own.event] != parent.t) {
          own.from = litter.kernel->lag.mass_to(scenario_.start - parent.t);
          own.to = litter.kernel->lag.mass_to(scenario_.end - parent.t);
        }
        own.event = j;
        own.litter = &litter;
        if (!(own.to > own.from)) continue;
        pending_.push_back(own);
        parents_.add((own.to - own.from) * litter.types.total() * clusters_.fertility(parent.mark) * boost(parent));
      }
    }
  }

  /// Gives a child its place, and its type and its mark. The parent's mark is less the reference.
  HAWKES_INLINE void endow(Birth& child, const Place& from, double mark, const Litter& litter, Random& random) const {
    if (scenario_.form.spatial)
      child.place = displaced(from, clusters_.stretch(mark) * litter.kernel->squared_distance.draw(random), random);
    if (scenario_.form.typed()) child.type = litter.brood->types[litter.types.draw(random)];
    child.mark = scenario_.draw_mark(child.type, random);
    child.profile = scenario_.draw_profile(random);
  }

  Birth child_of_history(const Pending& pending, Random& random) const {
    const Birth parent = birth_at(scenario_.history, pending.event);
    const double lag = pending.litter->kernel->lag.draw_between(random, scenario_.start - parent.t,
                                                                scenario_.end - parent.t, pending.from, pending.to);
    Birth child{
        std::min(scenario_.end, std::max(parent.t + lag, time_after(scenario_.start, 0))), {}, 0, parent.parent, 1};
    endow(child, parent.place, parent.mark, *pending.litter, random);
    return child;
  }

  void add_child(std::size_t i, const Litter& litter, std::size_t room, Random& random,
                 std::vector<Birth>& births) const {
    const Birth& parent = births[i];
    const Distribution& lags = litter.kernel->lag;
    const double lag = litter.within == 1
                           ? lags.draw(random)
                           : lags.draw_between(random, 0, scenario_.end - scenario_.start, 0, litter.within);
    Birth child{time_after(parent.t, lag), {}, 0, static_cast<std::int32_t>(i), parent.generation + 1};
    if (!(child.t <= scenario_.end)) return;
    if (births.size() >= room) too_many_events(scenario_);
    endow(child, parent.place, parent.mark - scenario_.reference, litter, random);
    if (clusters_.observes(child.place)) births.push_back(child);
  }

  const Clusters& clusters_;
  const Scenario& scenario_;
  Immigrants immigrants_;
  Vector boosts_;                             ///< By profile.
  std::vector<std::vector<Litter>> litters_;  ///< By the parent's type.
  std::vector<Pending> pending_;
  WeightedChoice parents_;  ///< Of one of those.
};

}  // namespace hawkes::detail
