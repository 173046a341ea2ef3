// Clusters behind the interface of a Process.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/cdf_sums.hpp"
#include "hawkes/process/detail/cluster_state.hpp"

namespace hawkes::detail {

class ClusterProcess : public Process {
 public:
  explicit ClusterProcess(Clusters given) : Process(given.form), clusters_(std::move(given)) {}

  [[nodiscard]] Owned<State> begin(const Outlook& outlook) const override {
    return make_owned<ClusterState>(clusters_, outlook);
  }
  [[nodiscard]] const Clusters* clusters() const override { return &clusters_; }
  [[nodiscard]] List<Clusters::Kernel> kernels() const override { return clusters_.kernels; }

  /// The intensity of all types together at some times and places, after the history of `scoring`. This general form
  /// is a plain sum over the history for each target.
  [[nodiscard]] virtual Vector intensities_at(const Points& targets, const Scoring& scoring,
                                              const Executor& /*executor*/) const {
    Vector rates;
    for (std::size_t s = 0; s < targets.segments.size(); ++s) {
      Outlook outlook = scoring.outlook(s);
      outlook.profiles = &scoring.events.covariates;
      ClusterState state(clusters_, outlook);
      for (std::size_t j = outlook.segment.begin; j < outlook.segment.end; ++j) state.add(birth_at(scoring.events, j));
      for (std::size_t i = targets.segments[s].begin; i < targets.segments[s].end; ++i)
        rates.push_back(state.intensity(targets.t[i], {targets.x[i], targets.y[i]}, scoring.options.area.value_or(1),
                                        scoring.extend));
    }
    return rates;
  }

  /// O(N log N) for each kernel that makes a type, whatever its reach.
  [[nodiscard]] Compensators compensators(const Catalogue& events, const Executor& executor) const override {
    List<List<Cause>> causes(form.type_count());
    for (std::size_t j = 0; j < clusters_.broods.size(); ++j) {
      for (const Clusters::Brood& brood : clusters_.broods[j]) {
        for (std::size_t n = 0; n < brood.types.size(); ++n) {
          List<Cause>& own = causes[brood.types[n]];
          if (own.empty() || own.back().kernel != brood.kernel) own.push_back({brood.kernel});
          own.back().parents.emplace_back(j, brood.ratios[n]);
        }
      }
    }
    std::vector<Vector> tilts;
    for (std::size_t k = 0; k < clusters_.kernels.size(); ++k) tilts.push_back(clusters_.tilts(k, events, executor));
    Compensators result(causes.size());
    // Threads go to the types if there are several, and otherwise into each sum.
    const Executor inner = causes.size() > 1 ? Executor{1, nullptr, executor.instructions} : executor;
    for (const Segment& segment : events.segments) {
      std::vector<std::vector<Index>> members(causes.size());
      for (std::size_t i = segment.begin; i < segment.end; ++i)
        members[birth_at(events, i).type].push_back(static_cast<Index>(i));
      executor.for_each(causes.size(), [&](std::size_t k) {
        result[k].push_back(is_watched(segment)
                                ? integrate(k, causes[k], members, tilts, Outlook::over(events, segment, inner))
                                : Vector{});
      });
    }
    return result;
  }

 private:
  /// The types whose events make one type through one kernel, with their ratios.
  struct Cause {
    std::size_t kernel;
    std::vector<std::pair<std::size_t, double>> parents = {};
  };

  [[nodiscard]] Vector integrate(std::size_t type, const List<Cause>& causes,
                                 const std::vector<std::vector<Index>>& members, const std::vector<Vector>& tilts,
                                 const Outlook& outlook) const {
    const Points& events = *outlook.events;
    Vector times{outlook.start};
    // An event that opens the window tells nothing about the wait for it.
    for (const Index i : members[type]) {
      if (events.t[i] > outlook.start) times.push_back(events.t[i]);
    }
    times.push_back(outlook.end);
    Vector total(times.size());
    for (const Clusters::Stream& stream : clusters_.streams) {
      if (stream.type != type) continue;
      const Law law = stream.law(outlook);
      total =
          plus(std::move(total), law.level,
               law.integrals ? values_of(law.integrals, times) : plus(times, -outlook.start, Vector(times.size(), 1)));
    }
    for (const Cause& cause : causes) {
      Vector sources;
      Vector weights;
      for (const auto& [parent, ratio] : cause.parents) {
        for (const Index j : members[parent]) {
          sources.push_back(events.t[j]);
          weights.push_back(ratio * (events.has_marks() ? clusters_.fertility(events.mark[j]) : 1) *
                            (tilts[cause.kernel].empty() ? 1 : std::exp(tilts[cause.kernel][j])));
        }
      }
      const std::vector<Index> order = order_of(sources);
      sources = gather(sources, order);
      weights = gather(weights, order);
      total = plus(std::move(total), 1,
                   CdfSums(sources, weights, clusters_.kernels[cause.kernel].lag.cdf, CdfSums::none)
                       .at(times, outlook.executor));
    }
    return total;
  }

  Clusters clusters_;
};

}  // namespace hawkes::detail
