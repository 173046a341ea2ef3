// A sum on several devices.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/backends/detail/opencl/list_worker.hpp"
#include "hawkes/backends/detail/opencl/pair_code.hpp"
#include "hawkes/backends/detail/opencl/tile_sharing.hpp"
#include "hawkes/backends/detail/opencl/worker.hpp"
#include "hawkes/core/detail/recent.hpp"

namespace hawkes::detail::cl {

class PoolSum final : public DeviceSum {
 public:
  PoolSum(const PairKernel& kernel, const std::vector<Placement>& placements)
      : kernel_(kernel), placements_(placements), geometry_(placements[0].geometry) {}

  /// The lists are made before any sum is known. Under a floor of about 0 they assume that every sum reaches a
  /// thousandth of the kernel's peak, and tiles in which one falls short are done again under what was found.
  void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) override {
    const double peak = call.bounds != nullptr ? call.bounds->peak() : 1;
    // Floats have a narrow range, so their weights are relative to the peak.
    unit_ = geometry_.mixed && std::isnormal(peak) ? peak : 1;
    const double floor = call.accuracy.floor;
    const double assumed = floor > 1e-12 * peak || !std::isfinite(peak) ? floor : 1e-3 * peak;
    Kept& kept = kept_for(call.tree, reach_under(call, assumed));
    by_row_.reset(out.layout(), call.tree.points.size);
    const auto on_devices = [&] {
      std::vector<Index> wanted = wanted_tiles(call, kept.lists, executor.team);
      run(
          call, kept, wanted, [&](const TargetTile& /*any*/) { return kept.reach; }, executor);
      if (call.accuracy.tolerance == 0 || assumed <= floor) return;
      const auto floor_of = [&](const TargetTile& tile) {
        double least = assumed;
        for (Index row = tile.first; row < tile.first + tile.count; ++row)
          least = call.wants(call.tree.position[row]) ? std::min(least, floor + by_row_[0][row]) : least;
        return least;
      };
      std::erase_if(wanted, [&](Index k) { return floor_of(kept.lists.tiles[k]) == assumed; });
      Kept again{{}, {}, TileLists(call.tree, tile_size())};
      run(
          call, again, wanted, [&](const TargetTile& tile) { return reach_under(call, floor_of(tile)); }, executor);
    };
    if (executor.team.size > 1) by_row_.clear();
    launched_ = false;
    // If the host's work throws, the future waits for the devices as it goes.
    std::future<void> devices = std::async(call.meanwhile ? std::launch::async : std::launch::deferred, on_devices);
    // The host's work would take every core, and hold up the first launch.
    while (!launched_ && devices.wait_for(std::chrono::microseconds(50)) == std::future_status::timeout) {
    }
    if (call.meanwhile) call.meanwhile();
    devices.get();
    gather_rows(call, executor, out);
  }

  void sum(const ListCall& call, JetArrays& out) override {
    while (list_workers_.size() < placements_.size()) list_workers_.emplace_back(placements_[list_workers_.size()]);
    std::vector<Index> order;
    std::vector<TargetTile> tiles;
    for (const PackLists& group : call.groups) {
      for (std::size_t k = 0; k < group.targets.size(); ++k) {
        if (order.size() % ListWorker::tile_size == 0)
          tiles.push_back({.first = static_cast<Index>(order.size()), .jobs = 1});
        order.push_back(group.targets[k]);
        ++tiles.back().count;
        tiles.back().sources += group.of(k).size() / lanes;
      }
    }
    unit_ = geometry_.mixed ? call.typical : 1;
    const Recording pair = record_pair(kernel_, call.values, call.request, std::log(unit_));
    for (ListWorker& worker : list_workers_) worker.prepare(call, order, kernel_, pair, out.layout().components());
    TileSharing<ListWorker>(list_workers_, [&](ListWorker& worker, std::span<const TargetTile> taken) {
      worker.launch(taken, order, unit_, out);
    }).run(tiles);
  }

 private:
  struct Kept {
    TreeShape shape;
    ReachSteps reach;
    TileLists lists;
    std::size_t version = 0;
  };

