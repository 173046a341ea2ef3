// Tiles of targets shared among devices by their measured speed.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <exception>
#include <future>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/channel.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

/// In sources, with something for the tile itself.
inline double work_of(const TargetTile& tile) { return static_cast<double>(tile.sources) + 16; }

/// A launch has at least the wanted work and the jobs that fill the device, unless that would pass one of the limits.
struct LaunchSize {
  double wanted_work;
  std::size_t jobs_to_fill;
  double most_work;
  std::size_t most_jobs;

  /// How many of the first tiles it takes: at least one, if there are any.
  [[nodiscard]] std::size_t take_from(std::span<const TargetTile> tiles) const {
    double work = 0;
    std::size_t jobs = 0;
    std::size_t count = 0;
    for (; count < tiles.size() && (work < wanted_work || jobs < jobs_to_fill); ++count) {
      work += work_of(tiles[count]);
      jobs += tiles[count].jobs;
      if (count > 0 && (work > most_work || jobs > most_jobs)) break;
    }
    return count;
  }
};

/// Each device has a thread, which keeps one launch queued behind the one that runs, so that it never waits for the
/// host.
template <std::derived_from<Channel> Own>
class TileSharing {
 public:
  using Launch = detail::Function<void(Own&, std::span<const TargetTile>)>;

  TileSharing(List<Own>& workers, Launch launch) : workers_(workers), launch_(std::move(launch)) {}

  void run(std::span<const TargetTile> tiles) {
    waiting_ = tiles;
    work_left_ = 0;
    for (const TargetTile& tile : tiles) work_left_ += work_of(tile);
    std::vector<std::exception_ptr> errors(workers_.size());
    const auto serve = [&](std::size_t k) {
      try {
        for (double running = launch_next(workers_[k]); running > 0;) {
          const double queued = launch_next(workers_[k]);
          measure(workers_[k], std::exchange(running, queued), workers_[k].land());
        }
      } catch (...) {
        workers_[k].abandon();
        errors[k] = std::current_exception();
        const std::scoped_lock lock(mutex_);
        waiting_ = {};
      }
    };
    {
      std::vector<std::future<void>> threads;  // each waits for its own as it goes
      for (std::size_t k = 1; k < workers_.size(); ++k) threads.push_back(std::async(std::launch::async, serve, k));
      serve(0);
    }
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  }

 private:
  static constexpr double launch_seconds = 0.05;
  /// For a launch that must be longer to fill its device. A display driver resets that after two seconds.
  static constexpr double longest_seconds = 0.4;

  /// Takes what fits in a launch, and no more than the device's share of what is left, so that all end together.
  /// Returns that work.
  double launch_next(Own& worker) {
    std::span<const TargetTile> taken;
    double work = 0;
    {
      const std::scoped_lock lock(mutex_);
      double all_speeds = 0;
      for (const Own& other : workers_) all_speeds += other.speed;
      const double wanted = worker.speed * std::clamp(work_left_ / all_speeds, launch_seconds / 25, launch_seconds);
      const std::size_t count =
          LaunchSize{wanted, worker.jobs_to_fill(), worker.speed * longest_seconds, worker.most_jobs()}.take_from(
              waiting_);
      taken = waiting_.first(count);
      for (const TargetTile& tile : taken) work += work_of(tile);
      waiting_ = waiting_.subspan(count);
      work_left_ -= work;
    }
    if (!taken.empty()) launch_(worker, taken);
    return work;
  }

  /// A short launch is mostly latency, so it can raise the estimate but not lower it. One that ended while the host was
  /// busy seems to take no time, so a rise is limited.
  void measure(Own& worker, double work, double seconds) {
    const std::scoped_lock lock(mutex_);
    const double measured = work / std::max(seconds, 1e-6);
    if (measured > worker.speed || seconds > launch_seconds / 10)
      worker.speed = std::clamp(measured, worker.speed / 4, 16 * worker.speed);
  }

  List<Own>& workers_;
  Launch launch_;
  std::mutex mutex_;
  std::span<const TargetTile> waiting_;
  double work_left_ = 0;
};

}  // namespace hawkes::detail::cl
