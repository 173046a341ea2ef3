// One device's part in a sum: the events that stay on it, and its launches.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/backends/detail/opencl/channel.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

class Worker : public Channel {
 public:
  /// A tile is cut into at most this many jobs, so that crowded and sparse tiles load the compute units evenly.
  static constexpr std::size_t most_jobs = 16;

  using Channel::Channel;

  /// Sends what the device does not have yet.
  void prepare(const DeviceCall& call, const PairKernel& kernel, const Recording& pair, std::size_t components) {
    if (shape_ != call.tree.shape) send_points(call.tree);
    load(program_source(kernel, pair, components, placement_.geometry, false), pair, components);
    send_scalars(tilts, kernel.tilted ? gather(call.tilts, call.tree.position) : Vector{});
  }

  /// In one launch.
  [[nodiscard]] std::size_t most_tiles() const { return room_for(most_jobs * components_ * tile_size()); }

  /// Writes the tiles' sums, times `unit`, to their events' entries of `out`.
  void launch(std::span<const TargetTile> tiles, const PlaceTree& tree, double unit, JetArrays& out) {
    const std::size_t job_count = send_jobs(tiles);
    const std::size_t each = components_ * tile_size();
    reserve(partial, job_count * each * scalar_size());
    reserve(sums, tiles.size() * each * scalar_size());
    const std::size_t group = placement_.geometry.group;
    run(sum_pairs_, job_count * group, &group, {t, x, y, marks, tilts, jobs, runs, constants, partial}, time_unit_,
        length_unit_);
    run(reduce_, (tiles.size() * each + 255) / 256 * 256, nullptr, {first_jobs, partial, sums},
        static_cast<cl_uint>(tiles.size() * each));
    const std::vector<double> results = receive(tiles.size() * each);
    for (std::size_t k = 0; k < tiles.size(); ++k) {
      for (std::size_t c = 0; c < components_; ++c) {
        const double* const from = &results[k * each + c * tile_size()];
        for (Index i = 0; i < tiles[k].count; ++i) out[c][tree.position[tiles[k].first + i]] = unit * from[i];
      }
    }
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

  /// Returns the number of jobs. The cuts depend on the tile alone, so sums do not depend on how tiles are batched.
  std::size_t send_jobs(std::span<const TargetTile> tiles) {
    std::vector<std::array<Index, 4>> list;
    std::vector<TargetTile::Run> pieces;
    std::vector<Index> firsts{0};
    for (const TargetTile& tile : tiles) {
      const auto size = static_cast<Index>(std::max<std::size_t>(4096, tile.sources / most_jobs + 1));
      const auto open_job = [&] {
        list.push_back({tile.first, tile.count, static_cast<Index>(pieces.size()), static_cast<Index>(pieces.size())});
      };
      open_job();
      Index room = size;
      for (TargetTile::Run left : tile.runs) {
        while (left.begin < left.end) {
          if (room == 0) {
            open_job();
            room = size;
          }
          const Index taken = std::min(room, left.end - left.begin);
          pieces.push_back({left.begin, left.begin + taken});
          ++list.back()[3];
          left.begin += taken;
          room -= taken;
        }
      }
      firsts.push_back(static_cast<Index>(list.size()));
    }
    send(jobs, list);
    send(runs, pieces);
    send(first_jobs, firsts);
    return list.size();
  }

  std::optional<TreeShape> shape_;  ///< Of the tree whose order the device's events are in.
};

}  // namespace hawkes::detail::cl