  [[nodiscard]] Index tile_size() const { return static_cast<Index>(geometry_.group * geometry_.width); }

  /// A source is left out only if a bound on its term is at most tolerance / N times the floor.
  static ReachSteps reach_under(const DeviceCall& call, double floor) {
    if (call.accuracy.tolerance == 0) return {};
    return {*call.bounds, call.accuracy.tolerance / static_cast<double>(call.tree.points.size) * floor};
  }

  /// This process's share of those with a target that the host has not claimed.
  static std::vector<Index> wanted_tiles(const DeviceCall& call, const TileLists& lists, const Team& team) {
    std::vector<Index> wanted;
    for (std::size_t k = team.rank; k < lists.tiles.size(); k += team.size) {
      const Index* const first = &call.tree.position[lists.tiles[k].first];
      if (std::any_of(first, first + lists.tiles[k].count, [&](Index i) { return call.wants(i); }))
        wanted.push_back(static_cast<Index>(k));
    }
    return wanted;
  }

  /// Reading at random is several times as fast as writing so.
  void gather_rows(const DeviceCall& call, const Executor& executor, JetArrays& out) {
    const PlaceTree& tree = call.tree;
    if (rows_shape_ != tree.shape) {
      rows_.resize(tree.position.size());
      for (Index row = 0; row < rows_.size(); ++row) rows_[tree.position[row]] = row;
      rows_shape_ = tree.shape;
    }
    executor.for_ranges(rows_.size(), 16384, [&](std::size_t begin, std::size_t end) {
      for (std::size_t c = 0; c < out.layout().components(); ++c) {
        const double* const from = by_row_[c];
        double* const to = out[c];
        for (std::size_t i = begin; i < end; ++i) {
          if (call.wants(static_cast<Index>(i))) to[i] = from[rows_[i]];
        }
      }
    });
  }

  Kept& kept_for(const PlaceTree& tree, const ReachSteps& reach) {
    bool hit = false;
    auto& slot = kept_.find([&](const Kept& kept) { return kept.shape == tree.shape && kept.reach == reach; }, hit);
    if (!hit) slot = std::make_unique<Kept>(Kept{tree.shape, reach, TileLists(tree, tile_size())});
    return *slot;
  }

  void run(const DeviceCall& call, Kept& kept, std::span<const Index> wanted,
           const std::function<ReachSteps(const TargetTile&)>& reach_of, const Executor& executor) {
    if (wanted.empty()) return;
    while (workers_.size() < placements_.size()) workers_.emplace_back(placements_[workers_.size()]);
    const Recording pair = record_pair(kernel_, call.values, call.request, std::log(unit_));
    for (Worker& worker : workers_) worker.prepare(call, kernel_, pair, by_row_.layout().components());
    if (kept.lists.list(call.tree, kernel_.sides, wanted, reach_of, executor)) kept.version = ++versions_;
    for (Worker& worker : workers_) worker.keep(kept.lists, kept.version);
    std::vector<TargetTile> tiles;
    tiles.reserve(wanted.size());
    for (const Index k : wanted) tiles.push_back(kept.lists.tiles[k]);
    TileSharing<Worker>(workers_, [&](Worker& worker, std::span<const TargetTile> taken) {
      executor.stop_if_interrupted();
      worker.launch(taken, kept.lists, unit_, by_row_);
      launched_ = true;
    }).run(tiles);
  }

  const PairKernel& kernel_;
  std::vector<Placement> placements_;
  Geometry geometry_;
  std::vector<Worker> workers_;
  std::vector<ListWorker> list_workers_;
  Recent<Kept, 2> kept_;  ///< A sampler that hovers between two reaches lists neither again.
  std::size_t versions_ = 0;
  JetArrays by_row_;         ///< The sums in the tree's order.
  std::vector<Index> rows_;  ///< Of each position in that order.
  std::optional<TreeShape> rows_shape_;
  std::atomic<bool> launched_ = false;
  double unit_ = 1;
};

}  // namespace hawkes::detail::cl
