// Exact simulation of a model with many types, by the branching construction.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/model.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {
namespace detail {

/// For a model with types, whose births carry their type as their mark.
inline Scenario typed_scenario(const SimulateOptions& options) {
  Scenario scenario(Process{}, options);
  scenario.marked = true;
  return scenario;
}

inline Simulation marks_to_types(Simulation simulation, const std::vector<std::string>& names) {
  const auto marks = simulation.events.marks();
  Labels labels{names, std::vector<Index>(marks.size())};
  for (std::size_t i = 0; i < marks.size(); ++i) labels.codes[i] = static_cast<Index>(marks[i]);
  simulation.events = Events(simulation.events.time()).with_types(std::move(labels));
  return simulation;
}

/// As Branching, with a type in place of a place.
class TypedBranching {
 public:
  TypedBranching(const MultivariateModel& model, const MultivariateParameters& parameters, const Scenario& scenario)
      : scenario_(scenario), lag_(lags_of(model, parameters.kernel)), children_(parameters.types.size()) {
    const std::vector<double> values = flatten(parameters, model.kernel_parameters());
    const double* next = values.data();
    for (std::size_t k = 0; k < children_.size(); ++k) {
      immigrants_.add(*next++ * (scenario.end - scenario.start));
      for (WeightedChoice& source : children_) source.add(*next++);
    }
    std::vector<std::string> names = parameters.types;
    history_types_ = type_codes(scenario.options.history, names);
    const Catalogue& history = scenario.history;
    for (std::size_t j = 0; j < history.size; ++j) {
      parents_.add(children_[history_types_[history.origin[j]]].total() *
                   (lag_.cdf(scenario.end - history.t[j]) - lag_.mass_to(scenario.start - history.t[j])));
    }
    if (!(roots() < 1e3 + 2 * static_cast<double>(scenario.options.max_events))) too_many_events(scenario);
  }

  [[nodiscard]] double roots() const { return immigrants_.total() + parents_.total(); }

  void grow(std::size_t part, std::size_t parts, Random random, std::atomic<std::size_t>& total,
            std::vector<Birth>& births) const {
    const double share = 1 / static_cast<double>(parts);
    births.clear();
    for (std::size_t count = draw_count(immigrants_.total() * share, scenario_, random); count > 0; --count) {
      const double t =
          scenario_.start + (static_cast<double>(part) + random.uniform()) * share * (scenario_.end - scenario_.start);
      births.push_back({std::min(t, scenario_.end), {}, static_cast<double>(immigrants_.draw(random))});
    }
    for (std::size_t count = draw_count(parents_.total() * share, scenario_, random); count > 0; --count)
      births.push_back(child_of_history(parents_.draw(random), random));
    for (std::size_t begin = 0, end = births.size(); begin < end; begin = std::exchange(end, births.size())) {
      const std::size_t so_far = total += end - begin;
      if (so_far > scenario_.options.max_events) too_many_events(scenario_);
      for (std::size_t i = begin; i < end; ++i) {
        const Birth parent = births[i];
        const WeightedChoice& children = children_[static_cast<std::size_t>(parent.mark)];
        for (std::size_t count = draw_count(children.total(), scenario_, random); count > 0; --count) {
          const double t = time_after(parent.t, lag_.draw(random));
          if (!(t <= scenario_.end)) continue;
          if (so_far + births.size() - end >= scenario_.options.max_events) too_many_events(scenario_);
          births.push_back(
              {t, {}, static_cast<double>(children.draw(random)), static_cast<std::int32_t>(i), parent.generation + 1});
        }
      }
    }
  }

 private:
  Birth child_of_history(std::size_t j, Random& random) const {
    const double t = scenario_.history.t[j];
    const Index origin = scenario_.history.origin[j];
    const double lag = lag_.draw_between(random, scenario_.start - t, scenario_.end - t,
                                         lag_.mass_to(scenario_.start - t), lag_.cdf(scenario_.end - t));
    return {std::clamp(t + lag, time_after(scenario_.start, 0), scenario_.end),
            {},
            static_cast<double>(children_[history_types_[origin]].draw(random)),
            -2 - static_cast<std::int32_t>(origin),
            1};
  }

  const Scenario& scenario_;
  Distribution lag_;
  WeightedChoice immigrants_;             ///< Of a type.
  std::vector<WeightedChoice> children_;  ///< Of a child's type, by its parent's.
  WeightedChoice parents_;                ///< Of an event of the history.
  std::vector<Index> history_types_;
};

}  // namespace detail

/// One path, with types. The same seed gives the same path on any number of threads.
template <Backend Where = OpenMp>
Simulation simulate(const MultivariateModel& model, const MultivariateParameters& parameters,
                    const SimulateOptions& options, const Where& backend = {}) {
  const detail::Scenario scenario = detail::typed_scenario(options);
  return detail::marks_to_types(
      detail::simulate_path(detail::TypedBranching(model, parameters, scenario), scenario, 0, executor_of(backend)),
      parameters.types);
}

}  // namespace hawkes
