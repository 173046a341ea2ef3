// Ogata's thinning, for any process.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/process.hpp"
#include "hawkes/simulate/detail/immigrants.hpp"

namespace hawkes::detail {

/// Events are proposed at a rate that bounds the intensity from now on, and kept in proportion to it. The background of
/// Clusters, which may have no bound, arrives by itself.
class Thinner {
 public:
  /// The span of the sequence must not be empty.
  Thinner(const Process& process, const Scenario& scenario, std::size_t sequence)
      : scenario_(scenario),
        span_(scenario.spans[sequence]),
        after_history_(process.begin(scenario.outlook(sequence))) {
    if (const Clusters* const clusters = process.clusters()) {
      for (const Clusters::Kernel& kernel : clusters->kernels) {
        if (kernel.lag.log_tail_bound && std::isfinite(std::exp(kernel.lag.log_tail_bound(0)))) continue;
        fail(
            {"thinning needs a temporal kernel with a tail bound and a finite peak; the branching simulator needs "
             "neither"});
      }
      immigrants_.emplace(*clusters, scenario, sequence);
    }
    const Segment& history = scenario.history.segments[sequence];
    for (std::size_t j = history.begin; j < history.end; ++j) after_history_->add(birth_at(scenario.history, j));
  }

  /// One path of the sequence, in time order. The path already has `earlier` events in other sequences.
  [[nodiscard]] List<Birth> run(Random random, std::size_t earlier, const Executor& executor) const {
    List<Birth> arrivals;
    if (immigrants_) immigrants_->add(0, 1, random, random, arrivals, {});
    std::sort(arrivals.begin(), arrivals.end(), [](const Birth& a, const Birth& b) { return a.t > b.t; });
    const Owned<State> state = after_history_->clone();
    List<Birth> births;
    const auto record = [&](const Birth& birth) {
      if (earlier + births.size() >= scenario_.options.max_events) too_many_events(scenario_);
      state->add({birth.t, birth.place, birth.mark - scenario_.reference, static_cast<std::int32_t>(births.size()),
                  birth.generation, birth.profile, birth.type});
      births.push_back(birth);
    };
    Vector work(scenario_.form.type_count());
    for (double now = span_.start;;) {
      executor.stop_if_interrupted();
      const double bound = state->bound(now);
      if (!(bound * (time_after(now, 0) - now) < 1))
        fail<NumericalError>({"the simulation explodes at time ", now, ": the intensity reaches ", bound});
      now = time_after(now, random.exponential() / bound);
      if (!arrivals.empty() && arrivals.back().t <= now) {
        now = arrivals.back().t;
        record(arrivals.back());
        arrivals.pop_back();
      } else if (!(now <= span_.end)) {
        return births;
      } else if (std::optional<Birth> birth = state->choose(now, random.uniform() * bound, work, random)) {
        birth->mark = scenario_.draw_mark(birth->type, random);
        birth->profile = scenario_.draw_profile(birth->type, random);
        record(*birth);
      }
    }
  }

 private:
  const Scenario& scenario_;
  const SequenceSpan& span_;
  Owned<State> after_history_;
  std::optional<Immigrants> immigrants_;
};

}  // namespace hawkes::detail
