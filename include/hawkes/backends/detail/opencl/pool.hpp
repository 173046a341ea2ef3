// A sum shared among devices by their measured speed.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <exception>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/pair_code.hpp"
#include "hawkes/backends/detail/opencl/worker.hpp"

namespace hawkes::detail::cl {

class PoolSum final : public DeviceSum {
 public:
  PoolSum(const PairKernel& kernel, const std::vector<Placement>& placements)
      : kernel_(kernel), geometry_(placements[0].geometry) {
    for (const Placement& placement : placements) workers_.emplace_back(placement);
  }

  /// The lists are made before any sum is known. Under a floor of about 0 they assume that every sum reaches a
  /// thousandth of the kernel's peak, and tiles in which one falls short are done again under what was found.
  void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) override {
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

 private:
  /// Far below the two seconds after which a display driver resets its device.
  static constexpr double launch_seconds = 0.05;

  /// Each device has a thread, which takes the next tiles whenever it is free.
  void run(const DeviceCall& call, std::vector<TargetTile>& tiles, const Executor& executor, JetArrays& out) {
    executor.for_ranges(tiles.size(), 128, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) list_sources(call, kernel_.sides, tiles[k]);
    });
    waiting_ = tiles;
    work_left_ = 0;
    for (const TargetTile& tile : tiles) work_left_ += work_of(tile);
    std::vector<std::exception_ptr> errors(workers_.size());
    const auto serve = [&](std::size_t k) {
      try {
        while (launch_next(workers_[k], call, out)) {
        }
      } catch (...) {
        errors[k] = std::current_exception();
        const std::scoped_lock lock(mutex_);
        waiting_ = {};
      }
    };
    {
      std::vector<std::jthread> threads;
      for (std::size_t k = 1; k < workers_.size(); ++k) threads.emplace_back(serve, k);
      serve(0);
    }
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  }

  /// In sources, with something for the tile itself.
  static double work_of(const TargetTile& tile) { return static_cast<double>(tile.sources) + 16; }

  /// Takes what fits in a launch, and no more than the device's share of what is left, so that all end together.
  bool launch_next(Worker& worker, const DeviceCall& call, JetArrays& out) {
    std::span<const TargetTile> taken;
    double work = 0;
    {
      const std::scoped_lock lock(mutex_);
      double all_speeds = 0;
      for (const Worker& other : workers_) all_speeds += other.speed;
      const double wanted = worker.speed * std::clamp(work_left_ / all_speeds, launch_seconds / 25, launch_seconds);
      std::size_t count = 0;
      while (count < std::min(waiting_.size(), worker.most_tiles()) && work < wanted)
        work += work_of(waiting_[count++]);
      taken = waiting_.first(count);
      waiting_ = waiting_.subspan(count);
      work_left_ -= work;
    }
    if (taken.empty()) return false;
    const auto start = std::chrono::steady_clock::now();
    worker.launch(taken, call.tree, unit_, out);
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    // A short launch is mostly latency, so it can raise the estimate but not lower it.
    const std::scoped_lock lock(mutex_);
    const double measured = work / std::max(seconds, 1e-6);
    if (measured > worker.speed || seconds > launch_seconds / 10) worker.speed = std::max(measured, worker.speed / 4);
    return true;
  }

  const PairKernel& kernel_;
  Geometry geometry_;
  std::vector<Worker> workers_;
  double unit_ = 1;
  std::mutex mutex_;
  std::span<const TargetTile> waiting_;
  double work_left_ = 0;
};

class Pool final : public Devices {
 public:
  /// All must have tiles of one size.
  explicit Pool(std::vector<Placement> placements) : placements_(std::move(placements)) {}

  std::unique_ptr<DeviceSum> open(const PairKernel& kernel) override {
    return std::make_unique<PoolSum>(kernel, placements_);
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
