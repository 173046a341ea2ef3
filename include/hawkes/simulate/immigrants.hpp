// The events that the background gives.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "hawkes/simulate/scenario.hpp"

namespace hawkes::detail {

/// An event while it is being simulated.
struct Birth {
  double t = 0;
  Place place;
  double mark = 0;
  /// The parent's position among the same births; -1 for none; or -2 - its position in the history.
  std::int32_t parent = -1;
  std::uint32_t generation = 0;
};

[[noreturn]] inline void too_many_events(const Scenario& scenario) {
  fail<NumericalError>({"the simulation from ", scenario.start, " to ", scenario.end, " passes the limit of ",
                        scenario.options.max_events,
                        " events; shorten it, lower the branching ratio, or raise the limit"});
}

/// A Poisson count. A mean far above the limit on events is refused without drawing.
inline std::size_t draw_count(double mean, const Scenario& scenario, Random& random) {
  if (!(mean < 1000 + 1e3 * static_cast<double>(scenario.options.max_events))) too_many_events(scenario);
  return random.poisson(mean);
}

class Immigrants {
 public:
  Immigrants(const Process& process, const Scenario& scenario) : process_(process), scenario_(scenario) {
    for (const double weight : process.weights) choice_.add(weight);
    for (const Rectangle& cell : process.cells) include(bounds_, cell.x0, cell.y0), include(bounds_, cell.x1, cell.y1);
    const double duration = scenario.end - scenario.start;
    expected_ = choice_.total() * duration;
    if (process.cumulative) {
      before_ = process.cumulative(scenario.start - scenario.observed_from);
      expected_ = process.cumulative(scenario.end - scenario.observed_from) - before_;
      if (!(expected_ >= 0))
        fail<NumericalError>({"the background's cumulative rate falls by ", -expected_, " over the simulation"});
    } else if (process.smoother_lag) {
      expected_ = scenario.smoothed.size > 0 ? process.weights[0] * static_cast<double>(scenario.smoothed.size)
                                             : recent_level() * duration;
    }
  }

  /// An upper bound if the background smooths given events.
  [[nodiscard]] double expected() const { return expected_; }

  /// The background's rate at a time and place after the history, if it falls evenly over `area` where it has no shape
  /// of its own. O(recent events) for a smoother in space. With `extend`, the outer cells of a grid go on for ever.
  [[nodiscard]] double rate_at(double t, const Place& place, double area, bool extend) const {
    if (process_.cumulative) return process_.rate(t - scenario_.observed_from) / area;
    if (!process_.cells.empty()) {
      const std::size_t cell = extend ? process_.cell_of(std::clamp(place.x, bounds_.x0, bounds_.x1),
                                                         std::clamp(place.y, bounds_.y0, bounds_.y1))
                                      : process_.cell_of(place.x, place.y);
      return cell < process_.cells.size() ? process_.weights[cell] / process_.cells[cell].area() : 0;
    }
    const double level = expected_ / (scenario_.end - scenario_.start);
    if (!process_.smoother_squared_distance || level == 0) return level / area;
    const Catalogue& history = scenario_.history;
    double density = 0;
    for (std::size_t j = history.size; j-- > 0 && choice_.total_to(j) > 0;) {
      const double squared = squared_distance({place.x, place.x, place.y, place.y},
                                              {history.x[j], history.x[j], history.y[j], history.y[j]});
      density += (choice_.total_to(j) - (j > 0 ? choice_.total_to(j - 1) : 0)) *
                 std::exp(process_.smoother_squared_distance.log_density(squared));
    }
    return level * density / choice_.total();
  }

  /// Adds one of `parts` independent shares. Each covers its own stretch of time, roughly.
  void add(std::size_t part, std::size_t parts, Random& random, std::vector<Birth>& births) const {
    const double share = 1 / static_cast<double>(parts);
    for (std::size_t count = draw_count(expected_ * share, scenario_, random); count > 0; --count) {
      const double fraction = (static_cast<double>(part) + random.uniform()) * share;
      Birth birth = process_.smoother_lag && scenario_.smoothed.size > 0 ? near_smoothed(fraction, random)
                                                                         : Birth{time_at(fraction), draw_place(random)};
      if (!(birth.t >= scenario_.start && birth.t <= scenario_.end)) continue;
      birth.mark = scenario_.draw_mark(random);
      births.push_back(birth);
    }
  }

 private:
  /// A smoother sees only the past at the end of its data, and less of it near the start. Dividing by the mass of the
  /// window that it does see gives the level that it would show if the events carried on. A smoother that is wider than
  /// the data was fitted without ever seeing its whole window, so it is corrected only to what it saw in the middle.
  double recent_level() {
    const Catalogue& history = scenario_.history;
    const double weight = process_.weights[0];
    choice_ = {};
    for (std::size_t j = 0; j < history.size; ++j) {
      const double lag = std::max(scenario_.start - history.t[j], 1e-9 * (scenario_.start - scenario_.observed_from));
      choice_.add(history.t[j] >= scenario_.observed_from ? std::exp(process_.smoother_lag.log_density(lag)) : 0);
    }
    const double observed = scenario_.start - scenario_.observed_from;
    return weight * choice_.total() * process_.smoother_lag.cdf(observed / 2) / process_.smoother_lag.cdf(observed);
  }

  [[nodiscard]] double time_at(double fraction) const {
    const double even = scenario_.start + fraction * (scenario_.end - scenario_.start);
    if (!process_.cumulative) return even;
    const double from = scenario_.observed_from;
    return from + invert(process_.cumulative, {}, before_ + fraction * expected_, scenario_.start - from,
                         scenario_.end - from, even - from);
  }

  Place around(const Catalogue& events, std::size_t j, Random& random) const {
    if (!process_.smoother_squared_distance) return scenario_.draw_place(random);
    return displaced({events.x[j], events.y[j]}, process_.smoother_squared_distance.draw(random), random);
  }

  Place draw_place(Random& random) const {
    if (!process_.cells.empty()) return uniform_in(process_.cells[choice_.draw(random)], random);
    return process_.smoother_squared_distance ? around(scenario_.history, choice_.draw(random), random)
                                              : scenario_.draw_place(random);
  }

  Birth near_smoothed(double fraction, Random& random) const {
    const Catalogue& events = scenario_.smoothed;
    const std::size_t j =
        std::min(events.size - 1, static_cast<std::size_t>(fraction * static_cast<double>(events.size)));
    const double lag = process_.smoother_lag.draw(random);
    const double t = events.t[j] + (random.uniform() < 0.5 ? lag : -lag);
    return {t, around(events, j, random)};
  }

  const Process& process_;
  const Scenario& scenario_;
  WeightedChoice choice_;         ///< Of a cell, or of a recent event.
  Rectangle bounds_ = empty_box;  ///< Of the cells.
  double expected_ = 0;
  double before_ = 0;
};

}  // namespace hawkes::detail
