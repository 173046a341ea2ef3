// The one interface of every family of models. Simulation, forecasts, residuals, scores and backtests are written
// against it. A family gives a State; the rest has a general form here, which a family may replace by a faster one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/core/per_event.hpp"
#include "hawkes/numeric/detail/compensated_sum.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/clusters.hpp"

namespace hawkes::detail {

/// A process running forward along one sequence. Times never go back, and none is before the last event that was added.
class State {
 public:
  virtual ~State() = default;
  [[nodiscard]] virtual Owned<State> clone() const = 0;

  /// The event's mark is less the reference.
  virtual void add(const Birth& event) = 0;
  /// The intensity of each type, over the whole plane.
  virtual void rates(double t, std::span<double> by_type) = 0;
  /// Adds the integral of each.
  virtual void add_integrals(double from, double to, std::span<double> by_type) = 0;
  /// For a spatial process, the intensity at a place. An even background is spread over `area`.
  virtual double intensity(double /*t*/, const Place& /*place*/, double /*area*/, bool /*extend*/) { return 0; }

  /// For thinning: at least the total intensity from `t` until the next event. Clusters leave out their background,
  /// which is drawn by itself.
  virtual double bound(double t) = 0;
  /// The event at `t` if `level`, which is uniform up to that bound, falls under the intensity that it bounds.
  virtual std::optional<Birth> choose(double t, double level, std::span<double> work, Random& /*random*/) {
    rates(t, work);
    for (std::size_t k = 0; k < work.size(); ++k) {
      if ((level -= work[k]) < 0) return Birth{.t = t, .place = {}, .type = static_cast<Index>(k)};
    }
    return std::nullopt;
  }
};

/// Events to score, each given all before it. Nothing but their history shapes the background.
struct Scoring {
  Catalogue events;
  Vector observed_from;  ///< For each sequence.
  LikelihoodOptions options;
  bool extend = false;  ///< As in Law::density.
  bool split = true;    ///< Whether more than ScoreSums::whole is wanted.

  [[nodiscard]] Outlook outlook(std::size_t sequence) const {
    Segment history = events.segments[sequence];
    history.end = history.scored;
    return {&events, history, observed_from[sequence], history.start_time, history.end_time, true};
  }
};

/// Log-likelihoods of the same events, with less and less of each event predicted.
struct ScoreSums {
  double whole = 0;
  double in_time = 0;  ///< Without places.
  double pooled = 0;   ///< Without types as well.
  std::optional<SumError> error = {};
};

/// By type, then sequence: the intensity integrated from some fixed time to the window's start, to each of the type's
/// events after that, and to the window's end.
using Compensators = std::vector<std::vector<Vector>>;

inline bool is_watched(const Segment& segment) {
  return segment.end_time > segment.start_time || segment.scored < segment.end;
}

class Process {
 public:
  explicit Process(Form given) : form(std::move(given)) {}
  virtual ~Process() = default;

  Form form;

  /// With no events yet. The state refers to this process and to the outlook's events.
  [[nodiscard]] virtual Owned<State> begin(const Outlook& outlook) const = 0;
  /// Null unless the process has a family tree, which the branching simulator can then follow.
  [[nodiscard]] virtual const Clusters* clusters() const { return nullptr; }
  /// For the report: the kernels that matter most, and each event's chance of being triggered.
  [[nodiscard]] virtual List<Clusters::Kernel> kernels() const { return {}; }
  [[nodiscard]] virtual std::optional<EventRates> event_rates(const Events& /*events*/,
                                                              const LikelihoodOptions& /*options*/,
                                                              const Executor& /*executor*/) const {
    return std::nullopt;
  }

  [[nodiscard]] virtual ScoreSums score(const Scoring& scoring, const Executor& executor) const {
    const Catalogue& events = scoring.events;
    List<ScoreSums> each(events.segments.size());
    executor.for_each(each.size(), [&](std::size_t s) {
      if (!is_watched(events.segments[s])) return;
      const auto state = begin(scoring.outlook(s));
      Vector rates(form.type_count());
      Vector integrals(rates.size());
      std::array<CompensatedSum, 3> logs;
      walk(*state, events, events.segments[s], integrals, executor, [&](const Birth& event) {
        state->rates(event.t, rates);
        const double own = std::log(rates[event.type]);
        logs[0] +=
            form.spatial
                ? std::log(state->intensity(event.t, event.place, scoring.options.area.value_or(1), scoring.extend))
                : own;
        logs[1] += own;
        logs[2] += std::log(std::accumulate(rates.begin(), rates.end(), 0.0));
      });
      const double mass = std::accumulate(integrals.begin(), integrals.end(), 0.0);
      // A compensated sum with an infinite term is not a number.
      const auto net = [&](std::size_t k) {
        return std::isnan(logs[k].value()) && std::isfinite(mass) ? -infinity : logs[k].value() - mass;
      };
      each[s] = {net(0), net(1), net(2)};
    });
    ScoreSums total;
    for (const ScoreSums& sums : each)
      total = {total.whole + sums.whole, total.in_time + sums.in_time, total.pooled + sums.pooled};
    return total;
  }

  [[nodiscard]] virtual Compensators compensators(const Catalogue& events, const Executor& executor) const {
    Compensators result(form.type_count(), std::vector<Vector>(events.segments.size(), Vector{0}));
    executor.for_each(events.segments.size(), [&](std::size_t s) {
      const Segment& segment = events.segments[s];
      if (!is_watched(segment)) return;
      Vector integrals(result.size());
      walk(*begin(Outlook::over(events, segment)), events, segment, integrals, executor, [&](const Birth& event) {
        if (event.t > segment.start_time) result[event.type][s].push_back(integrals[event.type]);
      });
      for (std::size_t k = 0; k < result.size(); ++k) result[k][s].push_back(integrals[k]);
    });
    return result;
  }

 private:
  /// Takes a state through a sequence, adding to `integrals` on the way. Events at one time are all visited before any
  /// of them is added.
  static void walk(State& state, const Catalogue& events, const Segment& segment, Vector& integrals,
                   const Executor& executor, const Function<void(const Birth&)>& visit) {
    double now = segment.start_time;
    for (std::size_t first = segment.begin, end = first; first < segment.end; first = end) {
      executor.stop_if_interrupted();
      while (end < segment.end && events.t[end] == events.t[first]) ++end;
      if (events.t[first] > now) state.add_integrals(std::exchange(now, events.t[first]), events.t[first], integrals);
      for (std::size_t i = std::max(first, segment.scored); i < end; ++i) visit(birth_at(events, i));
      for (std::size_t i = first; i < end; ++i) state.add(birth_at(events, i));
    }
    if (segment.end_time > now) state.add_integrals(now, segment.end_time, integrals);
  }
};

}  // namespace hawkes::detail
