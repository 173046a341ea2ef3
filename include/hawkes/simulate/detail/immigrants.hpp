// The events that the background gives.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/simulate/detail/scenario.hpp"

namespace hawkes::detail {

/// What the background of one path is multiplied by, in equal steps from the start of its scenario to the end. All
/// sequences share it. Empty stands for 1.
using Levels = std::span<const double>;

class Immigrants {
 public:
  Immigrants(const Clusters& clusters, const Scenario& scenario, std::size_t sequence)
      : clusters_(clusters), scenario_(scenario), span_(scenario.spans[sequence]) {
    for (const Clusters::Stream& stream : clusters.streams) {
      const Law& law = laws_.emplace_back(stream.law(scenario.outlook(sequence)));
      const double mass =
          masses_.emplace_back(law.propose ? law.level * law.proposals : law.integral(span_.start, span_.end));
      if (!(mass >= 0))
        fail<NumericalError>({"the background's cumulative rate falls by ", -mass, " over the simulation"});
      choice_.add(mass);
    }
    check_expected(expected(), scenario);
  }

  /// An upper bound if a law proposes events and drops some.
  [[nodiscard]] double expected() const { return choice_.total(); }

  [[nodiscard]] const Law& law() const { return laws_[0]; }

  /// Adds one of `parts` independent shares. Each covers its own stretch of time, roughly.
  void add(std::size_t part, std::size_t parts, Random& random, Random& for_places, List<Birth>& births,
           Levels levels) const {
    const double highest = levels.empty() ? 1 : max_norm(levels);
    const double share = 1 / static_cast<double>(parts);
    const bool typed = scenario_.form.typed();
    for (std::size_t count = draw_count(expected() * share * highest, scenario_, random); count > 0; --count) {
      const double fraction = (static_cast<double>(part) + random.uniform()) * share;
      const std::size_t stream = laws_.size() > 1 || typed ? choice_.draw(random) : 0;
      const Law& law = laws_[stream];
      Birth birth;
      birth.t = law.propose ? law.propose(fraction, random, birth.place) : time_at(stream, fraction);
      if (std::isnan(birth.t) || (!levels.empty() && random.uniform() * highest > level_at(birth.t, levels))) continue;
      if (!law.draw_place) birth.place = scenario_.draw_place(for_places);
      if (law.draw_place && !law.proposes_place) birth.place = law.draw_place(birth.t, random);
      if (!(birth.t >= span_.start && birth.t <= span_.end)) continue;
      birth.type = clusters_.streams[stream].type;
      birth.mark = scenario_.draw_mark(birth.type, random);
      birth.profile = scenario_.draw_profile(birth.type, random);
      births.push_back(birth);
    }
  }

 private:
  [[nodiscard]] double level_at(double t, Levels levels) const {
    const auto count = static_cast<double>(levels.size());
    return levels[static_cast<std::size_t>(
        std::clamp((t - scenario_.start) / (scenario_.end - scenario_.start) * count, 0.0, count - 1))];
  }

  /// By which that share of a stream's events have come.
  [[nodiscard]] double time_at(std::size_t stream, double fraction) const {
    const Law& law = laws_[stream];
    const double start = span_.start;
    const double length = span_.end - start;
    if (!law.integrals) return start + fraction * length;
    return start + invert([&](double lag) { return law.integral(start, start + lag); },
                          [&](double lag) { return std::log(law.rate(start + lag)); }, fraction * masses_[stream], 0,
                          length, fraction * length);
  }

  const Clusters& clusters_;
  const Scenario& scenario_;
  const SequenceSpan& span_;
  List<Law> laws_;
  Vector masses_;
  WeightedChoice choice_;  ///< Of a stream.
};

}  // namespace hawkes::detail
