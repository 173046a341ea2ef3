// Simulation by Ogata's thinning. It follows the intensity, not the family tree, so it checks the branching simulator.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/simulate/simulate.hpp"

namespace hawkes {
namespace detail {

/// Background events arrive by themselves. Triggered ones are proposed at a rate that bounds the excitation from now
/// on, and kept in proportion to it.
class Thinning {
 public:
  Thinning(const Process& process, const Scenario& scenario)
      : process_(process), scenario_(scenario), random_(scenario.options.seed) {
    if (!process.lag.log_tail_bound || !std::isfinite(std::exp(process.lag.log_tail_bound(0)))) {
      fail(
          {"thinning needs a temporal kernel with a tail bound and a finite peak; the branching simulator needs "
           "neither"});
    }
    const Catalogue& history = scenario.history;
    for (std::size_t j = 0; j < history.size; ++j) {
      const Place place = scenario.spatial ? Place{history.x[j], history.y[j]} : Place{};
      sources_.push_back({history.t[j], place, scenario.marked ? history.mark[j] : 0,
                          -2 - static_cast<std::int32_t>(history.origin[j]), 0});
    }
  }

  std::vector<Birth> run() {
    std::vector<Birth> immigrants;
    const Immigrants background(process_, scenario_);
    if (!(background.expected() < 1e3 + 2 * static_cast<double>(scenario_.options.max_events)))
      too_many_events(scenario_);
    background.add(0, 1, random_, immigrants);
    std::sort(immigrants.begin(), immigrants.end(), [](const Birth& a, const Birth& b) { return a.t > b.t; });
    for (double now = scenario_.start;;) {
      double bound = 0;
      for (const Birth& source : sources_) bound += excitation(source, process_.lag.log_tail_bound(now - source.t));
      if (!std::isfinite(bound)) too_many_events(scenario_);
      const double proposed = std::max(now + random_.exponential() / bound, std::nextafter(now, infinity));
      if (!immigrants.empty() && immigrants.back().t <= proposed) {
        now = immigrants.back().t;
        record(immigrants.back());
        immigrants.pop_back();
      } else if (proposed <= scenario_.end) {
        propose(now = proposed, bound);
      } else {
        return std::move(births_);
      }
    }
  }

 private:
  [[nodiscard]] double excitation(const Birth& source, double log_density) const {
    return process_.ratio * std::exp(log_density + process_.productivity * source.mark);
  }

  /// One uniform both accepts the proposal and names its parent.
  void propose(double t, double bound) {
    double level = random_.uniform() * bound;
    for (const Birth& source : sources_) {
      if ((level -= excitation(source, process_.lag.log_density(t - source.t))) > 0) continue;
      Place place;
      if (scenario_.spatial) {
        const double squared =
            std::exp(process_.spread * source.mark) * process_.squared_distance.quantile(random_.uniform());
        place = displaced(source.place, squared, random_);
      }
      return record({t, place, scenario_.draw_mark(random_), source.parent, source.generation + 1});
    }
  }

  void record(Birth birth) {
    if (births_.size() == scenario_.options.max_events) too_many_events(scenario_);
    sources_.push_back({birth.t, birth.place, birth.mark - scenario_.reference,
                        static_cast<std::int32_t>(births_.size()), birth.generation});
    births_.push_back(birth);
  }

  const Process& process_;
  const Scenario& scenario_;
  Random random_;
  std::vector<Birth>
      sources_;  ///< Here `parent` is how a child would refer to the event, and marks are less the reference.
  std::vector<Birth> births_;
};

}  // namespace detail

/// One path with the same distribution as that of `simulate`, in O(N²) time on one thread.
template <Simulable M>
Simulation simulate_by_thinning(const M& model, const Parameters& parameters, const SimulateOptions& options) {
  const detail::Process process = process_of(model, parameters);
  const detail::Scenario scenario(process, options);
  const std::vector<detail::Birth> births = detail::Thinning(process, scenario).run();
  return detail::TimeSorter({&births, 1}, scenario, detail::Executor{}).run();
}

}  // namespace hawkes
