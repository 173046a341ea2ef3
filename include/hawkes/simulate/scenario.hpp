// Where, when and from what a simulation starts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

#include "hawkes/core/catalogue.hpp"
#include "hawkes/core/geometry.hpp"
#include "hawkes/core/silence.hpp"
#include "hawkes/simulate/process.hpp"

namespace hawkes {

struct SimulateOptions {
  std::optional<double> start = {};  ///< The last event of the history unless given, or 0 with no history.
  double end = 0;
  /// Where an even background falls; children may land outside it. The convex hull of the history unless given.
  std::optional<Rectangle> region = {};
  /// Observed events. Those up to the start excite the simulation, and later ones are ignored.
  Events history = {};
  /// For a smooth background, the events that it smooths. Without them it continues the recent level of the history.
  Events smoothed = {};
  /// When the observation began, for a background that depends on it. The first event of the history unless given, or
  /// the start with no history.
  std::optional<double> observed_from = {};
  /// Draws a mark; it is called from several threads. Marks are drawn from those of the history unless given.
  std::function<double(Random&)> marks = {};
  std::uint64_t seed = 1;
  /// A path with more events than this is a NumericalError.
  std::size_t max_events = 20000000;
};

namespace detail {

/// Draws positions in proportion to their weights, in O(log N).
class WeightedChoice {
 public:
  void add(double weight) { totals_.push_back(total() + std::max(weight, 0.0)); }
  [[nodiscard]] double total() const { return totals_.empty() ? 0 : totals_.back(); }
  /// Up to and including position k.
  [[nodiscard]] double total_to(std::size_t k) const { return totals_[k]; }
  std::size_t draw(Random& random) const {
    return static_cast<std::size_t>(std::upper_bound(totals_.begin(), totals_.end() - 1, random.uniform() * total()) -
                                    totals_.begin());
  }

 private:
  std::vector<double> totals_;
};

inline Place uniform_in(const Rectangle& box, Random& random) {
  const double x = random.uniform(box.x0, box.x1);
  return {x, random.uniform(box.y0, box.y1)};
}

/// A place at a given squared distance, in a uniform direction.
inline Place displaced(const Place& from, double squared_distance, Random& random) {
  for (;;) {
    const double u = random.uniform(-1, 1);
    const double v = random.uniform(-1, 1);
    const double norm = u * u + v * v;
    if (norm >= 1) continue;
    // The cap keeps the rare far draw of a very heavy tail a valid coordinate.
    const double stretch = std::sqrt(std::min(squared_distance, 1e180) / norm);
    return {from.x + stretch * u, from.y + stretch * v};
  }
}

/// The checked options. It depends on the form of the model, but not on its parameter values.
class Scenario {
 public:
  Scenario(const Process& process, const SimulateOptions& given)
      : options(given),
        spatial(process.squared_distance),
        marked(process.marks.used()),
        start(given.start.value_or(
            given.history.empty() ? 0 : *std::max_element(given.history.time().begin(), given.history.time().end()))),
        end(given.end),
        history(arrange(given.history, start)),
        smoothed(arrange(given.smoothed, 1e100)),
        observed_from(given.observed_from.value_or(history.size > 0 ? history.t[0] : start)) {
    check_interval(start, end);
    require_between("observed_from", observed_from, -1e100, start);
    require_between("max_events", static_cast<double>(given.max_events), 1, 2e9);
    if (given.start)
      Silence(given.history.time(), start, {}).warn_if_unobserved(warnings, "leave out --start to simulate through it");
    if (spatial) {
      history.add_places(given.history);
      smoothed.add_places(given.smoothed);
    }
    if (marked) prepare_marks(process.marks);
    if (process.smoother_lag && smoothed.size == 0 && !(history.size > 0 && observed_from < start)) {
      fail({"a smooth background is made from events: give a history that spans some time, or the events to smooth"});
    }
    if (spatial && process.cells.empty() && !process.smoother_squared_distance) prepare_region();
  }

  SimulateOptions options;
  bool spatial;
  bool marked;
  double start;
  double end;
  Catalogue history;  ///< Marks are less the reference.
  Catalogue smoothed;
  double observed_from;
  double reference = 0;
  std::vector<Warning> warnings;

  Place draw_place(Random& random) const {
    if (!spatial) return {};
    if (options.region) return uniform_in(*options.region, random);
    const std::size_t k = triangles_.draw(random);
    double u = random.uniform();
    double v = random.uniform();
    if (u + v > 1) u = 1 - u, v = 1 - v;
    const Place& a = hull_[0];
    const Place& b = hull_[k + 1];
    const Place& c = hull_[k + 2];
    return {a.x + u * (b.x - a.x) + v * (c.x - a.x), a.y + u * (b.y - a.y) + v * (c.y - a.y)};
  }

  double draw_mark(Random& random) const {
    if (!marked) return 0;
    const double mark =
        options.marks ? options.marks(random) : options.history.marks()[history.origin[random.index(history.size)]];
    require_finite("a drawn mark", mark);
    return mark;
  }

 private:
  static Catalogue arrange(const Events& events, double until) {
    if (events.sequences().names.size() > 1)
      fail({"a simulation continues one sequence, but ", events.sequences().names.size(), " were given"});
    require_between("the window's start", until, -0.99e100, 1e100);
    return {events, {-1e100, until}};
  }

  void prepare_marks(const Marks& marks) {
    if (!options.marks && history.size == 0) fail({"a marked model needs a history or a function to draw marks from"});
    if (!marks.reference && history.size == 0) fail({"a marked model with no history needs its reference mark"});
    history.add_marks(options.history, 0);
    reference =
        marks.reference ? *marks.reference : *std::min_element(history.mark.data(), history.mark.data() + history.size);
    history.add_marks(options.history, reference);
  }

  void prepare_region() {
    if (options.region) return check_rectangle(*options.region);
    const Catalogue& source = history.size > 0 ? history : smoothed;
    const PlaceSurvey survey = survey_places({source.x.data(), source.size}, {source.y.data(), source.size});
    if (!(survey.hull_area > 0)) fail({"a spatial simulation needs a region, or a history whose places enclose one"});
    hull_ = survey.hull;
    for (std::size_t k = 2; k < hull_.size(); ++k) triangles_.add(turn(hull_[0], hull_[k - 1], hull_[k]));
  }

  std::vector<Place> hull_;
  WeightedChoice triangles_;
};

}  // namespace detail
}  // namespace hawkes
