// A sum on several devices.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/list_worker.hpp"
#include "hawkes/backends/detail/opencl/pair_code.hpp"
#include "hawkes/backends/detail/opencl/tile_sharing.hpp"
#include "hawkes/backends/detail/opencl/worker.hpp"

namespace hawkes::detail::cl {

class PoolSum final : public DeviceSum {
 public:
  PoolSum(const PairKernel& kernel, const std::vector<Placement>& placements)
      : kernel_(kernel), placements_(placements), geometry_(placements[0].geometry) {}

  /// The lists are made before any sum is known. Under a floor of about 0 they assume that every sum reaches a
  /// thousandth of the kernel's peak, and tiles in which one falls short are done again under what was found.
  void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) override {
    while (workers_.size() < placements_.size()) workers_.emplace_back(placements_[workers_.size()]);
    const double peak = call.bounds != nullptr ? call.bounds->peak() : 1;
    // Floats have a narrow range, so their weights are relative to the peak.
    unit_ = geometry_.mixed && std::isnormal(peak) ? peak : 1;
    const Recording pair = record_pair(kernel_, call.values, call.request, std::log(unit_));
    for (Worker& worker : workers_) worker.prepare(call, kernel_, pair, out.layout().components());

    const double floor = call.accuracy.floor;
    const double assumed = floor > 1e-12 * peak || !std::isfinite(peak) ? floor : 1e-3 * peak;
    std::vector<TargetTile> tiles =
        cut_into_tiles(call.tree, static_cast<Index>(geometry_.group * geometry_.width), assumed);
    if (executor.team.size > 1) {
      std::vector<TargetTile> own;
      for (std::size_t k = executor.team.rank; k < tiles.size(); k += executor.team.size) own.push_back(tiles[k]);
      tiles = std::move(own);
      out.clear();
    }
    run(call, tiles, executor, out);
    if (call.accuracy.tolerance > 0 && assumed > floor) {
      for (TargetTile& tile : tiles) {
        for (Index i = 0; i < tile.count; ++i)
          tile.floor = std::min(tile.floor, floor + out[0][call.tree.position[tile.first + i]]);
      }
      std::erase_if(tiles, [&](const TargetTile& tile) { return tile.floor == assumed; });
      run(call, tiles, executor, out);
    }
    if (executor.team.size > 1) executor.team.merge(out[0], out.bytes());
  }

  void sum(const ListCall& call, JetArrays& out) override {
    while (list_workers_.size() < placements_.size()) list_workers_.emplace_back(placements_[list_workers_.size()]);
    std::vector<Index> order;
    std::vector<TargetTile> tiles;
    for (const PackLists& group : call.groups) {
      for (std::size_t k = 0; k < group.targets.size(); ++k) {
        if (order.size() % ListWorker::tile_size == 0) tiles.push_back({static_cast<Index>(order.size())});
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
  void run(const DeviceCall& call, std::vector<TargetTile>& tiles, const Executor& executor, JetArrays& out) {
    executor.for_ranges(tiles.size(), 128, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) list_sources(call, kernel_.sides, tiles[k]);
    });
    TileSharing<Worker>(workers_, [&](Worker& worker, std::span<const TargetTile> taken) {
      worker.launch(taken, call.tree, unit_, out);
    }).run(tiles);
  }

  const PairKernel& kernel_;
  std::vector<Placement> placements_;
  Geometry geometry_;
  std::vector<Worker> workers_;
  std::vector<ListWorker> list_workers_;
  double unit_ = 1;
};

class Pool final : public Devices {
 public:
  /// All must have tiles of one size.
  explicit Pool(std::vector<Placement> placements) : placements_(std::move(placements)) {}

  std::unique_ptr<DeviceSum> open(const PairKernel& kernel) override {
    return std::make_unique<PoolSum>(kernel, placements_);
  }

  [[nodiscard]] std::size_t tile_size() const override {
    return placements_[0].geometry.group * placements_[0].geometry.width;
  }

  [[nodiscard]] std::string description() const override {
    std::vector<std::string> labels;
    for (const Placement& placement : placements_) labels.push_back(placement.device->label());
    return concat({"OpenCL ", join(labels, " and "), placements_[0].geometry.mixed ? ", mixed precision" : ""});
  }

 private:
  std::vector<Placement> placements_;
};

}  // namespace hawkes::detail::cl
