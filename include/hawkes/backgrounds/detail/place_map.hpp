// The density of a MapBackground: kernel estimates at widths that halve, and an even share.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/spline_lattice.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

class ZonedMap;

/// All that makes a map, beside the boundary. Saved models hold these, so their meaning must not change.
struct MapSources {
  Vector x;  ///< Distinct places, in order of x and then y.
  Vector y;
  Vector weights;             ///< They add up to 1.
  std::vector<Index> crowds;  ///< Each place's row of `blends`.
  /// How a place's weight is shared among the lattices, the widest first, and then the even part. It is square.
  std::vector<Vector> blends;
};

class PlaceMap {
 public:
  /// Columns of a lattice are then numbered in 31 bits.
  static constexpr std::size_t most_lattices = 27;

  /// With no blends, it gets lattices down to the width at which most places are alone.
  PlaceMap(MapSources given, const std::optional<Boundary>& within, const Executor& executor)
      : sources(std::move(given)), bounded_(within.has_value()), region_(within ? *within : hull_of(sources)) {
    const Rectangle& box = region_.bounds();
    const double widest = std::max(box.x1 - box.x0, box.y1 - box.y0) / 2;
    const std::size_t wanted = sources.blends.empty() ? most_lattices : sources.blends.size() - 1;
    const auto fine_enough = [&] {
      return sources.blends.empty() && !lattices.empty() && 10 * lattices.back().cells_used > 7 * sources.x.size();
    };
    while (lattices.size() < wanted && !fine_enough()) {
      std::array<std::optional<SplineLattice>, 2> next;
      executor.for_each(std::min(next.size(), wanted - lattices.size()), [&](std::size_t k) {
        next[k].emplace(sources.x, sources.y, Place{box.x0 - 2 * widest, box.y0 - 2 * widest},
                        std::ldexp(widest, -static_cast<int>(lattices.size() + k)), within);
      });
      for (std::optional<SplineLattice>& lattice : next) {
        if (lattice && !fine_enough()) lattices.push_back(std::move(*lattice));
      }
    }
  }

  MapSources sources;
  List<SplineLattice> lattices;
  Vector at_places;  ///< The density at each, without its own part.

  /// While a map is learnt beside zones, each spline is scaled so that its product with the zones' factor is a density.
  struct ZoneWeighting {
    std::vector<Vector> heights;  ///< By lattice and node.
    double area;                  ///< The integral of the zones' factor.
    Vector factors;               ///< By zone.
    double moved = 0;             ///< The mean change in their logarithms since the last weighting.
  };
  std::optional<ZoneWeighting> weighting;

  /// What ZonedMap::of keeps.
  struct KeptZones {
    std::mutex lock;
    std::shared_ptr<const ZonedMap> geometry;
  };
  std::shared_ptr<KeptZones> zoned = std::make_shared<KeptZones>();

  /// That the even part is spread over. Beyond a convex hull its density goes on, so that any place can be scored.
  [[nodiscard]] double area() const { return weighting ? weighting->area : region_.area(); }
  [[nodiscard]] double even_weight() const { return even_; }

  /// The estimate of one lattice from any weights, at each place without its own part.
  void smooth_on(std::size_t lattice, std::span<const double> weights, Vector& out) {
    lattices[lattice].smooth(weights, out, weighting ? weighting->heights[lattice] : std::span<const double>());
  }

  /// Brings the density up to date with the sources.
  void smooth(const Executor& executor) {
    const std::size_t count = sources.x.size();
    const auto weights_in = [&](std::size_t column) {
      Vector weights(count);
      for (std::size_t p = 0; p < count; ++p)
        weights[p] = sources.weights[p] * sources.blends[sources.crowds[p]][column];
      return weights;
    };
    std::vector<Vector> each(lattices.size());
    executor.for_each(lattices.size(), [&](std::size_t l) { smooth_on(l, weights_in(l), each[l]); });
    const Vector even = weights_in(lattices.size());
    even_ = std::accumulate(even.begin(), even.end(), 0.0);
    at_places.assign(count, even_ / area());
    for (const Vector& part : each) at_places = plus(std::move(at_places), 1, part);
  }

  /// After the last `smooth`, and before the first `draw`.
  void finish() {
    totals_ = {even_};
    for (SplineLattice& lattice : lattices) totals_.push_back(totals_.back() + lattice.finish());
  }

  /// The position of a place among the sources, or their number.
  [[nodiscard]] std::size_t find(const Place& place) const {
    const auto [first, last] = std::equal_range(sources.x.begin(), sources.x.end(), place.x);
    const auto end = sources.y.begin() + (last - sources.x.begin());
    const auto found = std::lower_bound(end - (last - first), end, place.y);
    return found != end && *found == place.y ? static_cast<std::size_t>(found - sources.y.begin()) : sources.x.size();
  }

  [[nodiscard]] double density(const Place& place) const {
    if (const std::size_t p = find(place); p < at_places.size()) return at_places[p];
    double sum = even_ / area();
    for (const SplineLattice& lattice : lattices) sum += lattice.at(place);
    return sum;
  }

  Place draw(Random& random) const {
    for (;;) {
      const auto part = std::upper_bound(totals_.begin(), totals_.end() - 1, random.uniform() * totals_.back());
      if (part == totals_.begin()) {
        const auto [x, y] = region_.draw(random);
        return {x, y};
      }
      const Place place = lattices[static_cast<std::size_t>(part - totals_.begin()) - 1].draw(random);
      if (!bounded_ || region_.contains(place.x, place.y)) return place;
    }
  }

 private:
  static Boundary hull_of(const MapSources& sources) {
    const PlaceSurvey survey = survey_places(sources.x, sources.y);
    if (!(survey.hull_area > 0))
      fail({"a map needs a boundary, or places that enclose an area, and these ", sources.x.size(), " do not"});
    Polygon hull;
    for (const Place& corner : survey.hull) hull.outer.push_back({corner.x, corner.y});
    return Boundary({hull});
  }

  bool bounded_;
  Boundary region_;  ///< Where the even part falls.
  double even_ = 0;
  Vector totals_;  ///< Of the masses so far: the even part's, and then each lattice's over the whole plane.
};

}  // namespace hawkes::detail
