// The branching construction: immigrants and children of the history, then one generation after another.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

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
        immigrants_(clusters, scenario),
        boosts_(clusters.boosts(scenario.profiles)),
        litters_(make_litters()),
        history_(clusters, scenario, litters_, boosts_, detailed) {
    check_expected(roots(), scenario);
  }

  /// The expected number of events with no parent in the window.
  [[nodiscard]] double roots() const { return immigrants_.expected() + history_.expected(); }

  [[nodiscard]] const Wander& wander() const { return immigrants_.law().wander; }

  /// Replaces `births` by one of `parts` independent shares of a path, with parents before their children. `total`
  /// counts the events of all the shares. With `for_details`, the rest of a path is the same with and without them.
  void grow(std::size_t part, std::size_t parts, Random random, std::atomic<std::size_t>& total,
            std::vector<Birth>& births, Levels levels = {}, std::optional<Random> for_details = {}) const {
    const Streams streams{random, for_details ? *for_details : random};
    births.clear();
    immigrants_.add(part, parts, random, streams.details, births, levels);
    const std::size_t from_history = draw_count(history_.expected() / static_cast<double>(parts), scenario_, random);
    births.reserve(births.size() + from_history + from_history / 4);
    history_.draw(from_history, random,
                  [&](const HistoryBroods::Cohort& cohort) { add_child(cohort, streams, births); });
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
            add_child(equal ? begin + random.index(end - begin) : i, litter, room, streams, births);
        }
      }
    }
  }

 private:
  struct Streams {
    Random& main;
    Random& details;
  };

  [[nodiscard]] double boost(const Birth& parent) const { return boosts_.empty() ? 1 : boosts_[parent.profile]; }

  [[nodiscard]] std::vector<std::vector<Litter>> make_litters() const {
    std::vector<std::vector<Litter>> all;
    for (const std::vector<Clusters::Brood>& broods : clusters_.broods) {
      std::vector<Litter>& own = all.emplace_back();
      for (const Clusters::Brood& brood : broods) {
        Litter& litter = own.emplace_back(Litter{&brood, &clusters_.kernels[brood.kernel]});
        for (const double ratio : brood.ratios) litter.types.add(ratio);
        // Drawing every child and discarding the late ones is fastest, unless nearly all are late.
        const Distribution& lags = litter.kernel->lag;
        const double length = scenario_.end - scenario_.start;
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
  HAWKES_INLINE void endow(std::vector<Birth>& births, const Place& from, double mark, const Litter& litter,
                           Streams streams) const {
    Birth& child = births.back();
    if (scenario_.form.spatial && detailed_)
      child.place = displaced(from, clusters_.stretch(mark) * litter.kernel->squared_distance.draw(streams.details),
                              streams.details);
    if (scenario_.form.typed()) child.type = litter.brood->types[litter.types.draw(streams.main)];
    child.mark = scenario_.draw_mark(child.type, streams.main);
    child.profile = scenario_.draw_profile(streams.main);
    if (!clusters_.observes(child.place)) births.pop_back();
  }

  void add_child(const HistoryBroods::Cohort& cohort, Streams streams, std::vector<Birth>& births) const {
    const double start = scenario_.start;
    const double t = cohort.t + cohort.litter->kernel->lag.draw_in_tail(
                                    streams.main, start - cohort.t, scenario_.end - cohort.t, cohort.from, cohort.to);
    const HistoryBroods::Parent parent =
        detailed_ ? history_.draw_parent(cohort, streams.details) : HistoryBroods::Parent{};
    Birth& child = births.emplace_back();
    child.t = std::min(scenario_.end, t > start ? t : time_after(start, 0));
    child.parent = parent.name;
    child.generation = 1;
    endow(births, parent.place, parent.mark, *cohort.litter, streams);
  }

  void add_child(std::size_t i, const Litter& litter, std::size_t room, Streams streams,
                 std::vector<Birth>& births) const {
    const Distribution& lags = litter.kernel->lag;
    const double length = scenario_.end - scenario_.start;
    const double lag = litter.within == 1 ? lags.draw(streams.main)
                       : litter.flat      ? lags.draw_in_tail(streams.main, 0, length, 0, litter.within)
                                          : lags.draw_between(streams.main, 0, length, 0, litter.within);
    const double t = time_after(births[i].t, lag);
    if (!(t <= scenario_.end)) return;
    if (births.size() >= room) too_many_events(scenario_);
    Birth& child = births.emplace_back();
    const Birth& parent = births[i];
    child.t = t;
    child.parent = static_cast<std::int32_t>(i);
    child.generation = parent.generation + 1;
    endow(births, parent.place, parent.mark - scenario_.reference, litter, streams);
  }

  const Clusters& clusters_;
  const Scenario& scenario_;
  bool detailed_;
  Immigrants immigrants_;
  Vector boosts_;                             ///< By profile.
  std::vector<std::vector<Litter>> litters_;  ///< By the parent's type.
  HistoryBroods history_;
};

}  // namespace hawkes::detail
