// The branching construction: immigrants and children of the history, then one generation after another.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "hawkes/simulate/immigrants.hpp"

namespace hawkes::detail {

/// History is strict, so a lag too short to show in the time still moves it by one place.
inline double time_after(double t, double lag) { return t + lag > t ? t + lag : std::nextafter(t, infinity); }

/// Setting up is O(history). After that the cost is in proportion to the events drawn.
class Branching {
 public:
  Branching(const Process& process, const Scenario& scenario)
      : process_(process),
        scenario_(scenario),
        immigrants_(process, scenario),
        within_(process.lag.cdf(scenario.end - scenario.start)) {
    const Catalogue& history = scenario.history;
    for (std::size_t j = 0; j < history.size; ++j) {
      if (j > 0 && history.t[j] == history.t[j - 1]) {
        spans_.push_back(spans_.back());
      } else {
        spans_.push_back(
            {process.lag.mass_to(scenario.start - history.t[j]), process.lag.cdf(scenario.end - history.t[j])});
      }
      parents_.add((spans_[j].to - spans_[j].from) * process.ratio *
                   (scenario.marked ? std::exp(process.productivity * history.mark[j]) : 1));
    }
    // Drawing every child and discarding the late ones is fastest, unless nearly all are late.
    if (within_ > 0.05) within_ = 1;
    if (!(roots() < 1e3 + 2 * static_cast<double>(scenario.options.max_events))) too_many_events(scenario);
  }

  /// The expected number of events with no parent in the window.
  [[nodiscard]] double roots() const { return immigrants_.expected() + parents_.total(); }

  /// Replaces `births` by one of `parts` independent shares of a path, with parents before their children. `total`
  /// counts the events of all the shares.
  void grow(std::size_t part, std::size_t parts, Random random, std::atomic<std::size_t>& total,
            std::vector<Birth>& births) const {
    births.clear();
    immigrants_.add(part, parts, random, births);
    for (std::size_t count = draw_count(parents_.total() / static_cast<double>(parts), scenario_, random); count > 0;
         --count) {
      births.push_back(child_of_history(parents_.draw(random), random));
    }
    for (std::size_t begin = 0, end = births.size(); begin < end; begin = std::exchange(end, births.size())) {
      const std::size_t so_far = total += end - begin;
      if (so_far > scenario_.options.max_events) too_many_events(scenario_);
      const std::size_t room = end + (scenario_.options.max_events - so_far);
      if (process_.productivity == 0) {
        // The children of equal parents are one Poisson count, shared out at random.
        const double mean = process_.ratio * within_ * static_cast<double>(end - begin);
        for (std::size_t count = draw_count(mean, scenario_, random); count > 0; --count)
          add_child(begin + random.index(end - begin), room, random, births);
        continue;
      }
      for (std::size_t i = begin; i < end; ++i) {
        const double mean =
            process_.ratio * within_ * std::exp(process_.productivity * (births[i].mark - scenario_.reference));
        for (std::size_t count = draw_count(mean, scenario_, random); count > 0; --count)
          add_child(i, room, random, births);
      }
    }
  }

 private:
  struct Span {
    double from;
    double to;
  };

  Place near(const Place& parent, double relative_mark, Random& random) const {
    if (!scenario_.spatial) return {};
    const double stretch = process_.spread != 0 ? std::exp(process_.spread * relative_mark) : 1;
    return displaced(parent, stretch * process_.squared_distance.draw(random), random);
  }

  Birth child_of_history(std::size_t j, Random& random) const {
    const Catalogue& history = scenario_.history;
    const double t = history.t[j];
    const double lag =
        process_.lag.draw_between(random, scenario_.start - t, scenario_.end - t, spans_[j].from, spans_[j].to);
    const Place place = scenario_.spatial
                            ? near({history.x[j], history.y[j]}, scenario_.marked ? history.mark[j] : 0, random)
                            : Place{};
    return {std::min(scenario_.end, std::max(t + lag, time_after(scenario_.start, 0))), place,
            scenario_.draw_mark(random), -2 - static_cast<std::int32_t>(history.origin[j]), 1};
  }

  void add_child(std::size_t i, std::size_t room, Random& random, std::vector<Birth>& births) const {
    const Birth& parent = births[i];
    const double lag = within_ == 1 ? process_.lag.draw(random)
                                    : process_.lag.draw_between(random, 0, scenario_.end - scenario_.start, 0, within_);
    const double t = time_after(parent.t, lag);
    if (!(t <= scenario_.end)) return;
    if (births.size() >= room) too_many_events(scenario_);
    const Place place = near(parent.place, parent.mark - scenario_.reference, random);
    births.push_back({t, place, scenario_.draw_mark(random), static_cast<std::int32_t>(i), parent.generation + 1});
  }

  const Process& process_;
  const Scenario& scenario_;
  Immigrants immigrants_;
  double within_;  ///< Children are drawn from this share of the kernel: all of it, or the part within the window's
                   ///< length.
  WeightedChoice parents_;
  std::vector<Span> spans_;  ///< The distribution function of each history event at the window's two ends.
};

}  // namespace hawkes::detail
