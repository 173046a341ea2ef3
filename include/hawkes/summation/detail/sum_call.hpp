// One sum in progress, as a method that is linear in time sees it.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"
#include "hawkes/summation/detail/tail_bounds.hpp"

namespace hawkes::detail {

/// About how far a neighbour sum looks. It steers choices only, not accuracy.
struct Reach {
  double distance = 0;
  double events = 0;  ///< The mean number of sources within its reach in time, wherever they are.
};

/// Devices that can sum pairs for some targets while a method serves the others.
struct Beside {
  Function<double()> speedup;  ///< As that of Devices.
  /// Runs `work`, which may write the targets that `claimed` marks, while the devices do the rest.
  Function<void(std::span<const std::uint8_t> claimed, const Function<void()>& work)> run;
};

struct SumCall {
  const Points& points;  ///< The sources and the targets together, in time order.
  Values weights;        ///< Of each point, for a weighted kernel.
  Values tilts;          ///< Of each point, for a tilted kernel.
  const Extent& extent;
  std::size_t longest_sequence;  ///< In sources.
  const PairKernel& kernel;
  Values values;
  int order;
  Accuracy accuracy;
  const Executor& executor;
  std::shared_ptr<void>& index;
  JetArrays& out;  ///< By point.

  std::vector<std::uint8_t> done = {};  ///< The method marks the points that it served.
  bool all_done = false;  ///< In place of `done`, from a method that serves every point and ignores the floor.
  std::optional<TailBounds> bounds = {};
  Reach reach = {};
  std::optional<Beside> devices = {};
  /// Builds the neighbour sum's index. A method that must build its own, and will leave some targets, does both at
  /// once.
  Function<void()> index_neighbours = {};

  /// What the method keeps between calls. It is made from `arguments` the first time.
  template <class Index, class... Arguments>
  requires std::constructible_from<Index, const Arguments&...> Index& kept(const Arguments&... arguments) {
    if (!index) index = std::make_shared<Index>(arguments...);
    return *static_cast<Index*>(index.get());
  }

  /// Sets `bounds` and `reach`, for a kernel that has tail bounds.
  void measure_reach() {
    if (bounds) return;
    bounds.emplace(kernel, values, points, extent, tilts);
    // With no floor, a typical sum is taken to be a millionth of the peak.
    const double level =
        accuracy.tolerance / static_cast<double>(points.size) * std::max(accuracy.floor, 1e-6 * bounds->peak());
    const double lag = bounds->time.reach(level / bounds->space.peak());
    reach = {std::sqrt(bounds->space.reach(level / bounds->time.peak())), 0};
    constexpr std::size_t samples = 32;
    for (std::size_t k = 0; k < samples; ++k) {
      const std::size_t i = (2 * k + 1) * points.size / (2 * samples);
      const std::size_t oldest = points.first_from(segment_at(points, i)->begin, i, points.t[i] - lag);
      reach.events += static_cast<double>(i - oldest) / samples;
    }
  }

  /// The temporal kernel as a sum of exponentials, if it offers one that is accurate enough.
  [[nodiscard]] std::optional<Mixture> checked_mixture(double tolerance) const {
    const LagRange range{points.least_gap, points.longest_lag, tolerance};
    const Values own = values.first(kernel.time.size);
    Mixture mixture = kernel.time.mixture(own, order, range);
    if (!matches_density(mixture, kernel.time.scalar_log_density(own), range)) return std::nullopt;
    return mixture;
  }
};

}  // namespace hawkes::detail
