// Learns a map by EM on the likelihood in which each place is left out of its own rate.
//
// Places are sorted into crowds by the finest lattice on which they have some neighbours. Each crowd has its own blend
// of widths, so the bandwidth follows the local density by a law that the data chooses.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/place_map.hpp"
#include "hawkes/core/detail/catalogue.hpp"

namespace hawkes::detail {

class MapLearner {
 public:
  /// At first every event counts alike, and every width.
  MapLearner(const Points& events, const std::optional<Boundary>& boundary, Executor executor)
      : executor_(std::move(executor)), places_(events.size) {
    map = std::make_shared<PlaceMap>(list_places(events), boundary, executor_);
    const std::size_t size = map->lattices.size() + 1;
    map->sources.blends.assign(size, Vector(size, 1 / static_cast<double>(size)));
    weigh(Vector(events.size, 1));
    sort_crowds();
    map->smooth(executor_);
  }

  std::shared_ptr<PlaceMap> map;

  /// Some steps, given each event's background rate over the whole plane and its rate from the trigger. Returns how far
  /// the events' chances of being background have moved, on average, since the last call, or how far the logarithms of
  /// the zones' factors have if that is further.
  double refine(const Vector& background, const Vector& triggered, int steps) {
    const Vector before = chances_;
    Vector pulls(map->at_places.size());
    for (int step = 0; step < steps; ++step) {
      std::fill(pulls.begin(), pulls.end(), 0.0);
      Vector chances(background.size());
      for (std::size_t i = 0; i < chances.size(); ++i) {
        const double own = background[i] * map->at_places[places_[i]];
        chances[i] = own > 0 ? own / (own + triggered[i]) : 0;
        pulls[places_[i]] += chances[i] / map->at_places[places_[i]];
      }
      reblend(pulls);
      weigh(std::move(chances));
      if (step == 0) sort_crowds();
      map->smooth(executor_);
    }
    double moved = 0;
    for (std::size_t i = 0; i < before.size(); ++i) moved += std::abs(chances_[i] - before[i]);
    return std::max(moved / static_cast<double>(before.size()), map->weighting ? map->weighting->moved : 0);
  }

 private:
  /// In each cell of a lattice. The kernel covers about six cells.
  static constexpr double crowded = 3;
  /// Of each blend, so that a new place is always possible.
  static constexpr double least_even = 1e-3;

  MapSources list_places(const Points& events) {
    if (events.size == 0) fail({"a map is learnt from events, and there are none"});
    MapSources sources;
    std::vector<Index> order = order_of({events.y.data(), events.size});
    sort_by(order, events.x);
    for (const Index i : order) {
      if (sources.x.empty() || sources.x.back() != events.x[i] || sources.y.back() != events.y[i])
        sources.x.push_back(events.x[i]), sources.y.push_back(events.y[i]);
      places_[i] = static_cast<Index>(sources.x.size() - 1);
    }
    return sources;
  }

  void weigh(Vector chances) {
    chances_ = std::move(chances);
    // With no background at all, the places would still need weights.
    constexpr double least = 1e-9;
    const double total =
        std::accumulate(chances_.begin(), chances_.end(), least * static_cast<double>(chances_.size()));
    map->sources.weights.assign(map->sources.x.size(), 0);
    for (std::size_t i = 0; i < chances_.size(); ++i) map->sources.weights[places_[i]] += (chances_[i] + least) / total;
  }

  void sort_crowds() {
    Vector counts(map->sources.x.size());
    for (std::size_t i = 0; i < chances_.size(); ++i)
      counts[places_[i]] = std::min(1.0, counts[places_[i]] + chances_[i]);
    std::vector<Vector> densities(map->lattices.size());
    executor_.for_each(densities.size(), [&](std::size_t l) { map->lattices[l].smooth(counts, densities[l]); });
    std::vector<Index>& crowds = map->sources.crowds;
    crowds.assign(counts.size(), 0);
    for (std::size_t p = 0; p < counts.size(); ++p) {
      while (crowds[p] < densities.size() && densities[crowds[p]][p] * map->lattices[crowds[p]].cell_area() >= crowded)
        ++crowds[p];
    }
  }

  /// `pulls` are the slopes of the log-likelihood in the density at each place. The kernel is symmetric, so smoothing
  /// them gives its slope in the weight that each place puts on a lattice.
  void reblend(const Vector& pulls) {
    MapSources& sources = map->sources;
    const std::size_t even = map->lattices.size();
    std::vector<Vector> slopes(even + 1, Vector(even + 1));  // by column, then crowd
    executor_.for_each(even + 1, [&](std::size_t l) {
      Vector smoothed(pulls.size(), l == even ? std::accumulate(pulls.begin(), pulls.end(), 0.0) / map->area() : 0);
      if (l < even) map->smooth_on(l, pulls, smoothed);
      for (std::size_t p = 0; p < pulls.size(); ++p) slopes[l][sources.crowds[p]] += sources.weights[p] * smoothed[p];
    });
    for (std::size_t crowd = 0; crowd <= even; ++crowd) {
      Vector blend = sources.blends[crowd];
      // EM would multiply by the slope. This power converges for widths that overlap little, and faster for the rest.
      for (std::size_t l = 0; l <= even; ++l) blend[l] *= slopes[l][crowd] * std::sqrt(slopes[l][crowd]);
      const double total = std::accumulate(blend.begin(), blend.end(), 0.0);
      if (!std::isnormal(total)) continue;
      // A share that has all but vanished can then return when the weights change.
      for (std::size_t l = 0; l <= even; ++l) blend[l] = std::max(blend[l] / total, l == even ? least_even : 1e-5);
      sources.blends[crowd] = plus(Vector(blend.size()), 1 / std::accumulate(blend.begin(), blend.end(), 0.0), blend);
    }
  }

  Executor executor_;
  std::vector<Index> places_;  ///< Of each event, among the sources.
  Vector chances_;
};

}  // namespace hawkes::detail
