// One device's part in a sum: the events and the lists that stay on it, and its launches.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/assignment.hpp"
#include "hawkes/backends/detail/opencl/channel.hpp"

namespace hawkes::detail::cl {

/// Consecutive tiles of an Assignment.
struct TileRange {
  Index first;
  Index count;
};

class Worker : public Channel {
 public:
  using Channel::Channel;

  /// Sends what the device does not have yet.
  void prepare(const DeviceCall& call, const PairKernel& kernel, const Recording& pair, std::size_t components) {
    if (shape_ != call.tree.shape) send_points(call.tree);
    load(program_source(kernel, pair, components, placement_.geometry, false), pair, components);
    send_scalars(tilts, kernel.tilted ? gather(call.tilts, call.tree.position) : Vector{});
  }

  /// Sends the runs of sources unless it has that version of them.
  void keep(const TileLists& lists, std::size_t version) {
    if (std::exchange(version_, 0) != version) send(runs, lists.runs);
    version_ = version;
  }

  /// In one launch.
  [[nodiscard]] std::size_t most_jobs() const { return room_for(components_ * tile_size()); }
  [[nodiscard]] std::size_t jobs_to_fill() const { return groups_to_fill(); }

  /// The tiles' sums, times `unit`, land in their rows of `by_row`.
  void launch(std::span<const TargetTile> tiles, const TileLists& lists, double unit, JetArrays& by_row) {
    sum_tiles(tiles, lists);
    receive(tiles.size() * components_ * tile_size(), [this, tiles, unit, &by_row](const auto* results) {
      for (const TargetTile& tile : tiles) {
        for (std::size_t c = 0; c < components_; ++c, results += tile_size())
          std::transform(results, results + tile.count, by_row[c] + tile.first,
                         [unit](double sum) { return unit * sum; });
      }
    });
  }

  /// Whether every set of sums that may be held for so many tiles, and what their logarithms need, would take no more
  /// than a quarter of the limit on memory. Floats would lose the log-likelihood's last digits.
  [[nodiscard]] bool can_hold(std::size_t tiles, std::size_t targets) const {
    const std::size_t bytes = (most_held + 2) * std::max(tiles * tile_size(), targets) * sizeof(double);
    return !placement_.geometry.mixed && bytes <= placement_.memory_limit / 4;
  }

  /// The sums of a range of the assigned tiles stay on the device, in that one of its sets.
  void launch_to_hold(const Assignment& assigned, TileRange range, const TileLists& lists, std::size_t set) {
    const std::size_t each = tile_size() * sizeof(double);
    if (!log_rates_) log_rates_ = function("log_rates");
    reserve(Slot{held + set}, assigned.tiles.size() * each);
    sum_tiles(std::span(assigned.tiles).subspan(range.first, range.count), lists);
    retain(Slot{held + set}, range.first * each, range.count * each);
  }

  /// The totals of the tiles that it holds in a set land in their entries of `by_tile`. The others are as in HeldSums.
  void launch_logs(const Assignment& assigned, std::span<const TileRange> ranges, std::size_t set, Values rest,
                   double weight, double ratio, std::span<LogTotals> by_tile) {
    if (std::exchange(assigned_version_, 0) != assigned.version) send(positions, assigned.positions);
    assigned_version_ = assigned.version;
    send_unwaited(shapes, rest.data(), rest.size_bytes());
    reserve(sums, by_tile.size_bytes());
    cl_uint count = 0;
    for (const TileRange& range : ranges) {
      run(log_rates_, whole_groups(range.count), nullptr, {positions, Slot{held + set}, shapes, sums},
          cl_uint{range.first}, cl_uint{range.count}, count, cl_uint{rest.size() > 1}, weight, ratio);
      count += range.count;
    }
    receive(std::size_t{2} * count, [ranges, by_tile](const auto* results) {
      for (const TileRange& range : ranges) {
        for (LogTotals& totals : by_tile.subspan(range.first, range.count))
          totals = {results[0], results[1]}, results += 2;
      }
    });
  }

 private:
  static std::size_t whole_groups(std::size_t items) { return (items + 255) / 256 * 256; }

  void sum_tiles(std::span<const TargetTile> tiles, const TileLists& lists) {
    const std::size_t job_count = send_jobs(tiles, lists);
    const std::size_t each = components_ * tile_size();
    reserve(partial, job_count * each * scalar_size());
    reserve(sums, tiles.size() * each * scalar_size());
    const std::size_t group = placement_.geometry.group;
    run(sum_pairs_, job_count * group, &group, {t, x, y, marks, tilts, jobs, runs, constants, partial}, time_unit_,
        length_unit_);
    run(reduce_, whole_groups(tiles.size() * each), nullptr, {first_jobs, partial, sums},
        static_cast<cl_uint>(tiles.size() * each));
  }

  [[nodiscard]] std::size_t tile_size() const { return placement_.geometry.group * placement_.geometry.width; }

  void send_points(const PlaceTree& tree) {
    shape_.reset();
    time_unit_ = send_coordinates({{t, &tree.points.t}});
    length_unit_ = send_coordinates({{x, &tree.points.x}, {y, &tree.points.y}});
    send_scalars(marks, tree.points.mark);
    shape_ = tree.shape;
  }

  /// Returns the number of jobs.
  std::size_t send_jobs(std::span<const TargetTile> tiles, const TileLists& lists) {
    std::vector<Index> list;
    std::vector<Index> firsts{0};
    list.reserve(4 * tiles.size());
    for (const TargetTile& tile : tiles) {
      for (const TileLists::Job& job : std::span(lists.jobs).subspan(tile.first_job, tile.jobs))
        list.insert(list.end(), job.begin(), job.end());
      firsts.push_back(firsts.back() + tile.jobs);
    }
    const std::size_t count = firsts.back();
    send_ahead(jobs, std::move(list));
    send_ahead(first_jobs, std::move(firsts));
    return count;
  }

  std::optional<TreeShape> shape_;  ///< Of the tree whose order the device's events are in.
  std::size_t version_ = 0;
  std::size_t assigned_version_ = 0;  ///< That of its positions.
  Function log_rates_;
};

}  // namespace hawkes::detail::cl
