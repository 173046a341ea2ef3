// Tiles of targets shared among devices by their measured speed.
#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <span>
#include <thread>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/channel.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

/// Each device has a thread, which takes the next tiles whenever it is free.
template <std::derived_from<Channel> Own>
class TileSharing {
 public:
  using Launch = std::function<void(Own&, std::span<const TargetTile>)>;

  TileSharing(std::vector<Own>& workers, Launch launch) : workers_(workers), launch_(std::move(launch)) {}

  void run(std::span<const TargetTile> tiles) {
    waiting_ = tiles;
    work_left_ = 0;
    for (const TargetTile& tile : tiles) work_left_ += work_of(tile);
    std::vector<std::exception_ptr> errors(workers_.size());
    const auto serve = [&](std::size_t k) {
      try {
        while (launch_next(workers_[k])) {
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

 private:
  /// Far below the two seconds after which a display driver resets its device.
  static constexpr double launch_seconds = 0.05;

  /// In sources, with something for the tile itself.
  static double work_of(const TargetTile& tile) { return static_cast<double>(tile.sources) + 16; }

  /// Takes what fits in a launch, and no more than the device's share of what is left, so that all end together.
  bool launch_next(Own& worker) {
    std::span<const TargetTile> taken;
    double work = 0;
    {
      const std::scoped_lock lock(mutex_);
      double all_speeds = 0;
      for (const Own& other : workers_) all_speeds += other.speed;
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
    launch_(worker, taken);
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    // A short launch is mostly latency, so it can raise the estimate but not lower it.
    const std::scoped_lock lock(mutex_);
    const double measured = work / std::max(seconds, 1e-6);
    if (measured > worker.speed || seconds > launch_seconds / 10) worker.speed = std::max(measured, worker.speed / 4);
    return true;
  }

  std::vector<Own>& workers_;
  Launch launch_;
  std::mutex mutex_;
  std::span<const TargetTile> waiting_;
  double work_left_ = 0;
};

}  // namespace hawkes::detail::cl
