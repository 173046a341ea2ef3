// One device's part in a sum: the events and the lists that stay on it, and its launches.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/channel.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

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
    const std::size_t job_count = send_jobs(tiles, lists);
    const std::size_t each = components_ * tile_size();
    reserve(partial, job_count * each * scalar_size());
    reserve(sums, tiles.size() * each * scalar_size());
    const std::size_t group = placement_.geometry.group;
    run(sum_pairs_, job_count * group, &group, {t, x, y, marks, tilts, jobs, runs, constants, partial}, time_unit_,
        length_unit_);
    run(reduce_, (tiles.size() * each + 255) / 256 * 256, nullptr, {first_jobs, partial, sums},
        static_cast<cl_uint>(tiles.size() * each));
    receive(tiles.size() * each, [this, tiles, unit, &by_row](const auto* results) {
      for (const TargetTile& tile : tiles) {
        for (std::size_t c = 0; c < components_; ++c, results += tile_size())
          std::transform(results, results + tile.count, by_row[c] + tile.first,
                         [unit](double sum) { return unit * sum; });
      }
    });
  }

 private:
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
};

}  // namespace hawkes::detail::cl
