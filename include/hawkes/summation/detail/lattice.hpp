// Ozaki's recursion in space: O(N) sums of a kernel that is exponential in time and Gaussian in space, however crowded
// the events. gauss_nodes.hpp has the identity behind it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/core/detail/recent.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"
#include "hawkes/summation/detail/lattice_pass.hpp"
#include "hawkes/summation/detail/sum_call.hpp"

namespace hawkes::detail {

/// The tiles that a lattice picked, and their targets.
struct Claims {
  TileShape shape;
  std::vector<std::uint8_t> tiles;
  std::vector<std::uint8_t> targets;
};

/// Of the tolerance, 0.4 goes to the spacing of the nodes, 0.35 to their windows and 0.2 to the mixture.
class Lattice {
 public:
  static constexpr double mixture_share = 0.2;

  static GaussNodes nodes_for(double scale, double tolerance) {
    const double step = std::min(0.7, std::numbers::pi / std::sqrt(2 * std::log(4 / (0.4 * tolerance))));
    // The windows then lose little enough unless the crowd at their edge is thousands of times an event's own.
    const double radius = std::sqrt(9 - std::log(tolerance));
    return {scale, step, static_cast<std::size_t>(std::min(32.0, std::ceil(2 * radius / step)))};
  }

  /// Spacings are rounded up to a power of sqrt(2), so that one set of tiles serves all nearby scales.
  static TileShape shape_for(const GaussNodes& nodes) {
    return {std::exp2(std::ceil(2 * std::log2(1.001 * nodes.spacing)) / 2), nodes.window};
  }

  /// Picks the tiles where the lattice costs less than the neighbour sum, which would visit `recent_share` of the close
  /// pairs, `speedup` times as fast as the host. Costs are in the host's evaluations of one pair.
  Lattice(const Tiles& tiles, const GaussNodes& nodes, const Mixture& mixture, double recent_share, double speedup)
      : tiles_(tiles), nodes_(nodes), mixture_(mixture) {
    const double area = 0.15 + 0.55 * std::pow(static_cast<double>(nodes.window) / 24, 2);
    const double pair_cost = mixture.rates.size() > 1 ? 2 : 1;
    List<const Tile*> chosen;
    std::vector<double> savings;  // negated costs, to sort by
    double total_cost = 0;
    for (const Tile& tile : tiles.all()) {
      const double margin = 2 * static_cast<double>(nodes.window);
      const double size = ((tile.box.x1 - tile.box.x0) / nodes.spacing + 1.5 * margin) *
                          ((tile.box.y1 - tile.box.y0) / nodes.spacing + margin / 2);
      double cost = 0;
      for (const double rate : mixture.rates) {
        const double epochs = rate * (tile.members.back().t - tile.members.front().t) / LatticeWindows::epoch_length;
        const auto members = static_cast<double>(tile.members.size());
        cost += area * (80 * members + 60 * static_cast<double>(tile.targets)) +
                size * (0.15 + 0.4 * std::min(epochs, members));
      }
      if (speedup * cost >= pair_cost * recent_share * tile.close_pairs + 150 * static_cast<double>(tile.targets))
        continue;
      chosen.push_back(&tile);
      savings.push_back(-cost);
      total_cost += cost;
    }
    for (const Index k : order_of(savings)) {
      const double share = -savings[k] / total_cost;
      const std::size_t parts = share > 0.6 ? 4 : share > 0.3 ? 2 : 1;
      for (std::size_t part = 0; part < parts; ++part) shares_.push_back({chosen[k], part, parts});
    }
  }

  [[nodiscard]] bool idle() const { return shares_.empty(); }

  /// Marks the targets of the tiles that it picked.
  std::span<const std::uint8_t> claims(const TileShape& shape, Claims& last) const {
    const std::size_t count = tiles_.all().size();
    std::vector<std::uint8_t> picked(count + 1);  // the last is for a point with no tile
    for (const TileShare& share : shares_) picked[static_cast<std::size_t>(share.tile - tiles_.all().data())] = 1;
    if (last.shape == shape && last.tiles == picked) return last.targets;
    std::vector<std::uint8_t> targets(tiles_.seats().size());
    ranges::transform(tiles_.seats(), targets.begin(),
                      [&](const Tiles::Seat& seat) { return picked[std::min<std::size_t>(seat.tile, count)]; });
    last = {shape, std::move(picked), std::move(targets)};
    return last.targets;
  }

