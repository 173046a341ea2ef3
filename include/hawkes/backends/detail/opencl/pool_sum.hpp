// A sum on several devices.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/backends/detail/opencl/held_set.hpp"
#include "hawkes/backends/detail/opencl/list_worker.hpp"
#include "hawkes/backends/detail/opencl/pair_code.hpp"
#include "hawkes/backends/detail/opencl/tile_sharing.hpp"
#include "hawkes/core/detail/recent.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail::cl {

class PoolSum final : public DeviceSum {
 public:
  PoolSum(const PairKernel& kernel, const List<Placement>& placements)
      : kernel_(kernel), placements_(placements), geometry_(placements[0].geometry) {}

  /// The lists are made before any sum is known. Under a floor of about 0 they assume that every sum reaches a
  /// thousandth of the kernel's peak, and tiles in which one falls short are done again under what was found.
  std::shared_ptr<HeldSums> sum(const DeviceCall& call, const Executor& executor, JetArrays& out) override {
    const double peak = call.bounds != nullptr ? call.bounds->peak() : 1;
    // Floats have a narrow range, so their weights are relative to the peak.
    unit_ = geometry_.mixed && std::isnormal(peak) ? peak : 1;
    const double floor = call.accuracy.floor;
    const double assumed = floor > 1e-12 * peak || !std::isfinite(peak) ? floor : 1e-3 * peak;
    Kept& kept = kept_for(call.tree, reach_under(call, assumed));
    Assignment& assigned = assign(call, kept, executor);
    const bool twice = call.accuracy.tolerance > 0 && assumed > floor;
    const std::shared_ptr<HeldSet> held =
        call.request.may_hold && !twice && executor.team.size == 1 ? set_to_hold(call, kept) : nullptr;
    if (!held) by_row_.reset(out.layout(), call.tree.points.size);
    if (executor.team.size > 1) by_row_.clear();
    beside(call.meanwhile, [&] {
      run(call, kept, assigned.tiles, out.layout(), held.get(), executor);
      if (twice) mend_short_tiles(call, assigned, assumed, executor);
    });
    if (!held) gather_rows(call, executor, out);
    return held;
  }

  void sum(const ListCall& call, JetArrays& out) override {
    while (list_workers_.size() < placements_.size()) list_workers_.emplace_back(placements_[list_workers_.size()]);
    std::vector<Index> order;
    List<TargetTile> tiles;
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
    std::shared_ptr<Assignment> assigned = {};
  };

  [[nodiscard]] Index tile_size() const { return static_cast<Index>(geometry_.group * geometry_.width); }

  /// A source is left out only if a bound on its term is at most tolerance / N times the floor.
  static ReachSteps reach_under(const DeviceCall& call, double floor) {
    if (call.accuracy.tolerance == 0) return {};
    return {*call.bounds, call.accuracy.tolerance / static_cast<double>(call.tree.points.size) * floor};
  }

  /// Those tiles, each with the sources that `reach_of` gives it unless it has them already.
  List<TargetTile> listed(const DeviceCall& call, Kept& kept, std::span<const Index> numbers,
                          const detail::Function<ReachSteps(const TargetTile&)>& reach_of, const Executor& executor) {
    if (kept.lists.list(call.tree, kernel_.sides, numbers, reach_of, executor)) kept.version = ++versions_;
    List<TargetTile> tiles;
    tiles.reserve(numbers.size());
    for (const Index k : numbers) tiles.push_back(kept.lists.tiles[k]);
    return tiles;
  }

  Assignment& assign(const DeviceCall& call, Kept& kept, const Executor& executor) {
    while (workers_.size() < placements_.size()) workers_.emplace_back(placements_[workers_.size()]);
    if (kept.assigned && ranges::equal(kept.assigned->claimed, call.claimed)) return *kept.assigned;
    const auto fresh = std::make_shared<Assignment>(call, kept.lists, executor.team, ++versions_);
    fresh->tiles = listed(
        call, kept, fresh->numbers, [&](const TargetTile& /*any*/) { return kept.reach; }, executor);
    return *(kept.assigned = fresh);
  }