  /// Marks in `done` the events whose sums it gave to the accuracy. The others, such as a lone event beside a crowd,
  /// are left to the neighbour sum. `peak` bounds the kernel, and `count` the number of sources. `tilts` are the
  /// logarithms of the points' weights, or empty.
  void sum(const Accuracy& accuracy, double peak, std::size_t count, Values tilts, const Executor& executor,
           std::span<std::uint8_t> done, JetArrays& out) const {
    const std::size_t width = out.layout().components() + 1;
    const double step = nodes_.step();
    const double radius = nodes_.radius();
    // Weights are shares of the largest. The least are dropped, so that no node becomes subnormal.
    const double top = tilts.empty() ? 0 : *std::max_element(tilts.begin(), tilts.end());
    std::vector<double> weights;
    for (const double tilt : tilts) weights.push_back(tilt > top - 200 ? std::exp(tilt - top) : 0);
    const double gaussian_peak = std::exp(top) / (2 * std::numbers::pi * nodes_.scale * nodes_.scale);
    // Each of two axes loses part of a pair whose windows overlap. Other pairs are lost whole, but are far apart.
    const double near_error = 4.2 * step * std::sqrt(2 / std::numbers::pi) * std::exp(-radius * radius) * gaussian_peak;
    double far_error = static_cast<double>(count) * peak * std::exp(-0.5 * std::pow(2 * radius - step, 2));
    if (!tilts.empty()) far_error += static_cast<double>(count) * peak * std::exp(-200.0);

    List<List<Tap>> taps;
    for (std::size_t k = 0; k < mixture_.rates.size(); ++k) {
      taps.push_back(taps_of(mixture_, k, true));
      for (Tap& tap : taps.back()) tap.coefficient *= gaussian_peak * step * step * 2 / std::numbers::pi;
      far_error += 1e-140 * gaussian_peak * mixture_.coefficient(k, 0, 0);
    }

    const double share = 0.35 * accuracy.tolerance;
    const double spare = share * accuracy.floor - far_error;
    List<Buffer> partial(shares_.size());
    executor.for_each(shares_.size(), [&](std::size_t task) {
      const TileShare& own = shares_[task];
      if (!executor.team.owns(task - own.part)) return;
      Buffer& sums = partial[task] = Buffer(own.tile->targets * width, 0.0);
      LatticePass pass(own, nodes_, mixture_.powers, mixture_.layout.order, executor.instructions);
      for (std::size_t k = 0; k < taps.size(); ++k) {
        pass.run(mixture_.rates[k], taps[k], weights,
                 {near_error * mixture_.coefficient(k, 0, 0), spare / 2, share / 2}, sums.data(), width);
      }
    });
    List<const double*> by_tile(tiles_.all().size());
    for (std::size_t task = 0; task < shares_.size(); task += shares_[task].parts) {
      if (!executor.team.owns(task)) continue;
      Buffer& sums = partial[task];
      for (std::size_t part = 1; part < shares_[task].parts; ++part) {
        for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += partial[task + part][i];
      }
      by_tile[static_cast<std::size_t>(shares_[task].tile - tiles_.all().data())] = sums.data();
    }
    // Tiles that wrote their own results would fight over every cache line.
    executor.for_ranges(done.size(), 16384, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const auto [tile, rank] = tiles_.seats()[i];
        if (tile == Tiles::none || by_tile[tile] == nullptr) continue;
        const double* const sums = by_tile[tile] + rank * width;
        __builtin_prefetch(sums + 2 * lanes);  // there are more tiles than the processor follows
        for (std::size_t c = 0; c + 1 < width; ++c) out[c][i] = sums[c];
        done[i] = sums[width - 1] <= spare + share * sums[0] ? 1 : 0;
      }
    });
  }

 private:
  const Tiles& tiles_;
  GaussNodes nodes_;
  const Mixture& mixture_;
  List<TileShare> shares_;  ///< The costliest tiles first.
};

inline const char* try_lattice(SumCall& call) {
  if (call.kernel.marked() || !TailBounds::available(call.kernel)) return "";
  call.measure_reach();
  // Reading and spreading one event cost about as much as this many pairs.
  constexpr double least_in_reach = 128;
  const GaussNodes nodes = Lattice::nodes_for(call.values.back(), call.accuracy.tolerance);
  if (call.reach.events < least_in_reach || !nodes.covers(0)) return "";
  const auto mixture = call.checked_mixture(Lattice::mixture_share * call.accuracy.tolerance);
  if (!mixture) return "";
  const double recent_share = std::min(1.0, 2 * call.reach.events / static_cast<double>(call.longest_sequence));
  auto& kept = call.kept<std::pair<IndexCache<Tiles, TileShape>, Claims>>();
  auto& cache = kept.first;
  const TileShape shape = Lattice::shape_for(nodes);
  if (!cache.has(shape) && call.index_neighbours)
    call.executor.for_each(
        2, [&](std::size_t k) { k == 0 ? void(cache.get(call.points, shape)) : call.index_neighbours(); });
  const Lattice lattice(cache.get(call.points, shape), nodes, *mixture, recent_share,
                        call.devices ? call.devices->speedup() : 1);
  if (lattice.idle()) return "";
  call.done.resize(call.points.size);
  const auto work = [&] {
    lattice.sum(call.accuracy, call.bounds->peak(), call.longest_sequence, call.tilts, call.executor, call.done,
                call.out);
  };
  call.devices ? call.devices->run(lattice.claims(shape, kept.second), work) : work();
  return "lattice";
}

}  // namespace hawkes::detail