  /// Null if the sums must come back.
  std::shared_ptr<HeldSet> set_to_hold(const DeviceCall& call, const Kept& kept) {
    const std::size_t tiles = kept.assigned->tiles.size();
    const auto able = [&](const Worker& worker) { return worker.can_hold(tiles, call.tree.points.size); };
    std::size_t set = 0;
    while (set < held_.size() && !held_[set].expired()) ++set;
    if (tiles == 0 || set == held_.size() || !ranges::all_of(workers_, able)) return nullptr;
    kept.assigned->prepare_to_hold(call, tile_size());
    auto made = std::make_shared<HeldSet>(workers_, set, kept.assigned);
    held_[set] = made;
    return made;
  }

  /// The host's work, if any, would take every core and hold up the first launch, so it waits for that. If it throws,
  /// the future waits for the devices as it goes.
  void beside(const detail::Function<void()>& on_host, const detail::Function<void()>& on_devices) {
    if (!on_host) return on_devices();
    launched_ = false;
    std::packaged_task<void()> task(on_devices);
    std::future<void> result = task.get_future();
    const std::future<void> thread = std::async(std::launch::async, [&] {
      task();
      tell_of_launch();
    });
    launched_.wait(false);
    on_host();
    result.get();
  }

  void tell_of_launch() {
    launched_ = true;
    launched_.notify_one();
  }

  void mend_short_tiles(const DeviceCall& call, const Assignment& assigned, double assumed, const Executor& executor) {
    const auto floor_of = [&](const TargetTile& tile) {
      double least = assumed;
      for (Index row = tile.first; row < tile.first + tile.count; ++row)
        least = call.wants(call.tree.position[row]) ? std::min(least, call.accuracy.floor + by_row_[0][row]) : least;
      return least;
    };
    std::vector<Index> numbers;
    for (std::size_t k = 0; k < assigned.tiles.size(); ++k) {
      if (floor_of(assigned.tiles[k]) < assumed) numbers.push_back(assigned.numbers[k]);
    }
    if (numbers.empty()) return;
    Kept again{{}, {}, TileLists(call.tree, tile_size())};
    const auto reach_of = [&](const TargetTile& tile) { return reach_under(call, floor_of(tile)); };
    run(call, again, listed(call, again, numbers, reach_of, executor), by_row_.layout(), nullptr, executor);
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
    if (!hit) slot = make_owned<Kept>(Kept{tree.shape, reach, TileLists(tree, tile_size())});
    return *slot;
  }

  /// The sums go to `held`, or else to `by_row_`.
  void run(const DeviceCall& call, const Kept& kept, std::span<const TargetTile> tiles, JetLayout layout, HeldSet* held,
           const Executor& executor) {
    if (tiles.empty()) return;
    const Recording pair = record_pair(kernel_, call.values, call.request, std::log(unit_));
    for (Worker& worker : workers_) worker.prepare(call, kernel_, pair, layout.components());
    for (Worker& worker : workers_) worker.keep(kept.lists, kept.version);
    TileSharing<Worker>(workers_, [&](Worker& worker, std::span<const TargetTile> taken) {
      executor.stop_if_interrupted();
      held != nullptr ? held->launch(worker, taken, kept.lists) : worker.launch(taken, kept.lists, unit_, by_row_);
      tell_of_launch();
    }).run(tiles);
  }

  const PairKernel& kernel_;
  List<Placement> placements_;
  Geometry geometry_;
  List<Worker> workers_;
  List<ListWorker> list_workers_;
  Recent<Kept, 2> kept_;  ///< A sampler that hovers between two reaches lists neither again.
  std::size_t versions_ = 0;
  std::array<std::weak_ptr<HeldSet>, Worker::most_held> held_;
  JetArrays by_row_;         ///< The sums in the tree's order.
  std::vector<Index> rows_;  ///< Of each position in that order.
  std::optional<TreeShape> rows_shape_;
  std::atomic<bool> launched_ = false;
  double unit_ = 1;
};

}  // namespace hawkes::detail::cl
